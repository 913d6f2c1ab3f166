//! Tests of the aligner as a whole.

use std::ops::Range;

use super::band::Band;
use super::*;
use crate::language::Lang;
use crate::models::lexicon::Lexicon;
use crate::models::vectors::Vectors;
use crate::text::Words;

pub fn word_models(langs: &str) -> WordModels {
    let langs = langs.parse().unwrap();
    WordModels::new(langs, Lexicon::builtin(langs), Some(Vectors::builtin()))
}

pub fn input_sentences<'a>(sentences: &[&'a str], lang: Lang) -> Vec<InputSentence<'a>> {
    sentences
        .iter()
        .map(|text| InputSentence { words: Words::new(text, lang), opens_paragraph: None })
        .collect()
}

/// The beads that have both sides, as `first-second` with `+` between merged sentences.
fn aligned_pairs(langs: &str, first: &[&str], second: &[&str]) -> String {
    let word_models = word_models(langs);
    let (first, second) =
        (input_sentences(first, word_models.langs.first), input_sentences(second, word_models.langs.second));
    let join_indices =
        |span: &Range<usize>| span.clone().map(|n| n.to_string()).collect::<Vec<_>>().join("+");
    let beads = align(&word_models, &first, &second, &Settings::default()).beads;
    let paired = beads.iter().filter(|bead| !bead.first.is_empty() && !bead.second.is_empty());
    paired
        .map(|bead| format!("{}-{}", join_indices(&bead.first), join_indices(&bead.second)))
        .collect::<Vec<_>>()
        .join(" ")
}

const CHINESE: [&str; 4] = [
    "我的祖父在海边有一座小房子。",
    "每天早上他都去钓鱼，下午在花园里种菜，晚上给孩子们讲故事。",
    "去年冬天，一场暴风雨毁坏了屋顶。",
    "邻居们帮他修好了。",
];
const ENGLISH: [&str; 6] = [
    "My grandfather has a small house by the sea.",
    "Every morning he goes fishing.",
    "In the afternoon he grows vegetables in the garden.",
    "In the evening he tells the children stories.",
    "Last winter a storm destroyed the roof.",
    "The neighbours helped him to repair it.",
];
const UNRELATED: [&str; 4] = [
    "Interest rates were raised for the third time this year.",
    "The central bank expects inflation to fall below its target by the end of the quarter.",
    "Shares of large exporters lost value.",
    "Analysts remain cautious.",
];

#[test]
fn one_sentence_may_match_three() {
    assert_eq!(aligned_pairs("zh-en", &CHINESE, &ENGLISH), "0-0 1-1+2+3 2-4 3-5");
}

#[test]
fn a_long_block_on_one_side_is_left_alone() {
    let block: Vec<String> = (0..400).map(|n| format!("{} ({n})", UNRELATED[n % 4])).collect();
    let second: Vec<&str> = ENGLISH[..4]
        .iter()
        .copied()
        .chain(block.iter().map(String::as_str))
        .chain(ENGLISH[4..].iter().copied())
        .collect();
    assert_eq!(aligned_pairs("zh-en", &CHINESE, &second), "0-0 1-1+2+3 2-404 3-405");
}

#[test]
fn unrelated_documents_give_no_pairs() {
    assert_eq!(aligned_pairs("zh-en", &CHINESE, &UNRELATED), "");
}

#[test]
fn a_pair_with_no_model_aligns_by_lengths_names_and_numbers() {
    let basque = [
        "Kaixo!",
        "Maite 1984an jaio zen Bilbon, itsasotik oso gertu.",
        "Zenbat urte ditu Jonek?",
        "Ez dakit.",
    ];
    let finnish = [
        "Hei!",
        "Maite syntyi Bilbaossa vuonna 1984.",
        "Se on lähellä merta.",
        "Kuinka vanha Jon on?",
        "En tiedä.",
    ];
    assert_eq!(aligned_pairs("eu-fi", &basque, &finnish), "0-0 1-1+2 2-3 3-4");
}

#[test]
fn a_known_language_aligns_with_an_unknown_one_by_length_and_punctuation() {
    let russian = [
        "У моего деда есть маленький дом у моря.",
        "Каждое утро он ходит на рыбалку.",
        "Днём он выращивает овощи в своём большом саду.",
    ];
    assert_eq!(aligned_pairs("ru-en", &russian, &ENGLISH[..3]), "0-0 1-1 2-2");
}

#[test]
fn the_band_gives_what_the_full_search_gives() {
    let word_models = word_models("zh-en");
    let second = [&UNRELATED[..], &ENGLISH, &ENGLISH, &UNRELATED, &ENGLISH].concat();
    let mut documents = DocumentPair::new(
        &word_models,
        &input_sentences(&CHINESE.repeat(3), Lang::ZH),
        &input_sentences(&second, Lang::EN),
    );
    let mut search = narrow_search(&mut documents, &Settings::default());
    let spans = |search: &SearchSpace| {
        let beads = search_band(&documents, search);
        beads.into_iter().map(|bead| (bead.first, bead.second)).collect::<Vec<_>>()
    };
    let banded = spans(&search);
    search.band = Band::full(documents.size());
    assert_eq!(banded, spans(&search));
}

#[test]
fn every_sentence_is_in_exactly_one_bead_whatever_the_sizes() {
    let word_models = word_models("zh-en");
    let mut random = fastrand::Rng::with_seed(7);
    let sizes = (0..40).map(|n| (n % 7, n % 11)).chain([(450, 420), (3, 300), (300, 1)]);
    for (rows, columns) in sizes {
        let first: Vec<&str> =
            (0..rows).map(|_| *random.choice(&[CHINESE[0], CHINESE[3], "。", "42"]).unwrap()).collect();
        let second: Vec<&str> =
            (0..columns).map(|_| *random.choice(&[ENGLISH[0], UNRELATED[3], ".", "42"]).unwrap()).collect();
        let settings = Settings { anchors: random.bool() };
        let beads = align(
            &word_models,
            &input_sentences(&first, Lang::ZH),
            &input_sentences(&second, Lang::EN),
            &settings,
        )
        .beads;
        assert!(beads.iter().flat_map(|bead| bead.first.clone()).eq(0..rows));
        assert!(beads.iter().flat_map(|bead| bead.second.clone()).eq(0..columns));
        assert!(beads.iter().all(|bead| (0.0..=1.0).contains(&bead.confidence)));
    }
}
