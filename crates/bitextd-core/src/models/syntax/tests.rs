//! The built-in parsers on plain and odd sentences, and the recutting of treebanks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::conllu::ConlluReader;
use super::train::treebank::{self, GoldSentence, ancestors};
use super::{Parser, Tag, Tree};
use crate::language::Lang;
use crate::models::store::Store;
use crate::text::Words;

fn builtin_langs() -> Vec<Lang> {
    Store::builtin().labels::<Parser>().map(|label| label.parse().unwrap()).collect()
}

fn parse(text: &str, lang: Lang) -> Tree {
    Parser::builtin(lang).unwrap().parse(&Words::new(text, lang))
}

fn is_one_tree(heads: &[i32]) -> bool {
    let reaches_root = |word| ancestors(heads, word).nth(heads.len()).is_none();
    heads.iter().filter(|&&head| head == -1).count() == 1 && (0..heads.len()).all(reaches_root)
}

/// The pipeline's cut of a sentence given as lines of `ID FORM UPOS HEAD MISC`.
fn recut(lines: &[&str], lang: Lang) -> (String, GoldSentence) {
    let widen = |line: &&str| match line.split(' ').collect::<Vec<_>>()[..] {
        [id, form, tag, head, misc] => format!("{id}\t{form}\t_\t{tag}\t_\t_\t{head}\t_\t_\t{misc}\n"),
        _ => panic!("{line}"),
    };
    let file: String = lines.iter().map(widen).collect();
    let gold = treebank::read(ConlluReader::new(file.as_bytes(), "test"), lang).unwrap().remove(0).recut;
    (gold.words().surfaces().collect::<Vec<_>>().join(" "), gold)
}

#[test]
fn plain_sentences_get_their_usual_trees() {
    let english = parse("The old dog sleeps in the garden.", Lang::EN);
    assert_eq!(english.heads, [2, 2, 3, -1, 6, 6, 3, 3]);
    assert_eq!(english.tags[1..4], [Tag::Adj, Tag::Noun, Tag::Verb]);
    assert_eq!(parse("Der alte Hund schläft im Garten.", Lang::DE).heads, [2, 2, 3, -1, 5, 3, 3]);
    assert_eq!(parse("Le chien du voisin mange une pomme.", Lang::FR).heads, [1, 4, 3, 1, -1, 6, 4, 4]);
    assert_eq!(parse("他们建立了新的公司。", Lang::ZH).heads, [1, -1, 1, 5, 3, 1, 1]);
}

#[test]
fn either_kind_of_parser_offers_both_readings_of_an_ambiguous_phrase_beside_its_best_tree() {
    for (lang, text, word, heads) in [
        (Lang::EN, "She saw the man with a telescope.", 6, [1, 3]),
        (Lang::ZH, "他们参观了新的公司大楼。", 3, [5, 6]),
    ] {
        let arcs =
            |max_loss| Parser::builtin(lang).unwrap().likely_arcs(&Words::new(text, lang), max_loss).arcs;
        let best_heads: Vec<i32> =
            arcs(0.0).iter().map(|arc| arc.head.map_or(-1, |head| head as i32)).collect();
        assert_eq!(best_heads, parse(text, lang).heads);
        let likely = arcs(6.0);
        let has = |dependent, head| likely.iter().any(|arc| (arc.dependent, arc.head) == (dependent, head));
        assert!(arcs(0.0).iter().all(|arc| has(arc.dependent, arc.head)));
        assert!(heads.iter().all(|head| has(word, Some(*head))), "{likely:?}");
        assert!(likely.iter().all(|arc| arc.log_odds >= -6.0));
    }
}

#[test]
fn the_small_networks_parse_plain_sentences_in_the_pipelines_own_tokens() {
    let heads = |lang: &str, text| parse(text, lang.parse().unwrap()).heads;
    assert_eq!(heads("es", "El perro del vecino tiene una casa."), [1, 4, 3, 1, -1, 6, 4, 4]);
    assert_eq!(heads("ru", "Старая собака спит в саду."), [1, 2, -1, 4, 2, 2]);
    assert_eq!(heads("ja", "私は図書館で新しい本を読む。"), [7, 0, 7, 2, 5, 7, 5, -1, 7]);
    assert_eq!(heads("ko", "나는 도서관에서 새로운 책을 읽었다."), [4, 4, 3, 4, -1, 4]);
    assert_eq!(heads("he", "הילד קרא ספר חדש."), [1, -1, 1, 2, 1]);
}

#[test]
fn a_word_that_two_languages_share_is_looked_up_anew_for_each() {
    let first_tag = |lang: &str, text| parse(text, lang.parse().unwrap()).tags[0];
    for _ in 0..2 {
        assert_eq!(first_tag("es", "de la casa"), Tag::Adp);
        assert_eq!(first_tag("nl", "de oude man"), Tag::Det);
    }
}

