//! What speaks for or against a bead, or against leaving a sentence alone.

use std::ops::Range;

use hashbrown::HashMap;

use super::Search;
use super::document::{Documents, Ending, Line};
use super::lattice::SHAPES;
use super::matches::{Match, Matcher};
use crate::text::Kind;

macro_rules! features {
    ($($name:ident),* $(,)?) => {
        #[derive(Clone, Copy)]
        enum Feature { $($name),* }
        pub const NAMES: [&str; [$(Feature::$name),*].len()] = [$(stringify!($name)),*];
    };
}

features![
    // The shape.
    Bead,
    Merged,
    MergedAtAll,
    MergedIfLoose,
    Length,
    // The words: see `WordEvidence`.
    Placed,
    PlacedIfLoose,
    PlacedCapped,
    Unplaced,
    Matched,
    Matchable,
    MatchableIfLoose,
    Idle,
    // Punctuation and layout.
    MarkEnding,
    MarkMissing,
    MarkQuoteOpens,
    MarkQuoteCloses,
    MarkQuoteInside,
    ParagraphOpens,
    ParagraphInside,
    Omitted,
    OmissionOpens,
    OmissionOpensLong,
];

pub type Features = [f32; NAMES.len()];

/// A bead whose lengths are this far from fitting is not scored, unless it is one to one.
const WORST_DEVIATION: f32 = 7.0;

/// How a term's matches are weighed.
#[derive(Clone, Copy)]
struct Odds {
    /// The probability that a translation of its sentence has a match for it.
    matchable: f32,
    /// That probability over the chance that any one token matches it.
    gain: f32,
    weight: f32,
}

fn odds(documents: &Documents, side: usize, line: &Line) -> Vec<Odds> {
    let (known, unknown, number) = (knob!("L_KNOWN", 0.6), knob!("L_UNK", 0.2), knob!("L_NUM", 0.7));
    let each = line.sentence.words.iter().zip(&line.sentence.vectors).zip(&line.terms).map(
        |((word, vector), term)| {
            let counts = documents.counts[term.spelling as usize];
            let matchable = match word.kind {
                Kind::Mark => knob!("L_MARK", 0.3),
                _ if counts[1 - side] > 0 => number,
                _ if word.listed || word.familiarity >= 0.5 => known,
                _ if vector.exists() || word.familiarity > 0.0 => unknown,
                _ => 0.1 * unknown,
            };
            let here = (counts[side] - 1) as f32 / (documents.tokens[side] + 200) as f32;
            let chance =
                knob!("CH_F", 1.0) * word.frequency + knob!("CH_D", 1.0) * here + knob!("CH_0", 5e-4);
            Odds { matchable, gain: matchable / chance, weight: matchable / (1.0 + chance / 2e-3) }
        },
    );
    each.collect()
}

/// What the words of a bead's sentences have found on its other side.
#[derive(Clone, Copy, Default)]
struct Found {
    affinity: f32,
    /// Affinity times how usual it is for a translation to stand that far away.
    placed: f32,
}

struct BeadScorer<'a> {
    documents: &'a Documents<'a>,
    search: &'a Search,
    odds: [Vec<Vec<Odds>>; 2],
    matcher: Matcher,
    /// For the last few sentences of the first side: where their matches with each of the second are.
    cells: [(HashMap<usize, Range<usize>>, Vec<Match>); 8],
    found: [Vec<Found>; 2],
}

