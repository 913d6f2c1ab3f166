//! The full search: it scores every bead in the band, and picks the path to report.

use std::ops::Range;

use super::band::Band;
use super::bead_features::{for_each_bead, omission_features, weighted_sum, word_support};
use super::document::DocumentPair;
use super::lattice::{self, OmissionScores, StepScores};
use super::search_space::SearchSpace;
use super::step::{BEAD_SHAPES, Step};
use super::weights::FITTED_WEIGHTS;

/// A less likely bead is not worth proposing.
const MIN_CONFIDENCE: f32 = 0.2;

/// Sentences that translate each other, or one sentence with nothing on the other side.
#[derive(Clone, Debug, PartialEq)]
pub struct Bead {
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// The probability of this very bead, over all paths. It is 0 for a sentence that is left alone.
    pub confidence: f32,
}

/// Returns the best beads in a band.
pub fn search_band(documents: &DocumentPair, search: &SearchSpace) -> Vec<Bead> {
    let edge_count = search.band.node_count() * BEAD_SHAPES.len();
    let mut beads = vec![f32::NEG_INFINITY; edge_count];
    let mut support = vec![0.0; edge_count];
    for_each_bead(documents, search, |edge, features| {
        beads[edge] = weighted_sum(features, &FITTED_WEIGHTS);
        support[edge] = word_support(features);
    });
    let gaps = [0, 1].map(|side| {
        let omission_scores = |sentence| {
            [false, true].map(|opens_run| {
                weighted_sum(&omission_features(documents, side, sentence, opens_run), &FITTED_WEIGHTS)
            })
        };
        (0..documents.sides[side].len()).map(omission_scores).collect()
    });
    decode(&search.band, &StepScores { beads, gaps }, &support)
}

/// Returns the path with the most beads that are expected to be right.
///
/// Among unrelated sentences some always fit by length. So a run of beads whose words give it no
/// `support`, all taken together, is left unaligned.
pub fn decode(band: &Band, scores: &StepScores, support: &[f32]) -> Vec<Bead> {
    let (_, posteriors) = lattice::posteriors(band, scores);
    let edge_at = |i, j, shape: usize| -> usize {
        band.index(i, j).expect("a node of the band") * BEAD_SHAPES.len() + shape
    };
    let expected_gain = |i, j, shape| {
        let edge = edge_at(i, j, shape);
        if scores.beads[edge].is_finite() {
            posteriors.beads[edge] - MIN_CONFIDENCE
        } else {
            f32::NEG_INFINITY
        }
    };
    let free_omissions = OmissionScores { within_run: 0.0, opening_run: 0.0 };
    let path = lattice::best_path(band, BEAD_SHAPES.len(), expected_gain, free_omissions);

    let edge_of = |step: &Step| Some(edge_at(step.first.end, step.second.end, step.shape?));
    let mut beads = Vec::new();
    for run in path.chunk_by(|step, next| step.is_bead() && next.is_bead()) {
        let is_supported = run.iter().filter_map(edge_of).map(|edge| support[edge]).sum::<f32>() > 0.0;
        for step in run {
            match edge_of(step) {
                Some(edge) if is_supported => {
                    let confidence = posteriors.beads[edge].min(1.0);
                    beads.push(Bead { first: step.first.clone(), second: step.second.clone(), confidence });
                }
                _ => push_unaligned(step, &mut beads),
            }
        }
    }
    beads
}

/// Gives each sentence of `step` a bead of its own.
fn push_unaligned(Step { first, second, .. }: &Step, beads: &mut Vec<Bead>) {
    for i in first.clone() {
        beads.push(Bead { first: i..i + 1, second: second.start..second.start, confidence: 0.0 });
    }
    for j in second.clone() {
        beads.push(Bead { first: first.end..first.end, second: j..j + 1, confidence: 0.0 });
    }
}
