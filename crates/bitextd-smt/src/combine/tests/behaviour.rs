//! What a combiner gives, untuned and tuned.

use super::*;
use crate::lm::{self, LanguageModel};
use crate::metrics::{BleuStats, Reference, Tokenizer};
use crate::vocabulary::Vocabulary;

fn combined(method: Method, lang: &str, texts: &[&str]) -> String {
    let spelling = Spelling::Running(lang.parse().unwrap());
    Combiner::untuned(Options { spelling, ..options(method, texts.len()) }).combine(&outputs(texts))
}

/// Three outputs, each of which has one of the errors.
fn with_errors(text: &str, errors: [(&str, &str); 3]) -> [String; 3] {
    errors.map(|(right, wrong)| text.replacen(right, wrong, 1))
}

#[test]
fn words_are_outvoted_and_the_case_spacing_and_punctuation_stay() {
    let cases = [
        (
            "en",
            "  Dr. McCoy's well-known firm (U.S.) paid $1,200.50 for \"the old  mill\", see http://a.org/x?y=1 today!",
            [("firm", "shop"), ("old", "aged"), ("today", "now")],
        ),
        (
            "fr",
            "« L’été est très chaud ici\u{a0}», dit-il à ses amis\u{202f}: qu’en pensez-vous donc ?",
            [("très", "si"), ("ses", "nos"), ("donc", "alors")],
        ),
        (
            "zh",
            "他说：“我们今天用 Visual Studio 写了3个程序，明天继续工作。”",
            [("我们", "咱俩"), ("写了", "编写"), ("继续", "接着")],
        ),
        (
            "ja",
            "彼は「今日は iPhone 15を買いました」と言って、すぐ家に帰った。",
            [("今日", "昨夜"), ("言って", "話して"), ("帰った", "戻った")],
        ),
        (
            "hi",
            "वह आज सुबह बाज़ार गया और उसने बच्चों के लिए ताज़े फल ख़रीदे।",
            [("सुबह", "शाम"), ("उसने", "मैंने"), ("फल", "आम")],
        ),
    ];
    for (lang, text, errors) in cases {
        let texts = with_errors(text, errors);
        let texts = texts.each_ref().map(String::as_str);
        for method in [Method::Ter, Method::Ihmm, Method::Cascade] {
            assert_eq!(combined(method, lang, &texts), text, "{method}");
        }
        assert!(texts.contains(&combined(Method::Sentence, lang, &texts).as_str()));
    }
}

#[test]
fn a_character_is_never_parted_from_its_accents() {
    let cut = |lang: &str, text: &'static str| {
        Vec::from_iter(
            Spelling::Running(lang.parse().unwrap()).cut(text).into_iter().map(|range| &text[range]),
        )
    };
    assert_eq!(cut("th", "น้ำดี ok."), ["น้ำ", "ดี", "ok", "."]);
    assert_eq!(cut("de", "(„Cafe\u{301}“, 3.5%) 👩‍💻"), ["(", "„Cafe\u{301}“", ",", "3.5", "%", ")", "👩‍💻"]);
}

#[test]
fn quotation_marks_and_brackets_stay_in_their_pairs() {
    // A vote on each mark alone would give `„Ja"` and one bracket.
    let texts = [
        "Er sagte „das ist sehr gut“ und (ging dann) nach Hause.",
        "Er sagte „das ist sehr gut\" und (ging dann nach) Hause.",
        "Er sagte \"das ist sehr gut\" und (ging dann nach Hause).",
    ];
    for method in METHODS {
        let text = combined(method, "de", &texts);
        assert_eq!([text.matches('(').count(), text.matches(')').count()], [1, 1], "{text}");
        assert!(texts.iter().any(|input| tokens::paired_marks(input) == tokens::paired_marks(&text)));
    }
}

