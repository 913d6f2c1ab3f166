//! Pairs that differ in one word, and translations that only seem to.

use super::MismatchKind::{self, *};
use super::{Mismatch, find, recall};
use crate::language::{Lang, LangPair};
use crate::models::lexicon::WordModels;
use crate::score::filter::terms::SideTerms;
use crate::text::Words;

fn mismatches(code: &str, foreign: &str, english: &str) -> Vec<Mismatch> {
    let lang: Lang = code.parse().unwrap();
    let first = Words::new(foreign, lang);
    let second = Words::new(english, Lang::EN);
    let sides = [SideTerms::of(&first, lang.into()), SideTerms::of(&second, Lang::EN.into())];
    find(&sides, &WordModels::builtin(LangPair::new(lang, Lang::EN)))
}

/// Each case is a language, its text, a translation, and one that is wrong in a word.
#[track_caller]
fn assert_told_apart(kind: MismatchKind, cases: &[(&str, &str, &str, &str)]) {
    let mut failed = Vec::new();
    for (code, foreign, right, wrong) in cases {
        for (english, expected) in [(right, vec![]), (wrong, vec![kind])] {
            let found = Vec::from_iter(mismatches(code, foreign, english).iter().map(|found| found.kind));
            if found != expected {
                failed.push(format!("{english}: {found:?}"));
            }
        }
        let recalled = recall([foreign, wrong], [code.parse().unwrap(), Lang::EN.into()]);
        assert_eq!(recalled, mismatches(code, foreign, wrong), "with no models");
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn a_denial_may_be_in_other_words_but_must_not_be_lost() {
    let cases = [
        ("de", "Das Hotel ist nicht teuer.", "The hotel is cheap.", "The hotel is expensive."),
        ("fr", "Ce n'est pas possible.", "It is impossible.", "It is possible."),
        ("es", "La tienda está abierta.", "The shop is open.", "The shop is not open."),
        ("ru", "Он не пришёл.", "He failed to come.", "He came."),
        ("cs", "Nemám auto.", "I have no car.", "I have a car."),
        ("tr", "Kahve içmiyorum.", "I don't drink coffee.", "I drink coffee."),
        ("zh", "我不喜欢咖啡。", "I dislike coffee.", "I like coffee."),
        ("ja", "私は肉を食べません。", "I never eat meat.", "I eat meat."),
    ];
    assert_told_apart(Negation, &cases);
}

#[test]
fn days_months_languages_and_currencies_are_values() {
    assert_told_apart(Weekday, &[("ko", "화요일에 만나요.", "See you on Tuesday.", "See you on Sunday.")]);
    assert_told_apart(Weekday, &[("zh", "我们周三开会。", "We meet on Wednesday.", "We meet on Monday.")]);
    assert_told_apart(Month, &[("pl", "Wracam w lipcu.", "I may return in July.", "I return in May.")]);
    assert_told_apart(Language, &[("it", "Leggi in italiano", "Read in Italian", "Read in English")]);
    assert_told_apart(Currency, &[("ja", "500円です。", "It is ¥500.", "It is 500 dollars.")]);
}

#[test]
fn a_number_keeps_its_unit_unless_it_is_converted() {
    let cases = [
        ("fr", "Il pèse 5 kg.", "It weighs 11 pounds.", "It weighs five pounds."),
        ("ru", "Это займёт 2 недели.", "It takes 14 days.", "It takes 2 days."),
        ("de", "Es sind 8km.", "It is an 8-kilometre walk.", "It is an 8-mile walk."),
    ];
    assert_told_apart(Unit, &cases);
}

#[test]
fn an_address_may_be_localised_but_not_replaced() {
    let cases = [
        ("de", "Siehe https://a.example/de/preise", "See https://a.example/en/prices", "See www.b.example"),
        ("fr", "Écrivez à jo@shop.fr.", "Write to jo@shop.com.", "Write to sales@shop.fr."),
    ];
    assert_told_apart(Address, &cases);
}

#[test]
fn placeholders_may_move_but_not_change() {
    let cases = [
        ("tr", "%2$s içinde %1$d dosya, %50", "%d files in %s, 50%", "%d files in it, 50%"),
        ("es", "Hola, {{ name }}", "Hello, {{name}}", "Hello, {{user}}"),
    ];
    assert_told_apart(Placeholder, &cases);
}

#[test]
fn a_question_is_no_statement_unless_it_is_a_request() {
    assert_told_apart(
        Question,
        &[("es", "¿El tren llega hoy?", "Does the train come today.", "The train comes today.")],
    );
    assert!(mismatches("fr", "Pourriez-vous fermer la fenêtre ?", "Close the window.").is_empty());
}

#[test]
fn a_remark_or_a_label_on_one_side_is_found() {
    let remarks = [
        ("fr", "Il pleut.", "It is raining.", "Sure! Here's the translation: It is raining."),
        ("ru", "Перевод: идёт дождь.", "Translation: it is raining.", "It is raining."),
        ("zh", "下雨了。", "It is raining (again).", "It is raining. (Translated from Chinese)"),
    ];
    assert_told_apart(Remark, &remarks);
    assert_told_apart(
        WikiLabel,
        &[("es", "Categoría:Ríos de Chile", "Category:Rivers of Chile", "Rivers of Chile")],
    );
}

#[test]
fn a_language_without_lists_is_left_alone() {
    assert!(mismatches("eu", "Ez dut ulertzen.", "I do not understand.").is_empty());
}

#[test]
fn the_spans_are_those_of_the_words_that_differ() {
    let [german, english] = ["Geöffnet am Dienstag", "Open on Thursdays"];
    let [first, second] = mismatches("de", german, english).remove(0).spans;
    assert_eq!((&german[first[0].clone()], &english[second[0].clone()]), ("Dienstag", "Thursdays"));
}
