//! What speaks for or against a bead, or against leaving a sentence alone.

use std::ops::Range;

use super::Search;
use super::document::{Documents, Ending, Line};
use super::lattice::SHAPES;
use super::sketch::Style;
use super::words::WordScorer;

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

/// A bead whose lengths are this far from fitting is not scored, unless it is one to one. The
/// more it merges, the better it must fit.
const WORST_DEVIATION: f32 = 7.0;

/// Calls `visit` with the number of each edge of the lattice that could be a bead, and its features.
pub fn each_bead(documents: &Documents, search: &Search, mut visit: impl FnMut(usize, &Features)) {
    let mut words = WordScorer::new(documents);
    for (node, i, j) in search.band.nodes().filter(|(_, i, _)| *i > 0) {
        if j == search.band.row(i).start {
            words.advance_to(i - 1);
        }
        for (shape, size) in
            SHAPES.into_iter().enumerate().filter(|(_, size)| search.band.before(i, j, *size).is_some())
        {
            if let Some(features) =
                features(documents, search.style, &mut words, [i - size.0..i, j - size.1..j])
            {
                visit(node * SHAPES.len() + shape, &features);
            }
        }
    }
}

/// Above 0 where the words of a bead match more than those of unrelated sentences do.
pub fn support(features: &Features) -> f32 {
    features[Feature::Placed as usize] + 0.15 * features[Feature::Matchable as usize] + 0.3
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

fn features(
    documents: &Documents,
    style: Style,
    words: &mut WordScorer,
    spans: [Range<usize>; 2],
) -> Option<Features> {
    let lines = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
    let lengths = lines.map(|lines| lines.iter().map(|line| line.length).sum::<f32>());
    let merged = (lines[0].len() + lines[1].len() - 2) as f32;
    let copy = merged == 0.0 && lines[0][0].hash == lines[1][0].hash;
    let deviation = if copy { 0.0 } else { style.deviation(lengths[0], lengths[1]) };
    if deviation > WORST_DEVIATION - merged.min(3.0) * 0.7 && merged > 0.0 {
        return None;
    }
    let loose = style.looseness - 0.15;
    let words = words.of(&spans, lengths);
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