#[test]
fn an_empty_line_is_a_hypothesis_like_any_other() {
    for method in METHODS {
        assert_eq!(combined(method, "en", &["", "", ""]), "");
        assert_eq!(combined(method, "en", &["Thank you all.", "", ""]), "");
        assert_eq!(combined(method, "en", &["", "Thank you all.", "Thank you all."]), "Thank you all.");
        // Where the others agree on nothing, to say nothing is still no answer.
        assert_ne!(combined(method, "en", &["", "One two three", "Four five six", "Seven eight nine"]), "");
    }
}

#[test]
fn a_system_without_an_output_has_no_vote() {
    for method in METHODS {
        let combiner = Combiner::untuned(options(method, 3));
        assert_eq!(combiner.combine(&vec![vec![], vec!["Yes, sir.".into()], vec![]]), "Yes, sir.");
        assert_eq!(combiner.combine(&vec![Vec::new(); 3]), "");
    }
}

#[test]
fn a_line_past_the_limit_is_chosen_whole() {
    for (length, is_whole) in [(MAX_TOKENS, false), (MAX_TOKENS + 1, true)] {
        let text = Vec::from_iter((0..length).map(|n| format!("w{n}"))).join(" ");
        let texts = with_errors(&text, [("w10 ", "x "), ("w100 ", "y "), ("w200 ", "z ")]);
        let result = Combiner::untuned(options(Method::Cascade, 3)).combine(&outputs(&texts));
        assert_eq!([texts.contains(&result), result == text], [is_whole, !is_whole]);
    }
}

#[test]
fn a_huge_output_has_no_vote_and_is_taken_only_if_most_are_huge() {
    let huge = "and so on ".repeat(line::MAX_BYTES / 9);
    assert_eq!(combined(Method::Cascade, "en", &[&huge, "And so on.", "And so on."]), "And so on.");
    assert_eq!(combined(Method::Cascade, "en", &["", &huge, &huge]), huge);
}

#[test]
fn a_language_model_or_the_rest_of_a_list_breaks_a_tie() {
    let mut vocabulary = Vocabulary::default();
    let sentence = vocabulary.add_all("we drink strong tea .");
    let model: LanguageModel = lm::estimate(std::iter::repeat_n(&sentence[..], 5), 3).into();
    let texts = ["we drink powerful tea .", "we drink strong tea ."];
    for method in METHODS {
        let plain = Options { spelling: Spelling::Tokenized, ..options(method, 2) };
        let with_model = Options { language_model: Some((&model, &vocabulary)), ..plain };
        assert_eq!(Combiner::untuned(with_model).combine(&outputs(&texts)), texts[1]);
        let lists = vec![texts.map(String::from).into(), vec![texts[1].into()]];
        assert_eq!(Combiner::untuned(plain).combine(&lists), texts[1]);
    }
}

/// References of random words, and the outputs that `translate` makes of each word, one for each system.
fn invented_set<const SYSTEMS: usize>(
    line_count: usize,
    mut translate: impl FnMut(String, &mut fastrand::Rng) -> [String; SYSTEMS],
) -> (Vec<Outputs>, Vec<String>) {
    let mut random = fastrand::Rng::with_seed(line_count as u64);
    let line = |_| {
        let words = Vec::from_iter((0..12).map(|_| format!("w{}", random.u32(..3000))));
        let translations = Vec::from_iter(words.iter().map(|word| translate(word.clone(), &mut random)));
        let text_of =
            |system: usize| Vec::from_iter(translations.iter().map(|words| words[system].as_str())).join(" ");
        (outputs(&Vec::from_iter((0..SYSTEMS).map(text_of))), words.join(" "))
    };
    (0..line_count).map(line).unzip()
}

fn spoilt(word: &str, chance: f32, random: &mut fastrand::Rng) -> String {
    if random.f32() < chance { format!("w{}", random.u32(..3000)) } else { word.to_owned() }
}

