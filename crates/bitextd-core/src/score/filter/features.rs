//! The numbers that the classifier sees. A classifier file names its features, so that a new
//! feature leaves old files valid; the meaning of a name never changes.
//!
//! A word that the models do not know counts neither for a pair nor against it.

use std::sync::LazyLock;

use super::classifier::Fluency;
use super::{Analysis, TextMeasures};
use crate::models::lexicon::{Sentence, Word};
use crate::text::{Kind, Words};

const OF_THE_PAIR: [&str; 12] = [
    "match_degree",
    "length_ratio",
    "length_deviation",
    "size",
    "numbers_shared",
    "numbers_unshared",
    "copied",
    "same_ending",
    "extra_sentences",
    "fluency_gap",
    "crossings",
    "names_differ",
];

const OF_EACH_SIDE: [&str; 23] = [
    "coverage",
    "lexical",
    "vectors",
    "linked",
    "head_coverage",
    "tail_coverage",
    "missing",
    "longest_gap",
    "names_missing",
    "unknown",
    "in_lexicon",
    "in_vectors",
    "unmatched",
    "likelihood",
    "order",
    "fluency",
    "parse_margin",
    "foreign_words",
    "small_words",
    "ends_sentence",
    "dangles",
    "stray_marks",
    "letters",
];

pub const COUNT: usize = OF_THE_PAIR.len() + 2 * OF_EACH_SIDE.len();

pub type Features = [f32; COUNT];

/// "first" is the side that is not English.
pub static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let sided =
        ["first", "second"].into_iter().flat_map(|side| OF_EACH_SIDE.map(|name| format!("{side}_{name}")));
    OF_THE_PAIR.map(String::from).into_iter().chain(sided).collect()
});

/// A word with less affinity to every word of the other side has no counterpart.
const UNMATCHED: f32 = 0.18;

/// The best that a word finds on the other side.
#[derive(Clone, Copy, Default)]
struct Best {
    affinity: f32,
    probability: f32,
    meaning: f32,
    spelling: f32,
    /// The affinity of its best link.
    linked: f32,
}

pub fn measure(
    sides: [&Words; 2],
    reading: &TextMeasures,
    analysis: &Analysis,
    fluency: &[Fluency; 2],
) -> Features {
    let best = best_matches(analysis);
    let tree = |side: usize| analysis.trees.as_ref().map(|trees| &trees[side]);
    let fluent = [0, 1].map(|side| {
        tree(side).map_or(0.0, |tree| fluency[side].of(sides[side], &analysis.sentences[side], &tree.tags))
    });
    let marks = sides.map(Marks::of);
    let names_missing = [0, 1].map(|side| {
        // Names of one kind have like vectors, so a name needs more than that.
        let lacks = |best: &Best| best.spelling < 0.3 && best.probability < 0.03 && best.meaning < 0.65;
        let names = analysis.sentences[side]
            .words
            .iter()
            .zip(&best[side])
            .filter(|(word, best)| word.name_like && lacks(best));
        (names.count().min(6) as f32).ln_1p()
    });
    let known = analysis.sentences.each_ref().map(known_shares);
    let size = 0.5 * (reading.widths[0] + reading.widths[1]);
    let of_the_pair: [f32; OF_THE_PAIR.len()] = [
        analysis.match_degree.unwrap_or(0.5),
        reading.length_ratio,
        reading.length_ratio.abs() * (size / 100.0).min(2.0).sqrt(),
        size.clamp(5.0, 400.0).ln(),
        (reading.numbers.shared.min(8) as f32).ln_1p(),
        (reading.numbers.unshared.min(4) as f32).ln_1p(),
        reading.copied[0].max(reading.copied[1]),
        f32::from(marks[0].ending == marks[1].ending),
        (marks[1].inner_stops as f32 - marks[0].inner_stops as f32).clamp(-2.0, 2.0),
        fluent[1] - fluent[0],
        crossings(&analysis.linking.links),
        names_missing[0].min(names_missing[1]),
    ];
    let of_a_side = |side: usize| -> [f32; OF_EACH_SIDE.len()] {
        let (sentence, best) = (&analysis.sentences[side], &best[side]);
        let words = || sentence.words.iter().zip(best);
        let third = sentence.len().div_ceil(3);
        let missing =
            |(word, best): (&Word, &Best)| telling(word, best) * (1.0 - best.affinity / UNMATCHED).max(0.0);
        let plain = || sentence.words.iter().filter(|word| matches!(word.kind, Kind::Word | Kind::Han));
        let share =
            |test: fn(&&Word) -> bool| plain().filter(test).count() as f32 / (plain().count() + 1) as f32;
        [
            mean(words(), |best| best.affinity),
            mean(words(), |best| best.probability.sqrt()),
            mean(words(), |best| best.meaning),
            mean(words(), |best| best.linked),
            mean(words().take(third), |best| best.linked),
            mean(words().rev().take(third), |best| best.linked),
            words().map(missing).sum::<f32>().ln_1p(),
            longest_gap(sentence, best).ln_1p(),
            names_missing[side],
            share(|word| word.is_unknown()),
            known[side][0],
            known[side][1],
            unmatched(words(), known[1 - side]),
            analysis.linking.likelihood[side],
            analysis.linking.order[side],
            fluent[side],
            tree(side).map_or(0.0, |tree| tree.parse_margin),
            reading.languages[side].foreign_words.min(2) as f32,
            share(|word| word.frequency > 1e-3),
            f32::from(marks[side].ending.is_some()),
            f32::from(
                sentence.words.last().is_some_and(|word| word.kind != Kind::Mark && !word.is_content())
                    || marks[side].pauses,
            ),
            marks[side].stray.min(2) as f32,
            reading.letters[side].min(0.8),
        ]
    };
    let mut all = of_the_pair.into_iter().chain(of_a_side(0)).chain(of_a_side(1));
    std::array::from_fn(|_| all.next().expect("as many values as names"))
}

