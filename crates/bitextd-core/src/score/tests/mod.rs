//! Tests of the score role, from an input record to its pairs.

mod languages;
mod short_pairs;

use serde_json::{Value, json};

use super::domain::Domains;
use super::*;
use crate::record::{Fault, Input, LangDefaults, Limits, Pair, Reason, Verdict};

pub(super) fn settings() -> Settings {
    Settings {
        align: Default::default(),
        domain: Default::default(),
        filter: Default::default(),
        learn: Default::default(),
        lexicon: Default::default(),
        limits: Default::default(),
        models: Default::default(),
        block_lists: Default::default(),
        phrase_length: 3,
        explain: false,
    }
}

fn scorer(adjust: impl FnOnce(&mut Settings)) -> Scorer {
    let mut settings = settings();
    adjust(&mut settings);
    Scorer::new(settings, Domains::default()).unwrap()
}

fn input(record: Value) -> Input {
    Input::parse(record.to_string().as_bytes(), "test", LangDefaults::default(), &Limits::default()).unwrap()
}

fn pairs(scorer: &Scorer, record: Value) -> Vec<Pair> {
    scorer.score(&input(record)).unwrap().candidates.into_iter().map(|candidate| candidate.pair).collect()
}

fn judged(scorer: &Scorer, src_lang: &str, src: &str, tgt_lang: &str, tgt: &str) -> Pair {
    pairs(scorer, json!({"src_lang": src_lang, "tgt_lang": tgt_lang, "src": src, "tgt": tgt})).remove(0)
}

#[test]
fn translations_are_kept_in_every_shipped_pair_and_in_others() {
    let scorer = scorer(|_| {});
    for (src_lang, src, tgt_lang, tgt) in [
        ("zh", "这座博物馆每周一闭馆。", "en", "This museum is closed every Monday."),
        (
            "zh",
            "請在出發前確認您的護照仍然有效。",
            "en",
            "Please check that your passport is still valid before you leave.",
        ),
        ("zh", "晚安！", "en", "Good night!"),
        (
            "de",
            "Die Regierung will die Steuern für kleine Unternehmen senken.",
            "en",
            "The government wants to cut taxes for small businesses.",
        ),
        (
            "fr",
            "Les chercheurs ont découvert une nouvelle espèce de grenouille.",
            "en",
            "Researchers have discovered a new species of frog.",
        ),
        ("de", "Der Zug fährt jeden Morgen nach Paris.", "fr", "Le train part chaque matin pour Paris."),
        ("es", "El hospital de Sevilla abrió en 1998.", "en", "The hospital in Seville opened in 1998."),
    ] {
        let pair = judged(&scorer, src_lang, src, tgt_lang, tgt);
        assert_eq!((pair.verdict, &pair.reasons[..]), (Verdict::Keep, &[][..]), "{tgt} {}", pair.score);
    }
}

#[test]
fn a_wrong_partial_padded_or_scrambled_translation_scores_low() {
    let scorer = scorer(|_| {});
    let source =
        "Die Regierung will die Steuern für kleine Unternehmen senken, damit mehr Arbeitsplätze entstehen.";
    for target in [
        "Heavy rain is expected in the mountains on Friday, and several roads will stay closed.",
        "The government wants to cut taxes for small",
        "The government wants to cut taxes for small businesses so that more jobs are created. Tickets for the concert go on sale at noon.",
        "small to created. that The jobs taxes so are wants more for government businesses cut",
    ] {
        assert!(judged(&scorer, "de", source, "en", target).reasons.contains(&Reason::LowScore), "{target}");
    }
}

#[test]
fn the_direction_changes_nothing_but_the_order_of_the_fields() {
    let scorer = scorer(|settings| settings.explain = true);
    let chinese = "她昨天在市场上买了三个苹果。";
    let english = "She bought three apples at the market yesterday.";
    let forward = judged(&scorer, "zh", chinese, "en", english);
    let back = judged(&scorer, "en", english, "zh", chinese);
    assert_eq!((forward.id, forward.score, forward.match_degree), (back.id, back.score, back.match_degree));
    assert_eq!((&forward.src_tokens, &forward.src_heads), (&back.tgt_tokens, &back.tgt_heads));
    assert!(forward.links.unwrap().iter().all(|(i, j)| back.links.as_ref().unwrap().contains(&(*j, *i))));
}

#[test]
fn reasons_are_those_of_the_first_stage_that_fails() {
    let scorer = scorer(|_| {});
    let copy = judged(&scorer, "zh", "Terms of use", "en", "Terms of use");
    assert_eq!(
        (&copy.reasons[..], copy.score, copy.match_degree),
        (&[Reason::Untranslated, Reason::WrongLanguage][..], 0.0, None)
    );
    assert_eq!(
        judged(&scorer, "de", &"ja ".repeat(100_000), "en", "<br>").reasons,
        [Reason::Empty, Reason::TooLong]
    );
}

