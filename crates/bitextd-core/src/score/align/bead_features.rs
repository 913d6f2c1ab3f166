//! What speaks for or against a bead, or against leaving a sentence alone.

use std::ops::Range;

use strum::{EnumCount, VariantNames};

use super::document::{DocumentPair, Ending, SentenceSummary};
use super::search_space::SearchSpace;
use super::step::BEAD_SHAPES;
use super::style::{TranslationStyle, USUAL_LOOSENESS};
use super::word_evidence::WordScorer;

#[derive(Clone, Copy, EnumCount, VariantNames)]
enum Feature {
    // These describe the shape. "If loose" is the feature times how loose the translator's style is.
    Bead,
    Merged,
    MergedAtAll,
    MergedIfLoose,
    Length,
    // These describe the words, as `WordEvidence` explains.
    Placed,
    PlacedIfLoose,
    PlacedCapped,
    Unplaced,
    Matched,
    Matchable,
    MatchableIfLoose,
    Idle,
    // These describe punctuation and layout.
    MarkEnding,
    MarkMissing,
    MarkQuoteOpens,
    MarkQuoteCloses,
    MarkQuoteInside,
    ParagraphOpens,
    ParagraphInside,
    // These describe a sentence that is left alone.
    Omitted,
    OmissionOpens,
    OmissionOpensLong,
}

pub const FEATURE_NAMES: [&str; Feature::COUNT] =
    *Feature::VARIANTS.first_chunk().expect("each feature has a name");

pub type BeadFeatures = [f32; FEATURE_NAMES.len()];

/// A bead whose lengths are this far from fitting is not scored, unless it is one to one. The
/// more it merges, the better it must fit.
const MAX_DEVIATION: f32 = 7.0;

/// Calls `visit` with the number of each edge of the lattice that could be a bead, and its features.
pub fn for_each_bead(
    documents: &DocumentPair,
    search: &SearchSpace,
    mut visit: impl FnMut(usize, &BeadFeatures),
) {
    let mut word_scorer = WordScorer::new(documents);
    for (node, i, j) in search.band.nodes().filter(|(_, i, _)| *i > 0) {
        if j == search.band.row(i).start {
            word_scorer.advance_to(i - 1);
        }
        for (shape, (down, across)) in BEAD_SHAPES.into_iter().enumerate() {
            if search.band.before(i, j, (down, across)).is_none() {
                continue;
            }
            let spans = [i - down..i, j - across..j];
            if let Some(features) = bead_features(documents, search.style, &mut word_scorer, spans) {
                visit(node * BEAD_SHAPES.len() + shape, &features);
            }
        }
    }
}

pub fn weighted_sum(features: &BeadFeatures, weights: &BeadFeatures) -> f32 {
    features.iter().zip(weights).map(|(value, weight)| value * weight).sum()
}

/// The result is above 0 where the words of a bead match more than those of unrelated sentences do.
pub fn word_support(features: &BeadFeatures) -> f32 {
    features[Feature::Placed as usize] + 0.15 * features[Feature::Matchable as usize] + 0.3
}

pub fn omission_features(
    documents: &DocumentPair,
    side: usize,
    sentence: usize,
    opens_run: bool,
) -> BeadFeatures {
    let summary = &documents.sides[side][sentence];
    let mut features = [0.0; FEATURE_NAMES.len()];
    features[Feature::Omitted as usize] = 1.0;
    if opens_run {
        features[Feature::OmissionOpens as usize] = 1.0;
        features[Feature::OmissionOpensLong as usize] = (summary.length / 80.0 + 0.05).ln();
    }
    features
}

/// Returns `None` for a merged bead whose lengths fit too badly to be worth scoring.
fn bead_features(
    documents: &DocumentPair,
    style: TranslationStyle,
    word_scorer: &mut WordScorer,
    spans: [Range<usize>; 2],
) -> Option<BeadFeatures> {
    let summaries = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
    let lengths = summaries.map(|summaries| summaries.iter().map(|summary| summary.length).sum::<f32>());
    let merges = (summaries[0].len() + summaries[1].len() - 2) as f32;
    let is_copy = merges == 0.0 && summaries[0][0].hash == summaries[1][0].hash;
    let deviation = if is_copy { 0.0 } else { style.deviation(lengths[0], lengths[1]) };
    if deviation > MAX_DEVIATION - merges.min(3.0) * 0.7 && merges > 0.0 {
        return None;
    }
    let extra_looseness = style.looseness - USUAL_LOOSENESS;
    let words = word_scorer.evidence(&spans, lengths);
    let opening = summaries.map(|side| &side[0]);
    let closing = summaries.map(|side| &side[side.len() - 1]);
    let neighbours = || summaries.iter().flat_map(|summaries| summaries.iter().zip(&summaries[1..]));
    let count_neighbours = |test: fn(&SentenceSummary, &SentenceSummary) -> bool| {
        neighbours().filter(|(a, b)| test(a, b)).count() as f32
    };
    let agreement = |a: bool, b: bool| if a != b { -1.0 } else { f32::from(a) };

    let mut features = [0.0; FEATURE_NAMES.len()];
    let mut set = |feature: Feature, value: f32| features[feature as usize] = value;
    set(Feature::Bead, 1.0);
    set(Feature::Merged, merges);
    set(Feature::MergedAtAll, merges.min(1.0));
    set(Feature::MergedIfLoose, merges * extra_looseness);
    set(Feature::Length, (1.0 + 0.25 * deviation * deviation).ln());
    set(Feature::Placed, words.placed);
    set(Feature::PlacedIfLoose, words.placed * extra_looseness);
    set(Feature::PlacedCapped, words.capped);
    set(Feature::Unplaced, words.unplaced);
    set(Feature::Matched, words.matched);
    set(Feature::Matchable, words.matchable);
    set(Feature::MatchableIfLoose, words.matchable * extra_looseness);
    set(Feature::Idle, words.idle);
    set(Feature::MarkEnding, f32::from(closing[0].ending == closing[1].ending));
    set(Feature::MarkMissing, count_neighbours(|a, _| a.ending == Ending::Open));
    let [quoted, other_quoted] =
        summaries.map(|summaries| summaries.iter().any(|summary| summary.opens_quote));
    set(Feature::MarkQuoteOpens, agreement(quoted, other_quoted));
    set(Feature::MarkQuoteCloses, agreement(closing[0].closes_quote, closing[1].closes_quote));
    set(Feature::MarkQuoteInside, count_neighbours(|a, _| a.closes_quote));
    if let (Some(a), Some(b)) = (opening[0].opens_paragraph, opening[1].opens_paragraph) {
        set(Feature::ParagraphOpens, f32::from(a != b));
    }
    set(Feature::ParagraphInside, count_neighbours(|_, b| b.opens_paragraph == Some(true)));
    Some(features)
}
