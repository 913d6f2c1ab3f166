//! Finds a first path, from sentence lengths and sentence vectors alone.

use super::band::Band;
use super::document::{DocumentPair, SentenceSummary};
use super::lattice::{self, OmissionScores};
use super::step::{BEAD_SHAPES, ONE_TO_ONE, Step};
use super::style::TranslationStyle;
use crate::models::vectors::{DIMENSIONS, Vector};

/// The sketch has the beads with one sentence on a side, and at most this many on the other.
const LONGEST_RUN: usize = 4;
const SKETCHED_SHAPES: usize = 2 * LONGEST_RUN - 1;

// The sketch's scores, in units of one usual deviation of length. It only has to come near.
const COSINE_WEIGHT: ByCoverage = ByCoverage { unknown: 3.0, known: 10.0 };
const BEAD_SCORE: ByCoverage = ByCoverage { unknown: 1.0, known: -1.0 };
const MERGE_SCORE: f32 = -0.8;
const OMISSION_SCORES: OmissionScores = OmissionScores { within_run: -0.8, opening_run: -3.0 };

/// A score that depends on how well the vectors know the languages. Where they know no word, only
/// shared names and numbers give a cosine, so a bead must not need one.
struct ByCoverage {
    unknown: f32,
    known: f32,
}

impl ByCoverage {
    fn at(&self, coverage: f32) -> f32 {
        self.unknown + coverage * (self.known - self.unknown)
    }
}

/// Some successive sentences, taken together.
#[derive(Clone, Copy, Default)]
struct SentenceRun {
    length: f32,
    /// One over the norm of the sum of their vectors.
    inverse_norm: f32,
}

/// One document's sentence vectors and lengths.
struct SentenceVectors {
    directions: Vec<Vector>,
    norms: Vec<f32>,
    /// For each sentence, the runs of 1, 2, … sentences that end with it.
    runs: Vec<[SentenceRun; LONGEST_RUN]>,
}

impl SentenceVectors {
    fn new(summaries: &[SentenceSummary]) -> Self {
        let mut sums: Vec<[f32; DIMENSIONS]> =
            summaries.iter().map(|summary| summary.sentence.meaning()).collect();
        // What all sentences of a document share tells none of them apart.
        let term_count = |summary: &SentenceSummary| summary.terms.len() as f32;
        let total_terms = summaries.iter().map(term_count).sum::<f32>() + 200.0;
        let mut mean = [0.0; DIMENSIONS];
        for sum in &sums {
            mean.iter_mut().zip(sum).for_each(|(mean, value)| *mean += value / total_terms);
        }
        for (sum, summary) in sums.iter_mut().zip(summaries) {
            sum.iter_mut().zip(mean).for_each(|(value, mean)| *value -= mean * term_count(summary));
        }
        let runs_ending_at = |last: usize| {
            let (mut length, mut total) = (0.0, [0.0; DIMENSIONS]);
            std::array::from_fn(|back| {
                let Some(n) = last.checked_sub(back) else { return SentenceRun::default() };
                length += summaries[n].length;
                total.iter_mut().zip(&sums[n]).for_each(|(total, value)| *total += value);
                SentenceRun { length, inverse_norm: 1.0 / (norm(&total) + 0.3) }
            })
        };
        SentenceVectors {
            directions: sums.iter().map(Vector::quantise).collect(),
            norms: sums.iter().map(norm).collect(),
            runs: (0..summaries.len()).map(runs_ending_at).collect(),
        }
    }
}

fn norm(vector: &[f32; DIMENSIONS]) -> f32 {
    let mut lanes = [0.0f32; 8];
    for block in vector.as_chunks::<8>().0 {
        lanes.iter_mut().zip(block).for_each(|(lane, value)| *lane += value * value);
    }
    lanes.iter().sum::<f32>().sqrt()
}

/// Returns a path that keeps close to the anchors, and comes near the true alignment.
pub fn sketch_path(documents: &DocumentPair, anchors: &[(usize, usize)]) -> Vec<Step> {
    let band = Band::between(anchors, documents.size());
    let [first, second] = documents.sides.each_ref().map(|summaries| SentenceVectors::new(summaries));
    let products = dot_products(&band, &first, &second);

    let anchor_steps: Vec<Step> = anchors
        .iter()
        .map(|&(i, j)| Step { first: i..i + 1, second: j..j + 1, shape: Some(ONE_TO_ONE) })
        .collect();
    let guessed_style =
        TranslationStyle { spread: 2.0, ..TranslationStyle::measure(documents, &anchor_steps) };
    let coverages = [0, 1].map(|side| documents.coverage(side, |word| word.has_own_vector));
    let coverage = coverages.into_iter().fold(1.0, f32::min);
    let cosine_weight = COSINE_WEIGHT.at(coverage);
    let base_score = BEAD_SCORE.at(coverage);
    let bead_score = |i: usize, j: usize, shape: usize| {
        let (first_count, second_count) = BEAD_SHAPES[shape];
        let first_run = first.runs[i - 1][first_count - 1];
        let second_run = second.runs[j - 1][second_count - 1];
        let nodes = (0..first_count.max(second_count)).filter_map(|back| {
            if first_count > 1 { band.index(i - back, j) } else { band.index(i, j - back) }
        });
        let cosine =
            nodes.map(|node| products[node]).sum::<f32>() * first_run.inverse_norm * second_run.inverse_norm;
        let deviation = guessed_style.deviation(first_run.length, second_run.length);
        let merges = (first_count + second_count - 2) as f32;
        base_score + cosine_weight * cosine - deviation + MERGE_SCORE * merges
    };
    lattice::best_path(&band, SKETCHED_SHAPES, bead_score, OMISSION_SCORES)
}

/// Returns, for each node, the dot product of the two sentences before it.
fn dot_products(band: &Band, first: &SentenceVectors, second: &SentenceVectors) -> Vec<f32> {
    let mut products = vec![0.0; band.node_count()];
    for i in 1..=first.norms.len() {
        let columns = band.row(i).start.max(1) - 1..band.row(i).end - 1;
        let Some(start) = band.index(i, columns.start + 1) else { continue };
        let row = &mut products[start..start + columns.len()];
        first.directions[i - 1].cosines(&second.directions[columns.clone()], row);
        for (product, second_norm) in row.iter_mut().zip(&second.norms[columns]) {
            *product *= second_norm * first.norms[i - 1];
        }
    }
    products
}
