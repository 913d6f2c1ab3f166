//! Sentence alignment, in time and memory that grow in step with the documents.
//!
//! Anchors cut the documents into fragments, a cheap search sketches a path through each, and the
//! full bead score is spent only near that path. Every sentence ends in exactly one bead.

mod anchors;
pub mod band;
pub mod beads;
mod cooccurrence;
mod document;
pub mod lattice;
mod matches;
mod sketch;
pub mod weights;
mod words;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::models::lexicon::WordModels;
use band::Band;
use beads::Features;
pub use document::{Documents, Unit};
use lattice::{SHAPES, Scores, Step};
use sketch::Style;
use weights::FITTED;

/// A less likely bead is not worth proposing.
const LEAST_CONFIDENCE: f32 = 0.2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// False searches a wide band around the diagonal, which a long omission may leave.
    pub anchors: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { anchors: true }
    }
}

/// Sentences that translate each other, or one sentence with nothing on the other side.
#[derive(Clone, Debug, PartialEq)]
pub struct Bead {
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// The probability of this very bead, over all paths. 0 for a sentence that is left alone.
    pub confidence: f32,
}

#[derive(Debug, Default)]
pub struct Alignment {
    pub beads: Vec<Bead>,
    pub anchors: Vec<(usize, usize)>,
}

/// Where the path is to be looked for.
pub struct Search {
    pub band: Band,
    pub style: Style,
    pub anchors: Vec<(usize, usize)>,
}

pub fn align(word_models: &WordModels, first: &[Unit], second: &[Unit], settings: &Settings) -> Alignment {
    let mut documents = Documents::new(word_models, first, second);
    let search = narrow(&mut documents, settings);
    let beads = search_band(&documents, &search);
    Alignment { beads, anchors: search.anchors }
}

/// Finds the band that the path lies in, and learns what the documents tell of their own words.
pub fn narrow(documents: &mut Documents, settings: &Settings) -> Search {
    let anchors = if settings.anchors { anchors::find(documents) } else { Vec::new() };
    let (path, style) = sketch::sketch(documents, &anchors);
    cooccurrence::learn_partners(documents, &path);
    Search { band: Band::around(&path, &anchors), style, anchors }
}

pub fn weigh(features: &Features, weights: &Features) -> f32 {
    features.iter().zip(weights).map(|(value, weight)| value * weight).sum()
}

/// The best beads in a band.
pub fn search_band(documents: &Documents, search: &Search) -> Vec<Bead> {
    let mut beads = vec![f32::NEG_INFINITY; search.band.node_count() * SHAPES.len()];
    let mut support = vec![0.0; beads.len()];
    beads::each_bead(documents, search, |edge, features| {
        (beads[edge], support[edge]) = (weigh(features, &FITTED), beads::support(features));
    });
    let gaps = [0, 1].map(|side| {
        let omission =
            |n| [false, true].map(|opens| weigh(&beads::omission(documents, side, n, opens), &FITTED));
        (0..documents.sides[side].len()).map(omission).collect()
    });
    decode(&search.band, &Scores { beads, gaps }, &support)
}

/// The path with the most beads that are expected to be right.
///
/// Among unrelated sentences some always fit by length. So a run of beads whose words give it no
/// `support`, all taken together, is left unaligned.
pub fn decode(band: &Band, scores: &Scores, support: &[f32]) -> Vec<Bead> {
    let (_, posteriors) = lattice::posteriors(band, scores);
    let edge = |i, j, shape: usize| -> usize {
        band.index(i, j).expect("a node of the band") * SHAPES.len() + shape
    };
    let worth = |i, j, shape| match edge(i, j, shape) {
        edge if scores.beads[edge].is_finite() => posteriors.beads[edge] - LEAST_CONFIDENCE,
        _ => f32::NEG_INFINITY,
    };
    let edge = |step: &Step| Some(edge(step.first.end, step.second.end, step.shape?));
    let mut beads = Vec::new();
    for run in lattice::best_path(band, SHAPES.len(), worth, [0.0; 2])
        .chunk_by(|a, b| a.shape.and(b.shape).is_some())
    {
        let supported = run.iter().filter_map(edge).map(|edge| support[edge]).sum::<f32>() > 0.0;
        for step in run {
            let (first, second) = (step.first.clone(), step.second.clone());
            match edge(step).filter(|_| supported) {
                Some(edge) => beads.push(Bead { first, second, confidence: posteriors.beads[edge].min(1.0) }),
                None => {
                    let alone = |first, second| Bead { first, second, confidence: 0.0 };
                    beads.extend(first.clone().map(|i| alone(i..i + 1, second.start..second.start)));
                    beads.extend(second.map(|j| alone(first.end..first.end, j..j + 1)));
                }
            }
        }
    }
    beads
}

#[cfg(test)]
mod tests;
