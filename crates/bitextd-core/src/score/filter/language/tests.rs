//! Sentences in the wrong language, and sentences that only look so.

use super::*;

fn is_wrong(tag: &str, text: &str) -> bool {
    let tag: LangTag = tag.parse().unwrap();
    check(&Words::new(text, tag.lang), tag, |_| false).is_wrong
}

#[track_caller]
fn assert_all(expected_wrong: bool, cases: &[(&str, &str)]) {
    let failed: Vec<_> = cases.iter().filter(|(tag, text)| is_wrong(tag, text) != expected_wrong).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn another_script_is_wrong() {
    let cases = [
        ("zh", "図書館で本を借りました。"),
        ("zh", "내일 비가 옵니다."),
        ("zh", "It will rain."),
        ("en", "明天会下雨。"),
        ("ru", "It will rain."),
    ];
    assert_all(true, &cases);
}

#[test]
fn neighbours_are_told_apart() {
    let danish = "Jeg ved ikke, hvad der skete med bogen, efter at vi havde købt den.";
    let swedish = "Jag vet inte vad som hände med boken efter att vi hade köpt den.";
    let norwegian = "Jeg vet ikke hva som skjedde med boka etter at vi hadde kjøpt den.";
    let ukrainian = "Я не знаю, що сталося з книжкою після того, як ми її купили.";
    let russian = "Я не знаю, что случилось с книгой после того, как мы её купили.";
    let persian = "نمی‌دانم بعد از اینکه کتاب را خریدیم چه اتفاقی برای آن افتاد.";
    let arabic = "لا أعرف ماذا حدث للكتاب بعد أن اشتريناه من المكتبة.";
    let groups = [
        &[("da", danish), ("sv", swedish), ("nb", norwegian)][..],
        &[("uk", ukrainian), ("ru", russian)],
        &[("fa", persian), ("ar", arabic)],
    ];
    for group in groups {
        for (claimed, _) in group {
            for (actual, text) in group {
                assert_eq!(is_wrong(claimed, text), claimed != actual, "{actual} as {claimed}");
            }
        }
    }
}

#[test]
fn small_words_or_foreign_letters_show_a_short_sentence_to_be_wrong() {
    let cases = [
        ("de", "Het is morgen niet zo koud als vandaag."),
        ("fr", "El tren llega a las ocho con retraso."),
        ("en", "Der Zug ist nicht gekommen."),
        ("uk", "Это был мой выбор."),
    ];
    assert_all(true, &cases);
}

#[test]
fn common_words_show_two_or_three_to_be_wrong() {
    let cases = [
        ("en", "Ajouter au panier"),
        ("en", "AJOUTER AU PANIER"),
        ("en", "Passwort vergessen?"),
        ("en", "Hyvää huomenta"),
        ("it", "Todos los derechos"),
        ("da", "Jag vet inte."),
    ];
    assert_all(true, &cases);
}

#[test]
fn a_language_with_no_profile_is_checked_and_so_is_text_in_one() {
    let basque = "Trena goizero ateratzen da geltoki nagusitik zazpietan.";
    let german = "Der Zug fährt jeden Morgen um sieben Uhr vom Hauptbahnhof ab.";
    assert_all(true, &[("eu", german), ("ka", german), ("de", basque), ("en", basque)]);
    assert_all(false, &[("eu", basque)]);
}

#[test]
fn capitals_hide_no_wrong_language() {
    let french = "LE MAGASIN EST FERMÉ PENDANT LES VACANCES ET LE DIMANCHE.";
    assert_all(true, &[("de", french), ("pl", french)]);
    assert_all(false, &[("fr", french)]);
}

#[test]
fn names_short_texts_and_traditional_characters_are_not_wrong() {
    let cases = [
        ("zh", "請安裝 Microsoft Visual Studio Code"),
        ("en", "Click here"),
        ("de", "Hallo!"),
        ("fr", "Bravo"),
        ("en", "Rio de Janeiro and Las Vegas"),
        ("en", "The word 茶 means tea."),
        ("eu", "Egun on"),
        ("en", "Juan Carlos"),
        ("en", "Quercus robur"),
    ];
    assert_all(false, &cases);
}

#[test]
fn a_language_that_the_detector_cannot_tell_is_not_taken_for_its_neighbour() {
    let cases = [
        ("gsw", "Ich weiss nöd, was mit dem Buech passiert isch, nachdem mir es kauft händ."),
        ("id", "Saya tidak tahu apa yang berlaku kepada buku itu selepas kami membelinya."),
    ];
    assert_all(false, &cases);
}

#[test]
fn a_tag_that_names_a_script_asks_for_that_script() {
    let romanised = "Mujhe nahin pata ki kitaab kharidne ke baad uska kya hua.";
    assert_all(false, &[("hi-Latn", romanised), ("arb_Latn", "Yujad fi al-maktaba 900 kitab.")]);
    assert_all(true, &[("hi", romanised), ("sr-Latn", "Сутра ће падати киша.")]);
}
