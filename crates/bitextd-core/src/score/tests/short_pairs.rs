//! Tests of the score on short pairs that have the right length.

use super::{judged, scorer};
use crate::record::Verdict;

const ENGLISH: [&str; 4] =
    ["Delete the selected file", "Choose another colour", "Forgot your password?", "Good morning!"];
const LOOK_ALIKES: [&str; 4] =
    ["Turn on the night light", "Print every second page", "Where is the station?", "Free delivery!"];
const TRANSLATIONS: [(&str, [&str; 4]); 7] = [
    ("de", ["Ausgewählte Datei löschen", "Andere Farbe wählen", "Passwort vergessen?", "Guten Morgen!"]),
    (
        "fr",
        [
            "Supprimer le fichier sélectionné",
            "Choisir une autre couleur",
            "Mot de passe oublié ?",
            "Bonjour !",
        ],
    ),
    ("zh", ["删除所选文件", "选择其他颜色", "忘记密码？", "早上好！"]),
    (
        "es",
        [
            "Eliminar el archivo seleccionado",
            "Elige otro color",
            "¿Olvidaste tu contraseña?",
            "¡Buenos días!",
        ],
    ),
    ("ru", ["Удалить выбранный файл", "Выберите другой цвет", "Забыли пароль?", "Доброе утро!"]),
    ("tr", ["Seçili dosyayı sil", "Başka bir renk seçin", "Şifrenizi mi unuttunuz?", "Günaydın!"]),
    ("ja", ["選択したファイルを削除", "別の色を選択", "パスワードを忘れましたか？", "おはようございます！"]),
];

#[test]
fn labels_and_greetings_are_kept_and_strangers_of_their_length_are_not() {
    let scorer = scorer(|_| {});
    for (lang, translations) in TRANSLATIONS {
        for (n, text) in translations.into_iter().enumerate() {
            let [good, bad] =
                [ENGLISH[n], LOOK_ALIKES[n]].map(|english| judged(&scorer, lang, text, "en", english));
            assert_eq!(
                [good.verdict, bad.verdict],
                [Verdict::Keep, Verdict::Drop],
                "{text}: {} {}",
                good.score,
                bad.score
            );
        }
    }
}

#[test]
fn a_side_that_no_model_knows_is_not_dropped_for_lack_of_evidence() {
    let pair =
        judged(&scorer(|_| {}), "km", "ខ្ញុំអានសៀវភៅនៅផ្ទះរៀងរាល់យប់។", "en", "I read books at home every night.");
    assert_eq!(pair.verdict, Verdict::Keep, "{}", pair.score);
}

#[test]
fn a_number_that_is_written_in_another_way_is_no_missing_word() {
    let scorer = scorer(|_| {});
    for (lang, text, english) in [
        ("ja", "この橋は昭和45年に完成しました。", "This bridge was completed in 1970."),
        ("th", "โรงเรียนนี้เปิดในปี พ.ศ. 2510", "This school opened in 1967."),
        ("zh", "这座城市有350万居民。", "The city has 3.5 million residents."),
    ] {
        let pair = judged(&scorer, lang, text, "en", english);
        assert_eq!(pair.verdict, Verdict::Keep, "{english} {}", pair.score);
    }
}

#[test]
fn one_word_that_differs_raises_the_doubt_about_a_short_pair_several_times() {
    let scorer = scorer(|_| {});
    for (lang, [text, ..]) in TRANSLATIONS {
        let [good, bad] = [ENGLISH[0], "Print the selected file"]
            .map(|english| judged(&scorer, lang, text, "en", english).score);
        assert!(1.0 - bad > 4.0 * (1.0 - good), "{text}: {good} {bad}");
    }
}