fn bleu(texts: impl Iterator<Item = String>, references: &[String]) -> f64 {
    let compare =
        |(text, reference): (String, &String)| Reference::new(reference, Tokenizer::Mteval).compare(&text);
    texts.zip(references).map(compare).sum::<BleuStats>().score()
}

#[test]
fn tuning_learns_that_three_copies_of_a_weak_system_are_not_a_majority() {
    let translate = |word: String, random: &mut fastrand::Rng| {
        let weak = spoilt(&word, 0.4, random);
        [weak.clone(), weak.clone(), weak, spoilt(&word, 0.1, random), spoilt(&word, 0.15, random)]
    };
    let (tuning, tuning_references) = invented_set(80, translate);
    let (test, references) = invented_set(100, translate);
    let best_system = bleu(test.iter().map(|lists| lists[3][0].clone()), &references);
    for method in METHODS {
        let score = |combiner: &Combiner| bleu(test.iter().map(|lists| combiner.combine(lists)), &references);
        let tuned = Combiner::tune(options(method, 5), &tuning, &tuning_references).combiner;
        let least_gain = if method == Method::Sentence { 2.0 } else { 4.0 };
        assert!(
            score(&tuned) > best_system + least_gain,
            "{method}: {} against {best_system}",
            score(&tuned)
        );
        assert!(score(&tuned) > score(&Combiner::untuned(options(method, 5))) + 5.0, "{method}");
        assert!(tuned.system_weights()[3] > 2.0 * tuned.system_weights()[0]);
    }
}

#[test]
fn a_tuning_line_does_not_see_its_own_reference() {
    // In each word one of the two is right, and only the reference can tell which.
    let (tuning, references) = invented_set(40, |word, random| {
        let mut words = [word.clone(), spoilt(&word, 0.3, random)];
        random.shuffle(&mut words);
        words
    });
    let tuned = Combiner::tune(options(Method::Cascade, 2), &tuning, &references);
    let first_system = bleu(tuning.iter().map(|lists| lists[0][0].clone()), &references);
    assert!(bleu(tuned.translations.into_iter(), &references) < first_system + 12.0);
}

#[test]
fn a_system_that_is_always_right_is_followed() {
    let translate = |word: String, random: &mut fastrand::Rng| {
        let weak = spoilt(&word, 0.2, random);
        [weak.clone(), weak, word]
    };
    let (tuning, tuning_references) = invented_set(60, translate);
    let (test, references) = invented_set(30, translate);
    let combiner = Combiner::tune(options(Method::Cascade, 3), &tuning, &tuning_references).combiner;
    assert_eq!(Vec::from_iter(test.iter().map(|lists| combiner.combine(lists))), references);
}

#[test]
fn a_system_that_no_combination_beats_is_taken_wherever_it_has_a_line() {
    let (tuning, references) =
        invented_set(60, |word, _| [format!("{word} {word}"), word.clone(), format!("{word} {word}")]);
    let tuned = Combiner::tune(options(Method::Cascade, 3), &tuning, &references);
    assert_eq!(tuned.combiner.unbeaten_system(), Some(1));
    assert_eq!(tuned.translations, references);
    assert_eq!(tuned.combiner.combine(&outputs(&["a a b b", "c", "a a b b"])), "c");
    assert!(tuned.combiner.combine(&outputs(&["a a b b", "", "a a b b"])).contains("a b"));
}

#[test]
fn lines_unfit_for_tuning_are_left_out_and_still_combined() {
    let lines = [outputs(&["a b", "a b"]), outputs(&["c d", "c d"]), vec![Vec::new(); 2]];
    let references = [" ".to_owned(), "c ".repeat(MAX_TOKENS + 1), "e".to_owned()];
    let tuned = Combiner::tune(options(Method::Cascade, 2), &lines, &references);
    assert!(tuned.lines_used.is_empty());
    assert_eq!(tuned.translations, ["a b", "c d", ""]);
}