#[test]
fn a_comma_hangs_on_the_clause_it_sets_off_and_brackets_on_what_they_enclose() {
    let tree = parse("If it rains, we read books (old books).", Lang::EN);
    assert_eq!([3, 7, 10, 11].map(|mark| tree.heads[mark]), [2, 9, 9, 5]);
}

#[test]
fn a_very_long_chinese_sentence_is_still_one_tree() {
    let tree = parse(&"他们建立了新的公司，".repeat(200), Lang::ZH);
    assert!(tree.heads.len() == 1400 && is_one_tree(&tree.heads));
    assert_eq!(tree.heads[703..705], [705, 703]);
}

#[test]
fn traditional_chinese_gets_the_tree_of_simplified() {
    assert_eq!(parse("他們建立了新的醫院。", Lang::ZH), parse("他们建立了新的医院。", Lang::ZH));
}

#[test]
fn sentences_get_the_same_trees_together_as_alone() {
    let stock = "The 5 公司 saw 的 a (мост), and Hund 是 ran of old .".split(' ').collect::<Vec<_>>();
    let mut random = fastrand::Rng::with_seed(1);
    let texts = [3, 0, 300, 1, 17, 9, 9, 40, 2, 5, 11]
        .map(|length| Vec::from_iter((0..length).map(|_| stock[random.usize(..stock.len())])).join(" "));
    let sentences = texts.each_ref().map(|text| Words::presplit(text));
    for lang in ["en", "zh", "ru"] {
        let parser = Parser::builtin(lang.parse().unwrap()).unwrap();
        assert_eq!(
            parser.parse_all(&sentences.each_ref()),
            sentences.each_ref().map(|words| parser.parse(words))
        );
    }
}

#[test]
fn no_word_and_one_word_are_trees_too() {
    let empty = Tree { heads: vec![], tags: vec![], tag_margin: 0.0, parse_margin: 0.0 };
    assert_eq!(parse("", Lang::EN), empty);
    assert_eq!(parse("", Lang::ZH), empty);
    assert_eq!(parse("好", Lang::ZH).heads, [-1]);
    assert_eq!(parse("Hello", Lang::EN).heads, [-1]);
    assert_eq!(parse("( )", Lang::EN).heads, [-1, 0]);
    assert_eq!(parse("", Lang::JA), empty);
    assert_eq!(parse("はい", Lang::JA).heads, [-1]);
    assert!(Parser::builtin("cy".parse().unwrap()).is_none());
}

#[test]
fn disordered_words_lower_both_margins() {
    let fluent = parse("The committee will publish a new report on the state of the schools.", Lang::EN);
    let shuffled = parse("of report the will on The a publish schools the new committee state.", Lang::EN);
    assert!(fluent.tag_margin > shuffled.tag_margin, "{fluent:?} {shuffled:?}");
    assert!(fluent.parse_margin > shuffled.parse_margin, "{fluent:?} {shuffled:?}");
}

#[test]
fn the_built_in_models_match_their_checksums_and_languages() {
    for lang in builtin_langs() {
        let path = format!("{}/../bitextd-models/models/{lang}.parser", env!("CARGO_MANIFEST_DIR"));
        let opened = Parser::open(path.as_ref()).unwrap();
        assert_eq!((opened.lang(), opened.checksum()), (lang, Parser::builtin(lang).unwrap().checksum()));
    }
}

#[test]
fn a_contraction_takes_the_place_of_its_first_word_and_a_split_word_hangs_together() {
    let lines = [
        "1 Vue NOUN 0 _",
        "2-3 du _ _ _",
        "2 de ADP 4 _",
        "3 le DET 4 _",
        "4 sous-sol NOUN 1 SpaceAfter=No",
        "5 . PUNCT 1 _",
    ];
    let (tokens, gold) = recut(&lines, Lang::FR);
    assert_eq!(tokens, "Vue du sous - sol .");
    assert_eq!(gold.heads, [-1, 4, 4, 4, 0, 0]);
    assert_eq!(gold.tags, [Tag::Noun, Tag::Adp, Tag::Noun, Tag::Punct, Tag::Noun, Tag::Punct]);
}

#[test]
fn a_token_that_joins_words_takes_the_place_of_their_head() {
    let lines = ["1 博物 NOUN 2 SpaceAfter=No", "2 馆 PART 3 SpaceAfter=No", "3 开放 VERB 0 _"];
    let (tokens, gold) = recut(&lines, Lang::ZH);
    assert_eq!((tokens.as_str(), gold.heads), ("博物馆 开放", vec![1, -1]));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gets_one_tree(text in r#"((the|of|and|saw|dog|der|les|的|公司|是|12|[,.()"《》、-]|\PC) ?){0,60}x"#) {
        for lang in [Lang::DE, Lang::EN, Lang::FR, Lang::JA, Lang::ZH] {
            let tree = parse(&text, lang);
            prop_assert!(is_one_tree(&tree.heads), "{lang}: {tree:?}");
            prop_assert_eq!(tree.tags.len(), Words::new(&text, lang).len());
            prop_assert!(tree.tag_margin.is_finite() && tree.parse_margin.is_finite());
        }
    }
}