#[test]
fn a_rule_can_be_turned_off() {
    let reasons = |disabled: &[&str]| {
        let scorer = scorer(|settings| {
            settings.filter.disabled = disabled.iter().map(|code| code.to_string()).collect()
        });
        judged(&scorer, "de", "Das Haus hat 14 Fenster.", "en", "The house has 19 windows.").reasons
    };
    assert_eq!(reasons(&[]), [Reason::NumberMismatch]);
    assert_eq!(reasons(&["number_mismatch", "low_score"]), []);
}

#[test]
fn a_language_with_no_parser_has_no_match_degree() {
    assert_eq!(
        judged(&scorer(|_| {}), "cy", "Agorodd yr ysbyty yn 1998.", "en", "The hospital opened in 1998.")
            .match_degree,
        None
    );
}

#[test]
fn a_split_document_keeps_its_indices_and_every_pair_its_provenance() {
    let record = json!({"src_lang": "en", "tgt_lang": "zh", "src_url": "u", "meta": {"n": 1},
        "src_doc": ["", "The cat sleeps.", "The dog runs in the garden.", " "], "tgt_doc": ["猫在睡觉。", "", "狗在花园里跑。"]});
    let scored_pairs = pairs(&scorer(|_| {}), record);
    let indices: Vec<String> =
        scored_pairs.iter().map(|pair| format!("{:?}{:?}", pair.src_sents, pair.tgt_sents)).collect();
    assert_eq!(indices, ["[0][]", "[1][0]", "[][1]", "[2][2]", "[3][]"]);
    assert!(scored_pairs.iter().all(|pair| pair.src_url.as_deref() == Some("u") && pair.meta.is_some()));
}

#[test]
fn two_empty_documents_still_give_a_record() {
    let scored_pairs =
        pairs(&scorer(|_| {}), json!({"src_lang": "de", "tgt_lang": "en", "src_doc": "\n", "tgt_doc": []}));
    assert_eq!(scored_pairs.iter().map(|pair| &pair.reasons[..]).collect::<Vec<_>>(), [[Reason::Empty]]);
}

#[test]
fn a_document_past_a_limit_is_refused_with_the_setting_named() {
    let record =
        input(json!({"src_lang": "de", "tgt_lang": "en", "src_doc": "Ja.", "tgt_doc": "Yes. No. Maybe so."}));
    let few_sentences = scorer(|settings| settings.limits.sentences = 2);
    let few_tokens = scorer(|settings| settings.limits.tokens = 2);
    for (limit, scorer) in [("limits.sentences", few_sentences), ("limits.tokens", few_tokens)] {
        let invalid = scorer.score(&record).unwrap_err();
        assert!(
            invalid.fault == Fault::OverLimit
                && invalid.error.contains(limit)
                && invalid.error.contains("tgt_doc"),
            "{invalid:?}"
        );
    }
}

#[test]
fn a_panic_costs_one_record() {
    let pair = input(json!({"src_lang": "de", "tgt_lang": "en", "src": "Ja.", "tgt": "Yes."}));
    let page = input(json!({"src_lang": "de", "tgt_lang": "en", "src_doc": "Ja.", "tgt_doc": "Yes."}));
    let results = scorer(|_| {})
        .score_all(&[&pair, &page, &pair], &mut |stage| assert_ne!(stage, Stage::Align, "on purpose"));
    let faults = Vec::from_iter(results.into_iter().map(|result| Some(result.err()?.fault)));
    assert_eq!(faults, [None, Some(Fault::InternalError), None]);
}

#[test]
fn records_get_the_same_results_together_as_alone() {
    let long = "Wort ".repeat(5000);
    let records = [
        json!({"src_lang": "zh", "tgt_lang": "en", "src": "我昨天买了一本书。", "tgt": "I bought a book yesterday."}),
        json!({"src_lang": "de", "tgt_lang": "en", "src": "Der Hund schläft.", "tgt": "Der Hund schläft."}),
        json!({"src_lang": "en", "tgt_lang": "zh", "src_doc": "It rains. We stay at home.", "tgt_doc": "下雨了。我们待在家里。"}),
        json!({"src_lang": "de", "tgt_lang": "en", "src": long, "tgt": "A word."}),
        json!({"src_lang": "en", "tgt_lang": "de", "src": "The house is old.", "tgt": "Das Haus ist alt."}),
        json!({"src_lang": "en", "tgt_lang": "zh", "src": "The river is wide.", "tgt": "他喜欢吃面条。"}),
    ]
    .map(input);
    let scorer = scorer(|settings| settings.learn.enabled = Some(true));
    let inputs = Vec::from_iter(records.iter().cycle().take(800));
    let alone = records.each_ref().map(|record| format!("{:?}", scorer.score(record)));
    let together = scorer.score_all(&inputs, &mut |_| {});
    assert_eq!(together.len(), inputs.len());
    for (together, alone) in together.iter().zip(alone.iter().cycle()) {
        assert_eq!(&format!("{together:?}"), alone);
    }
}