/// Calls `visit` with the number of each edge of the lattice that could be a bead, and its features.
pub fn each_bead(documents: &Documents, search: &Search, mut visit: impl FnMut(usize, &Features)) {
    let odds =
        [0, 1].map(|side| documents.sides[side].iter().map(|line| odds(documents, side, line)).collect());
    let (matcher, cells, found) = Default::default();
    let mut scorer = BeadScorer { documents, search, odds, matcher, cells, found };
    for (node, i, j) in search.band.nodes().filter(|(_, i, _)| *i > 0) {
        if j == search.band.row(i).start {
            let (places, matches) = &mut scorer.cells[(i - 1) % scorer.cells.len()];
            places.clear();
            matches.clear();
        }
        for (shape, size) in
            SHAPES.into_iter().enumerate().filter(|(_, size)| search.band.before(i, j, *size).is_some())
        {
            if let Some(features) = scorer.features([i - size.0..i, j - size.1..j]) {
                visit(node * SHAPES.len() + shape, &features);
            }
        }
    }
}

/// Above 0 where the words of a bead match more than those of unrelated sentences do.
pub fn support(features: &Features) -> f32 {
    features[Feature::Placed as usize]
        + knob!("SUPPORT", 0.3) * features[Feature::Matchable as usize]
        + knob!("SUP0", 0.3)
}

pub fn omission(documents: &Documents, side: usize, n: usize, opens: bool) -> Features {
    let line = &documents.sides[side][n];
    let mut features = [0.0; NAMES.len()];
    features[Feature::Omitted as usize] = 1.0;
    if opens {
        features[Feature::OmissionOpens as usize] = 1.0;
        features[Feature::OmissionOpensLong as usize] = (line.length / 80.0 + 0.05).ln();
    }
    features
}