fn best_matches(analysis: &Analysis) -> [Vec<Best>; 2] {
    let evidence = &analysis.evidence;
    let mut affinities = Vec::new();
    evidence.affinities(&mut affinities);
    let [rows, columns] = analysis.sentences.each_ref().map(Sentence::len);
    let mut best = [vec![Best::default(); rows], vec![Best::default(); columns]];
    let mut column_best = vec![0.0f32; columns];
    let mut note = |tables: [&[f32]; 2], field: fn(&mut Best) -> &mut f32| {
        column_best.fill(0.0);
        let rows = tables[0].chunks_exact(columns.max(1)).zip(tables[1].chunks_exact(columns.max(1)));
        for (own, (for_first, for_second)) in best[0].iter_mut().zip(rows) {
            // None is negative, so their bits order as they do, and integers have a vector maximum.
            *field(own) =
                f32::from_bits(for_first.iter().map(|value| value.to_bits() as i32).fold(0, i32::max) as u32);
            column_best
                .iter_mut()
                .zip(for_second)
                .for_each(|(most, value)| *most = if *value > *most { *value } else { *most });
        }
        best[1].iter_mut().zip(&column_best).for_each(|(own, most)| *field(own) = *most);
    };
    note([&affinities; 2], |best| &mut best.affinity);
    note([&evidence.meaning; 2], |best| &mut best.meaning);
    note([&evidence.spelling; 2], |best| &mut best.spelling);
    note([&evidence.forward, &evidence.backward], |best| &mut best.probability);
    for (i, j) in analysis.linking.links.iter().map(|(i, j)| (usize::from(*i), usize::from(*j))) {
        for (side, word) in [i, j].into_iter().enumerate() {
            best[side][word].linked = best[side][word].linked.max(affinities[i * columns + j]);
        }
    }
    best
}

/// How much a word's match, or the lack of one, tells.
fn telling(word: &Word, best: &Best) -> f32 {
    let known = if word.kind == Kind::Number {
        1.0
    } else {
        0.1 + 0.4 * f32::from(word.listed) + 0.5 * word.familiarity
    };
    word.weight() * known.max(best.affinity)
}

/// How well the lexicon knows a word, and whether the vectors do.
fn known_by(word: &Word) -> [f32; 2] {
    [word.familiarity, f32::from(word.listed)]
}

