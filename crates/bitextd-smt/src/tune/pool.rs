//! The k-best lists of all rounds, merged.

use std::ops::Range;

use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::features::{FEATURE_COUNT, FeatureVector};
use crate::metrics::BleuStats;

/// One translation in a k-best list, as the tuner sees it.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub features: FeatureVector,
    pub bleu_stats: BleuStats,
}

/// A list for each sentence of the tuning set, with the best translation first.
pub type KBestLists = Vec<Vec<Candidate>>;

/// One sentence's candidates, stored by feature so that scores are sums of whole columns.
#[derive(Default)]
pub struct SentenceCandidates {
    feature_columns: [Vec<f32>; FEATURE_COUNT],
    pub bleu_stats: Vec<BleuStats>,
}

#[derive(Default)]
pub struct CandidatePool {
    sentences: Vec<SentenceCandidates>,
    /// Whether each feature tells some two translations of one sentence apart.
    pub feature_varies: [bool; FEATURE_COUNT],
    /// Each candidate has a hash of its sentence and its features here, so that none is added twice.
    candidate_hashes: HashSet<u64>,
}

impl CandidatePool {
    pub fn add(&mut self, lists: &KBestLists) {
        self.sentences.resize_with(lists.len(), SentenceCandidates::default);
        for (sentence_index, (sentence, list)) in self.sentences.iter_mut().zip(lists).enumerate() {
            for candidate in list {
                let hash =
                    xxh3_64_with_seed(bytemuck::cast_slice(&candidate.features), sentence_index as u64);
                if !self.candidate_hashes.insert(hash) {
                    continue;
                }
                sentence.bleu_stats.push(candidate.bleu_stats);
                for (feature, column) in sentence.feature_columns.iter_mut().enumerate() {
                    column.push(candidate.features[feature]);
                    self.feature_varies[feature] |= candidate.features[feature] != column[0];
                }
            }
        }
    }

    /// Gives each sentence with the range that its candidates have in [`CandidatePool::scores`].
    pub fn sentences(&self) -> impl Iterator<Item = (&SentenceCandidates, Range<usize>)> {
        let mut end = 0;
        self.sentences.iter().map(move |sentence| {
            let start = end;
            end += sentence.bleu_stats.len();
            (sentence, start..end)
        })
    }

    /// The score of every candidate, sentence after sentence.
    pub fn scores(&self, weights: &FeatureVector) -> Vec<f32> {
        let mut scores = vec![0.0; self.candidate_hashes.len()];
        for (sentence, range) in self.sentences() {
            for (column, weight) in sentence.feature_columns.iter().zip(weights) {
                if *weight == 0.0 {
                    continue;
                }
                for (score, value) in scores[range.clone()].iter_mut().zip(column) {
                    *score += weight * value;
                }
            }
        }
        scores
    }

    /// The BLEU of the candidates that these weights put first.
    pub fn bleu(&self, weights: &FeatureVector) -> f64 {
        let scores = self.scores(weights);
        let mut total = BleuStats::default();
        for (sentence, range) in self.sentences() {
            let candidates = scores[range].iter().zip(&sentence.bleu_stats);
            if let Some((_, stats)) = candidates.max_by(|(one, _), (other, _)| one.total_cmp(other)) {
                total += *stats;
            }
        }
        total.score()
    }
}