impl BeadScorer<'_> {
    fn features(&mut self, spans: [Range<usize>; 2]) -> Option<Features> {
        let (documents, style) = (self.documents, self.search.style);
        let lines = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
        let lengths = lines.map(|lines| lines.iter().map(|line| line.length).sum::<f32>());
        let merged = (lines[0].len() + lines[1].len() - 2) as f32;
        let copy = merged == 0.0 && lines[0][0].hash == lines[1][0].hash;
        let deviation = if copy { 0.0 } else { style.deviation(lengths[0], lengths[1]) };
        if deviation > WORST_DEVIATION - merged.min(3.0) * knob!("PRUNE", 0.7) && merged > 0.0 {
            return None;
        }
        let loose = style.looseness - 0.15;
        let words = self.words(&spans, lengths);
        let [first, last] = [lines.map(|lines| &lines[0]), lines.map(|lines| &lines[lines.len() - 1])];
        let inner = || lines.iter().flat_map(|lines| lines.iter().zip(&lines[1..]));
        let inner_count = |test: fn(&Line, &Line) -> bool| inner().filter(|(a, b)| test(a, b)).count() as f32;
        let agreement = |a: bool, b: bool| if a != b { -1.0 } else { f32::from(a) };

        let mut features = [0.0; NAMES.len()];
        let mut set = |feature: Feature, value: f32| features[feature as usize] = value;
        set(Feature::Bead, 1.0);
        set(Feature::Merged, merged);
        set(Feature::MergedAtAll, merged.min(1.0));
        set(Feature::MergedIfLoose, merged * loose);
        set(Feature::Length, (1.0 + 0.25 * deviation * deviation).ln());
        set(Feature::Placed, words.placed);
        set(Feature::PlacedIfLoose, words.placed * loose);
        set(Feature::PlacedCapped, words.capped);
        set(Feature::Unplaced, words.unplaced);
        set(Feature::Matched, words.matched);
        set(Feature::Matchable, words.matchable);
        set(Feature::MatchableIfLoose, words.matchable * loose);
        set(Feature::Idle, words.idle);
        set(Feature::MarkEnding, f32::from(last[0].ending == last[1].ending));
        set(Feature::MarkMissing, inner_count(|a, _| a.ending == Ending::Open));
        let [quoted, other_quoted] = lines.map(|lines| lines.iter().any(|line| line.quotes[0]));
        set(Feature::MarkQuoteOpens, agreement(quoted, other_quoted));
        set(Feature::MarkQuoteCloses, agreement(last[0].quotes[1], last[1].quotes[1]));
        set(Feature::MarkQuoteInside, inner_count(|a, _| a.quotes[1]));
        if let (Some(a), Some(b)) = (first[0].opens_paragraph, first[1].opens_paragraph) {
            set(Feature::ParagraphOpens, f32::from(a != b));
        }
        set(Feature::ParagraphInside, inner_count(|_, b| b.opens_paragraph == Some(true)));
        Some(features)
    }

    fn words(&mut self, spans: &[Range<usize>; 2], lengths: [f32; 2]) -> WordEvidence {
        let documents = self.documents;
        let lines = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
        for side in 0..2 {
            self.found[side].clear();
            self.found[side].resize(lines[side].iter().map(|line| line.terms.len()).sum(), Found::default());
        }
        let distances = documents.knowledge.distances();
        let scales = lengths.map(|length| distances.len() as f32 / length.max(1.0));
        let mut before = [(0, 0.0); 2];
        for (i, first) in spans[0].clone().zip(lines[0]) {
            let (places, matches) = &mut self.cells[i % self.cells.len()];
            before[1] = (0, 0.0);
            for (j, second) in spans[1].clone().zip(lines[1]) {
                let cell = places.entry(j).or_insert_with(|| {
                    let start = matches.len();
                    self.matcher.matches(documents, first, second, matches);
                    start..matches.len()
                });
                for found in &matches[cell.clone()] {
                    let terms = found.terms.map(usize::from);
                    let apart = (before[0].1 + first.terms[terms[0]].place) * scales[0]
                        - (before[1].1 + second.terms[terms[1]].place) * scales[1];
                    let placed = found.affinity * distances[(apart.abs() as usize).min(distances.len() - 1)];
                    for side in 0..2 {
                        let best = &mut self.found[side][before[side].0 + terms[side]];
                        *best = Found {
                            affinity: best.affinity.max(found.affinity),
                            placed: best.placed.max(placed),
                        };
                    }
                }
                before[1] = (before[1].0 + second.terms.len(), before[1].1 + second.length);
            }
            before[0] = (before[0].0 + first.terms.len(), before[0].1 + first.length);
        }

        let mut evidence = WordEvidence::default();
        for side in 0..2 {
            let share = 1.0
                / (lines[1 - side].iter().map(|line| line.tokens).sum::<usize>() as f32 + knob!("TOK0", 2.0));
            let mut found = self.found[side].iter();
            for odds in &self.odds[side][spans[side].clone()] {
                // A product of at most 96 ratios, each under 1,000, fits 64 bits.
                let (mut placed, mut unplaced, mut matched, mut matchable) = (1.0f64, 1.0f64, 0.0, 0.0);
                for (odds, found) in odds.iter().zip(&mut found) {
                    placed *= f64::from(1.0 - odds.matchable + odds.gain * share * found.placed);
                    unplaced *= f64::from(1.0 - odds.matchable + odds.gain * share * found.affinity);
                    matched += odds.weight * found.affinity;
                    matchable += odds.weight;
                }
                let placed = placed.ln() as f32;
                evidence.placed += placed;
                evidence.unplaced += unplaced.ln() as f32;
                evidence.matched += matched;
                evidence.matchable += matchable;
                evidence.capped += (placed / 3.0).clamp(-1.0, 1.0);
                if spans[side].len() > 1 {
                    evidence.idle += 1.0 / (1.0 + 3.0 * matched);
                }
            }
        }
        evidence
    }
}

#[derive(Default)]
struct WordEvidence {
    /// The log of how much likelier the words are in a translation than in unrelated text.
    placed: f32,
    /// The same, blind to where the words stand.
    unplaced: f32,
    /// The same with a bound for each sentence, since its words are not independent.
    capped: f32,
    /// The weight of the words that have a match, and of all that could have one.
    matched: f32,
    matchable: f32,
    /// How many of the merged sentences have next to no match.
    idle: f32,
}