#[test]
fn scoring_only_to_learn_gives_the_same_scores_and_lessons() {
    let scorer = scorer(|settings| settings.learn.enabled = Some(true));
    // The German classifier reads trees, and the generic one does not.
    for (lang, text, reads_trees) in
        [("de", "Er hat gestern ein Buch gekauft.", true), ("ru", "Он вчера купил книгу.", false)]
    {
        let [good, bad] = ["He bought a book yesterday.", "The river is wide and cold."]
            .map(|english| input(json!({"src_lang": lang, "src": text, "tgt_lang": "en", "tgt": english})));
        let whole = scorer.score(&good).unwrap().candidates.remove(0);
        let [lesson] = &Vec::from_iter(scorer.candidates_to_learn_from(&[&bad, &good]))[..] else {
            panic!("{lang}")
        };
        assert_eq!((lesson.pair.score, &lesson.training_pair), (whole.pair.score, &whole.training_pair));
        assert_eq!(lesson.pair.match_degree.is_some(), reads_trees);
    }
}

/// `FUZZ_ROUNDS=200000 cargo test -p bitextd-core --lib odd_text` runs it for longer.
#[test]
fn odd_text_never_fails_a_record_or_gives_a_score_that_is_no_number() {
    let pieces: Vec<&str> = "a|Z|the|n't|l'|’|'|ß|İ|é|e\u{301}|\u{301}|1|000|３|½|٣|.|,|:|-|…|。|？|“|”|\"|«|»|(|)|*|<|>|<b>|</|<a x=|&|&#|&amp;|;|\
        Ã|â€|©|\u{a0}|\u{200d}|\u{fe0f}|😀|中|國|万|十|〇|々|𠀀|\u{f900}|の|ア|ก|\u{e31}|한|я|ع|www.|http://|million|pm|May|Dr|zwei|\0|\t|\n| | | | "
        .split('|')
        .collect();
    let languages = ["zh", "en", "de", "fr", "ja", "th", "ko", "ar", "tr", "fi", "et"];
    let scorer = scorer(|settings| {
        settings.explain = true;
        settings.filter.disabled =
            ["wrong_language", "not_text", "length_ratio", "number_mismatch"].map(Into::into).into();
    });
    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..std::env::var("FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap()) {
        let mut text =
            || (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>();
        let (src, tgt) = if round % 4 == 0 { ("src_doc", "tgt_doc") } else { ("src", "tgt") };
        let src_lang = languages[round % 11];
        let tgt_lang = languages[(round + 1 + round / 11 % 10) % 11];
        let record = json!({"src_lang": src_lang, "tgt_lang": tgt_lang, src: text(), tgt: text()});
        let scored =
            scorer.score(&input(record.clone())).unwrap_or_else(|invalid| panic!("{record}: {invalid:?}"));
        for Candidate { pair, .. } in scored.candidates {
            assert!((0.0..=1.0).contains(&pair.score), "{record}");
            let tokens = pair.src_tokens.map(|tokens| tokens.concat());
            assert!(tokens.is_none_or(|tokens| tokens == pair.src.replace(' ', "")), "{record}");
        }
    }
}

#[test]
fn a_document_whose_copies_of_its_provenance_would_be_too_large_is_refused() {
    let scorer = scorer(|settings| settings.limits.copied_bytes = 20_000);
    let outcome = |field: &str, value: String| {
        let sentences = ["Ja."; 10];
        let record = json!({"src_lang": "de", "tgt_lang": "en", "src_doc": sentences, "tgt_doc": sentences, field: value});
        scorer.score(&input(record)).map(drop).map_err(|invalid| invalid.fault)
    };
    for field in ["id", "src_url", "tgt_url", "meta"] {
        assert_eq!(outcome(field, "a".repeat(900)), Ok(()), "{field}");
        assert_eq!(outcome(field, "a".repeat(1100)), Err(Fault::OverLimit), "{field}");
        assert_eq!(outcome(field, "\u{1}".repeat(200)), Err(Fault::OverLimit), "{field}");
    }
}

#[test]
fn only_the_allowed_language_pairs_are_scored_in_either_direction() {
    let scorer = scorer(|settings| settings.limits.allowed_pairs = vec!["en-de".parse().unwrap()]);
    let inputs = [["de", "en"], ["fr", "en"], ["en", "de"]]
        .map(|[src, tgt]| input(json!({"src_lang": src, "tgt_lang": tgt, "src": "Ja", "tgt": "Yes"})));
    let results = scorer.score_all(&inputs.each_ref(), &mut |_| {});
    assert!(results[0].is_ok() && results[2].is_ok());
    assert_eq!(results[1].as_ref().unwrap_err().error, "fr-en is not among limits.allowed_pairs");
}
