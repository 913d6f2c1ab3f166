//! Tests of the built-in word models of the further languages.

use super::{judged, scorer};
use crate::language::LangPair;
use crate::learn::Learner;
use crate::models::lexicon::{Lexicon, Side, WordModels, WordPairEvidence};
use crate::models::store::Store;
use crate::record::Verdict;
use crate::score::filter::TextMeasures;
use crate::score::training_pair::training_pair_of;
use crate::text::Words;

const ENGLISH: &str = "The government wants to build a new hospital in the city next year.";

const TRANSLATIONS: [(&str, &str); 29] = [
    ("ar", "تريد الحكومة بناء مستشفى جديد في المدينة العام المقبل."),
    ("bg", "Правителството иска да построи нова болница в града догодина."),
    ("bn", "সরকার আগামী বছর শহরে একটি নতুন হাসপাতাল তৈরি করতে চায়।"),
    ("cs", "Vláda chce příští rok ve městě postavit novou nemocnici."),
    ("da", "Regeringen vil bygge et nyt hospital i byen næste år."),
    ("el", "Η κυβέρνηση θέλει να χτίσει ένα νέο νοσοκομείο στην πόλη τον επόμενο χρόνο."),
    ("es", "El gobierno quiere construir un nuevo hospital en la ciudad el próximo año."),
    ("fa", "دولت می‌خواهد سال آینده یک بیمارستان جدید در شهر بسازد."),
    ("fi", "Hallitus haluaa rakentaa kaupunkiin uuden sairaalan ensi vuonna."),
    ("he", "הממשלה רוצה לבנות בית חולים חדש בעיר בשנה הבאה."),
    ("hi", "सरकार अगले साल शहर में एक नया अस्पताल बनाना चाहती है।"),
    ("hu", "A kormány jövőre új kórházat akar építeni a városban."),
    ("id", "Pemerintah ingin membangun rumah sakit baru di kota itu tahun depan."),
    ("it", "Il governo vuole costruire un nuovo ospedale in città l'anno prossimo."),
    ("ja", "政府は来年、市内に新しい病院を建設したいと考えている。"),
    ("ko", "정부는 내년에 도시에 새 병원을 건설하기를 원한다."),
    ("nl", "De regering wil volgend jaar een nieuw ziekenhuis in de stad bouwen."),
    ("pl", "Rząd chce w przyszłym roku zbudować w mieście nowy szpital."),
    ("pt", "O governo quer construir um novo hospital na cidade no próximo ano."),
    ("ro", "Guvernul vrea să construiască un spital nou în oraș anul viitor."),
    ("ru", "Правительство хочет построить новую больницу в городе в следующем году."),
    ("sv", "Regeringen vill bygga ett nytt sjukhus i staden nästa år."),
    ("sw", "Serikali inataka kujenga hospitali mpya mjini mwaka ujao."),
    ("ta", "அடுத்த ஆண்டு நகரத்தில் ஒரு புதிய மருத்துவமனையைக் கட்ட அரசு விரும்புகிறது."),
    ("th", "รัฐบาลต้องการสร้างโรงพยาบาลแห่งใหม่ในเมืองในปีหน้า"),
    ("tr", "Hükümet gelecek yıl şehirde yeni bir hastane inşa etmek istiyor."),
    ("uk", "Уряд хоче побудувати нову лікарню в місті наступного року."),
    ("ur", "حکومت اگلے سال شہر میں ایک نیا ہسپتال بنانا چاہتی ہے۔"),
    ("vi", "Chính phủ muốn xây một bệnh viện mới trong thành phố vào năm tới."),
];

#[test]
fn each_language_tells_a_translation_from_a_stranger_and_from_shuffled_words_on_the_first_record() {
    let scorer = scorer(|_| {});
    let stranger = "My brother likes to drink cold milk in the garden after his work.";
    let shuffled = "The a to in wants hospital the next government new build year city.";
    for (lang, text) in TRANSLATIONS {
        let [right, wrong, disordered] =
            [ENGLISH, stranger, shuffled].map(|english| judged(&scorer, lang, text, "en", english));
        let scores = [right.score, wrong.score, disordered.score];
        assert!(scores[0] > 0.7 && scores[1] < 0.4 && scores[2] < 0.4, "{lang} {scores:?}");
        assert!(!right.provisional, "{lang}");
    }
}

