//! Tests extraction against its definition, and the scores against examples worked out on paper.

use std::collections::{BTreeMap, BTreeSet};

use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_core::text::Words;

use super::*;
use crate::corpus::LinkedPair;
use crate::phrase::MAX_PHRASE_WORDS;
use crate::vocabulary::Vocabulary;

type WeightedPairs = Vec<(LinkedPair, f32)>;

fn linked(vocabulary: &mut Vocabulary, source: &str, target: &str, links: &[(u16, u16)]) -> LinkedPair {
    let [source_words, target] = [source, target].map(|side| vocabulary.add_all(side));
    LinkedPair { source: source_words, target, links: links.into(), source_as_written: source.into() }
}

fn table_text(pairs: &mut WeightedPairs, vocabulary: &Vocabulary, adaptation: Option<&Adaptation>) -> String {
    let space = SortSpace { folder: &std::env::temp_dir(), buffer_bytes: 0 };
    let mut out = Vec::new();
    write_full_table(&mut out, pairs, vocabulary, adaptation, space, &|_| {}).unwrap();
    String::from_utf8(out).unwrap()
}

/// Reads the scores of a written table, by source phrase and target phrase.
fn scores(table: &str) -> BTreeMap<(&str, &str), Vec<f32>> {
    let lines = table.lines().map(|line| line.split(" ||| ").collect::<Vec<_>>());
    lines
        .map(|line| ((line[0], line[1]), line[2].split(' ').map(|score| score.parse().unwrap()).collect()))
        .collect()
}

fn assert_close(found: &[f32], expected: &[f32]) {
    let is_close = |(found, expected): (&f32, &f32)| (found / expected.max(1e-7) - 1.0).abs() < 1e-4;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_close),
        "{found:?} {expected:?}"
    );
}

fn random_pairs(vocabulary: &mut Vocabulary, count: usize, words: u32) -> WeightedPairs {
    let mut random = fastrand::Rng::with_seed(1);
    let pair = |_| {
        let lengths = [random.u16(1..11), random.u16(1..11)];
        let [source, target] = lengths.map(|length| {
            (0..length).map(|_| format!("w{}", random.u32(..words))).collect::<Vec<_>>().join(" ")
        });
        let links: BTreeSet<_> =
            (0..random.usize(..7)).map(|_| lengths.map(|end| random.u16(..end)).into()).collect();
        (linked(vocabulary, &source, &target, &Vec::from_iter(links)), 0.1 + random.f32())
    };
    (0..count).map(pair).collect()
}

#[test]
fn extraction_finds_what_the_definition_does() {
    let spans = |words: usize| {
        (0..words).flat_map(move |i| (i + 1..=words.min(i + MAX_PHRASE_WORDS)).map(move |j| (i, j)))
    };
    for (pair, _) in random_pairs(&mut Vocabulary::default(), 200, 5) {
        let mut found = Vec::new();
        extract::for_each_occurrence(&pair, |source, target| {
            found.push(((source.start, source.end), (target.start, target.end)))
        });
        found.sort_unstable();
        let all = spans(pair.source.len())
            .flat_map(|source| spans(pair.target.len()).map(move |target| (source, target)));
        let consistent = all.filter(|(source, target)| {
            let within = |(start, end): &(usize, usize), n: &u16| (*start..*end).contains(&usize::from(*n));
            pair.links.iter().all(|(i, j)| within(source, i) == within(target, j))
                && pair.links.iter().any(|(i, _)| within(source, i))
        });
        assert_eq!(found, consistent.collect::<Vec<_>>());
    }
}

#[test]
fn a_small_table_has_the_scores_that_are_worked_out_on_paper() {
    let mut words = Vocabulary::default();
    let mut pairs = vec![
        (linked(&mut words, "das haus", "the house", &[(0, 0), (1, 1)]), 3.0),
        (linked(&mut words, "haus", "a home", &[(0, 1)]), 1.0),
        (linked(&mut words, "das heim", "home", &[(0, 0), (1, 0)]), 0.5),
    ];
    let table = table_text(&mut pairs, &words, None);
    assert!(table.lines().is_sorted() && table.lines().count() == 6, "{table}");
    assert!(table.contains(" ||| 0-1 ||| 1 3 1\n"), "{table}");
    let scores = scores(&table);
    assert_close(&scores[&("haus", "house")], &[1.0, 1.0, 1.0 / 3.0, 0.5, 1.0, 0.6]);
    assert_close(&scores[&("haus", "a home")], &[1.0, 1.0 / 3.0, 1.0 / 3.0, 0.5, 1.0, 0.2]);
    assert_close(&scores[&("das heim", "home")], &[0.5, 1.0 / 9.0, 1.0, 0.75, 1.0 / 3.0, 1.0]);
}