/// How much of what a sentence says is in words that the lexicon knows, and that the vectors do.
fn known_shares(sentence: &Sentence) -> [f32; 2] {
    let words = || sentence.words.iter().filter(|word| matches!(word.kind, Kind::Word | Kind::Han));
    let all = 0.1 + words().map(Word::weight).sum::<f32>();
    [0, 1].map(|model| words().map(|word| word.weight() * known_by(word)[model]).sum::<f32>() / all)
}

/// The share of a sentence that has no match, although one model knows both it and the other side.
/// Unlike the other measures of coverage, it is as low for a good pair with no lexicon as with one.
fn unmatched<'a>(words: impl Iterator<Item = (&'a Word, &'a Best)>, other_side: [f32; 2]) -> f32 {
    let (sum, all) =
        words.filter(|(word, _)| word.kind != Kind::Mark).fold((0.0, 1.0), |(sum, all), (word, best)| {
            let [by_lexicon, by_vectors] = [0, 1].map(|model| known_by(word)[model] * other_side[model]);
            let weight = word.weight().sqrt();
            (sum + weight * by_lexicon.max(by_vectors) * (1.0 - 2.0 * best.affinity).max(0.0), all + weight)
        });
    sum / all
}

/// Drawn toward a middling value, where few words tell anything.
fn mean<'a>(words: impl Iterator<Item = (&'a Word, &'a Best)>, value: fn(&Best) -> f32) -> f32 {
    let (sum, weight) = words.fold((0.3 * 0.35, 0.3), |(sum, weight), (word, best)| {
        let telling = telling(word, best);
        (sum + telling * value(best), weight + telling)
    });
    sum / weight
}

/// The most that a stretch of words says with hardly a link: a clause that was added or left out.
fn longest_gap(sentence: &Sentence, best: &[Best]) -> f32 {
    let (mut longest, mut current) = (0.0f32, 0.0f32);
    for (word, best) in sentence.words.iter().zip(best) {
        current = (current + (telling(word, best) + 0.15) * (1.0 - 4.0 * best.linked).max(-2.0)).max(0.0);
        longest = longest.max(current);
    }
    longest
}

/// The share of successive links that jump back, or far ahead.
fn crossings(links: &[(u16, u16)]) -> f32 {
    let jumps =
        links.windows(2).filter(|pair| pair[1].1 + 1 < pair[0].1 || pair[1].1 > pair[0].1 + 5).count();
    (jumps as f32 + 0.3) / (links.len() + 1) as f32
}

/// What punctuation says of whether a text is whole and in order.
struct Marks {
    ending: Option<char>,
    /// Whether it ends in a comma.
    pauses: bool,
    inner_stops: u32,
    /// Marks where none belongs: a stop before a small letter, a comma at the start or beside another.
    stray: u32,
}

impl Marks {
    fn of(words: &Words) -> Self {
        let mark = |n: usize| words.folded(n).chars().next().filter(|_| words.tokens()[n].kind == Kind::Mark);
        let is_stop = |n: usize| matches!(mark(n), Some('.' | '?' | '!' | '…'));
        let last = (0..words.len()).rfind(|n| !matches!(mark(*n), Some('"' | '\'' | ')' | '*'))).unwrap_or(0);
        let has_capitals = words.text().contains(|c: char| c.is_ascii_uppercase());
        let (mut inner_stops, mut stray) = (0, u32::from(mark(0) == Some(',')));
        for n in 0..last {
            let after_word = n > 0 && (words.tokens()[n - 1].span().len() > 2 || mark(n - 1).is_some());
            if is_stop(n) && after_word && words.tokens()[n + 1].kind != Kind::Number {
                let small = has_capitals
                    && words.surface(n) == "."
                    && words.surface(n + 1).starts_with(char::is_lowercase);
                *(if small { &mut stray } else { &mut inner_stops }) += 1;
            }
            stray += u32::from(mark(n) == Some(',') && matches!(mark(n + 1), Some(',' | '.')));
        }
        Marks {
            ending: mark(last).filter(|_| is_stop(last)),
            pauses: mark(last) == Some(','),
            inner_stops,
            stray,
        }
    }
}