#[test]
fn the_vectors_serve_pairs_without_english_and_languages_outside_the_list() {
    let scorer = scorer(|_| {});
    let in_language = |wanted| TRANSLATIONS.iter().find(|(lang, _)| *lang == wanted).unwrap().1;
    let stranger = "Мой брат любит пить холодное молоко в саду после своей работы.";
    let lithuanian = "Vyriausybė kitais metais nori mieste pastatyti naują ligoninę.";
    for (lang, text) in [("ko", in_language("ko")), ("sw", in_language("sw")), ("lt", lithuanian)] {
        let scores =
            [in_language("ru"), stranger].map(|russian| judged(&scorer, lang, text, "ru", russian).score);
        assert!(scores[0] > 0.9 && scores[1] < 0.5, "{lang} {scores:?}");
    }
}

fn evidence(word_models: &WordModels, first: &str, second: &str) -> WordPairEvidence {
    let first = word_models.look_up(&Words::presplit(first), Side::First);
    WordPairEvidence::between(
        word_models,
        &first,
        &word_models.look_up(&Words::presplit(second), Side::Second),
    )
}

#[test]
fn a_word_is_known_through_its_particles_clitics_and_endings() {
    for (langs, word, english) in [
        ("ko-en", "학교에서도", "school"),
        ("ar-en", "وبالمدرسة", "school"),
        ("he-en", "ובעיר", "city"),
        ("tr-en", "okullarımızdan", "school"),
        ("ja-en", "飲ん", "drink"),
    ] {
        let found = evidence(&WordModels::builtin(langs.parse().unwrap()), word, english);
        assert!(found.forward[(0, 0)] > 0.1 && found.meaning[(0, 0)] > 0.3, "{word} {found:?}");
    }
}

#[test]
fn names_digits_and_marks_match_across_scripts() {
    let word_models = WordModels::builtin("ar-en".parse().unwrap());
    assert!(evidence(&word_models, "بلنكنسوب", "Blenkinsop").spelling[(0, 0)] > 0.5);
    assert_eq!(evidence(&word_models, "بلنكنسوب", "Marchetti").spelling.row(0), [0.0]);
    let spelling = evidence(&word_models, "٢٠١٨ ؟", "2018 ?").spelling;
    assert_eq!([spelling.row(0), spelling.row(1)], [[1.0, 0.0], [0.0, 1.0]]);
}

/// The counts are made with no built-in lexicon, as a deployment made them before its pair had one.
#[test]
fn what_was_learnt_without_a_built_in_lexicon_is_used_beside_it_and_learning_goes_on() {
    let langs: LangPair = "ko-en".parse().unwrap();
    let without_lexicons = scorer(|settings| settings.lexicon.builtin = false);
    let judge = &without_lexicons.models.for_langs(langs).judge;
    let mut learner = Learner::new(langs);
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..30 {
        let name = String::from_iter((0..7).map(|_| random.lowercase()));
        let texts = [format!("{name} 뿡쨟뙤를"), format!("{name} flibbertigibbet")];
        let words = texts.each_ref().map(|text| Words::presplit(text));
        let sides = words.each_ref();
        let analysis = judge.link(judge.look_up(sides), None);
        learner
            .learn(&training_pair_of(&TextMeasures::of(&judge.word_models, sides), &analysis).unwrap(), "");
    }

    let models = scorer(|_| {}).models;
    let probability =
        |word, english| evidence(&models.for_langs(langs).judge.word_models, word, english).forward[(0, 0)];
    assert_eq!(probability("뿡쨟뙤를", "flibbertigibbet"), 0.0);
    assert!(models.adopt(&learner.counts(), Some(1)).learns);
    assert!(probability("뿡쨟뙤를", "flibbertigibbet") > 0.3);
    assert!(probability("학교에서도", "school") > 0.1);
}

#[test]
fn a_saved_lexicon_keeps_its_analyser() {
    let lexicon = Lexicon::builtin("ko-en".parse().unwrap()).unwrap();
    assert_eq!(Lexicon::read(lexicon.write().into()).unwrap().checksum, lexicon.checksum);
    assert!(lexicon.analyser.is_some());
}

#[test]
fn the_built_in_models_keep_to_their_budget() {
    assert!(Store::builtin().labels::<Lexicon>().count() >= TRANSLATIONS.len());
    let sizes = Vec::from_iter(bitextd_models::files().iter().map(|(_, bytes)| bytes.len()));
    assert!(sizes.iter().sum::<usize>() <= 120_000_000 && sizes.iter().all(|size| *size <= 50_000_000));
}

#[test]
fn romanised_text_is_not_judged_by_the_models_of_its_usual_script() {
    let scorer = scorer(|_| {});
    let pair = judged(
        &scorer,
        "ar-Latn",
        "Yujad fi al-madrasa 700 talib.",
        "en",
        "There are 700 pupils in the school.",
    );
    assert_eq!(pair.verdict, Verdict::Keep, "{pair:?}");
    assert!(pair.model.starts_with("generic-"), "{pair:?}");
}