#[test]
fn the_domain_of_the_papers_example_turns_china_into_chinese() {
    let mut words = Vocabulary::default();
    let mut pairs = vec![
        (
            "中国 经济 发展 迅速",
            "the economy of china develops fast",
            &[(0, 3), (1, 0), (1, 1), (1, 2), (2, 4), (3, 5)][..],
        ),
        (
            "中国 经济 迅速 崛起",
            "the economy of china grows up rapidly",
            &[(0, 3), (1, 0), (1, 1), (1, 2), (2, 6), (3, 4), (3, 5)],
        ),
        ("中国 人 富裕 起来", "chinese people becomes richness", &[(0, 0), (1, 1), (2, 3), (3, 2)]),
    ]
    .into_iter()
    .map(|(source, target, links)| (linked(&mut words, source, target, links), 1.0))
    .collect();
    let text = ["中国 人 中 懂 功夫 的 很多", "中国 人 李小龙 将 功夫 推向 世界", "很多 人 喜欢 中国 功夫"];
    let sentences = text.map(Words::presplit).into();
    let parser = Parser::builtin(Lang::ZH);
    let adaptation = Adaptation::new(
        &mut pairs,
        &Domain { sentences, lang: Lang::ZH, parser, pairs_to_retrieve: None },
        &words,
    );
    let table = table_text(&mut pairs, &words, Some(&adaptation.unwrap()));
    let scores = scores(&table);
    // The columns have the plain probability, and then that by the word before and by the word after.
    let direct = |source, target| [2, 6, 7].map(|column| scores[&(source, target)][column]);
    assert_close(&direct("中国", "chinese"), &[1.0 / 3.0, 1.0 / 3.0, 1.0]);
    assert_close(&direct("中国", "china"), &[2.0 / 3.0, 2.0 / 3.0, 1e-7]);
    assert_close(&scores[&("迅速", "fast")][6..], &[0.5; 4]);
}

#[test]
fn the_filtered_table_agrees_with_the_whole_one_that_spilled_to_disk() {
    let mut words = Vocabulary::default();
    let mut pairs = random_pairs(&mut words, 5000, 30);
    let text = "w1 w2 w3 w1 w4 w5";
    let wanted = words.add_all("w1 w2 w3 w7");
    let domain = Domain {
        sentences: vec![Words::presplit(text)],
        lang: Lang::EN,
        parser: None,
        pairs_to_retrieve: Some(900),
    };
    let adaptation = Adaptation::new(&mut pairs, &domain, &words).unwrap();
    let table = table_text(&mut pairs, &words, Some(&adaptation));
    // The sort's least buffer is 10 MiB, and an entry is larger there than as a line.
    assert!(table.len() > 11 << 20 && table.lines().is_sorted(), "{}", table.len());

    let filtered = FilteredTable::new(&mut pairs, [&wanted[..]].into_iter(), Some(&adaptation)).unwrap();
    let scores = scores(&table);
    let spelled =
        |phrase: &[u32]| phrase.iter().map(|word| words.spelling(*word)).collect::<Vec<_>>().join(" ");
    assert!(filtered.phrases.len() >= 7);
    for (source, lines) in &filtered.phrases {
        for line in lines {
            assert_close(&scores[&(&*spelled(source), &*spelled(&line.target))], &line.columns);
        }
    }
    let of_one_word = scores.iter().filter(|((source, _), _)| *source == "w1");
    let sums = [2, 5, 6, 7, 8, 9].map(|n| of_one_word.clone().map(|(_, scores)| scores[n]).sum::<f32>());
    assert!(sums.iter().all(|sum| (sum - 1.0).abs() < 1e-3), "{sums:?}");
}

#[test]
fn orientations_follow_the_links_at_the_corners() {
    let mut words = Vocabulary::default();
    let mut pairs = vec![(linked(&mut words, "un vin rouge", "a red wine", &[(0, 0), (1, 2), (2, 1)]), 1.0)];
    let sentence = pairs[0].0.source.clone();
    let table = FilteredTable::new(&mut pairs, [&sentence[..]].into_iter(), None).unwrap();
    let orientations: Vec<_> =
        table.phrases[..3].iter().map(|(_, lines)| lines[0].stats.orientation_counts).collect();
    assert_eq!(orientations, [[1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 0, 1], [0, 0, 1, 0, 1, 0]]);
}

#[test]
fn text_that_looks_like_the_format_stays_text() {
    let mut words = Vocabulary::default();
    let mut pairs = vec![(linked(&mut words, "a ||| [x]", "&", &[(0, 0), (1, 0), (2, 0)]), 1.0)];
    let table = table_text(&mut pairs, &words, None);
    assert!(table.starts_with("a &#124;&#124;&#124; &#91;x&#93; ||| &amp; ||| 1 "), "{table}");
}
