//! The k-best lists of all rounds, merged.

use std::ops::Range;

use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Lists;
use crate::features::{COUNT, Vector};
use crate::metrics::Bleu;

/// One sentence's candidates, stored by feature so that scores are sums of whole columns.
#[derive(Default)]
pub struct Sentence {
    columns: [Vec<f32>; COUNT],
    pub bleu: Vec<Bleu>,
}

#[derive(Default)]
pub struct Pool {
    pub sentences: Vec<Sentence>,
    /// The features that tell some two translations of one sentence apart.
    pub is_telling: [bool; COUNT],
    seen: HashSet<u64>,
}

impl Pool {
    pub fn add(&mut self, lists: &Lists) {
        self.sentences.resize_with(lists.len(), Sentence::default);
        for (n, (sentence, list)) in self.sentences.iter_mut().zip(lists).enumerate() {
            for candidate in list {
                if self.seen.insert(xxh3_64_with_seed(bytemuck::cast_slice(&candidate.features), n as u64)) {
                    sentence.bleu.push(candidate.bleu);
                    for (feature, column) in sentence.columns.iter_mut().enumerate() {
                        column.push(candidate.features[feature]);
                        self.is_telling[feature] |= candidate.features[feature] != column[0];
                    }
                }
            }
        }
    }

    /// Each sentence, with where its candidates are in a list of all.
    pub fn spans(&self) -> impl Iterator<Item = (&Sentence, Range<usize>)> {
        self.sentences.iter().scan(0, |end, sentence| {
            *end += sentence.bleu.len();
            Some((sentence, *end - sentence.bleu.len()..*end))
        })
    }

    /// The score of every candidate.
    pub fn scores(&self, weights: &Vector) -> Vec<f32> {
        let mut scores = vec![0.0; self.seen.len()];
        for (sentence, span) in self.spans() {
            for (column, weight) in sentence.columns.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
            {
                scores[span.clone()]
                    .iter_mut()
                    .zip(column)
                    .for_each(|(score, value)| *score += weight * value);
            }
        }
        scores
    }

    /// Of the candidates that the weights put first.
    pub fn bleu(&self, weights: &Vector) -> f64 {
        let scores = self.scores(weights);
        let first = |(sentence, span): (&Sentence, Range<usize>)| {
            let candidates = scores[span].iter().zip(&sentence.bleu);
            candidates.max_by(|a, b| a.0.total_cmp(b.0)).map_or_else(Bleu::default, |(_, bleu)| *bleu)
        };
        self.spans().map(first).sum::<Bleu>().score()
    }
}
