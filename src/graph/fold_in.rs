//! The fold-in: ranks for new pairs, with those of the graph held fixed.
//!
//! One new pair's rank has a closed form. The pairs of a batch also vote for each other, so the closed
//! form is applied to each in turn, a few times over.

use hashbrown::HashMap;

use super::phrase_table::Holder;
use super::{Graph, Phrase, rarity};

const ROUNDS: usize = 3;
/// About the r of a rare phrase pair in a sentence of ordinary length.
const USUAL_SHARE: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// u.
    pub rank: f32,
    pub weight: f32,
}

#[derive(Clone, Copy)]
struct Edge {
    phrase: u32,
    /// First PF, then r.
    share: f32,
}

impl<T> Graph<T> {
    /// Each new pair is given by its sorted phrase hashes and its number of tokens.
    pub fn fold_in(&self, batch: &[(&[u64], u32)]) -> Vec<Estimate> {
        let pairs = self.pairs() + batch.len() as u64;
        let (mut phrases, mut rows) = self.neighbourhood(batch);
        let rarities: Vec<f32> = phrases.iter().map(|phrase| rarity(pairs, phrase.holders)).collect();
        let mut ranks = vec![1.0; batch.len()];
        for row in &mut rows {
            row.retain(|edge| rarities[edge.phrase as usize] > 0.0);
            let mass: f32 = row.iter().map(|edge| edge.share * rarities[edge.phrase as usize]).sum();
            for edge in row {
                edge.share *= rarities[edge.phrase as usize] / mass;
                phrases[edge.phrase as usize].add_vote(edge.share, 1.0);
            }
        }
        for _ in 0..ROUNDS.min(batch.len()) {
            for (row, rank) in rows.iter().zip(&mut ranks) {
                settle(row, rank, &mut phrases, self.settings.damping as f32);
            }
        }
        let worths =
            batch.iter().zip(&ranks).map(|(&(_, tokens), rank)| rank * self.settings.discount(tokens));
        let worths: Vec<f64> = worths.map(f64::from).collect();
        let mean = (self.worth + worths.iter().sum::<f64>()) / pairs as f64;
        ranks
            .iter()
            .zip(worths)
            .map(|(&rank, worth)| Estimate { rank, weight: (worth / mean) as f32 })
            .collect()
    }

    /// The phrase pairs of the batch, with the batch counted among their holders, and its edges to them.
    fn neighbourhood(&self, batch: &[(&[u64], u32)]) -> (Vec<Phrase>, Vec<Vec<Edge>>) {
        let occurrences = batch.iter().map(|(hashes, _)| hashes.len()).sum();
        let mut index = HashMap::with_capacity(occurrences);
        let mut distinct: Vec<(u64, u32)> = Vec::with_capacity(occurrences);
        let mut edge = |occurrences: &[u64]| {
            let phrase = *index.entry(occurrences[0]).or_insert_with(|| {
                distinct.push((occurrences[0], 0));
                distinct.len() as u32 - 1
            });
            distinct[phrase as usize].1 += 1;
            Edge { phrase, share: occurrences.len() as f32 }
        };
        let rows = batch.iter().map(|(hashes, _)| {
            let mut row = Vec::with_capacity(hashes.len());
            row.extend(hashes.chunk_by(|one, next| one == next).map(&mut edge));
            row
        });
        let rows = rows.collect();
        let mut phrases = Vec::with_capacity(distinct.len());
        for some in distinct.chunks(64) {
            self.table.prefetch(some.iter().map(|&(hash, _)| hash));
            phrases.extend(some.iter().map(|&(hash, newcomers)| {
                let phrase = self.phrase(hash).unwrap_or_default();
                Phrase { holders: phrase.holders + newcomers, ..phrase }
            }));
        }
        (phrases, rows)
    }

    fn phrase(&self, hash: u64) -> Option<Phrase> {
        match self.table.get(hash)? {
            Holder::Shared(at) => Some(match self.phrases[at as usize] {
                // Removals have left it one holder, and which one is not recorded.
                Phrase { holders: 1, .. } => Phrase { holders: 1, share: USUAL_SHARE, votes: USUAL_SHARE },
                phrase => phrase,
            }),
            Holder::Once { pair, times } => Some(self.seen_once(self.rows.find(pair)?, times)),
        }
    }
}

/// Gives one pair the rank that it has when all other ranks stay as they are.
fn settle(row: &[Edge], rank: &mut f32, phrases: &mut [Phrase], d: f32) {
    let (mut from_others, mut from_itself) = (0.0, 0.0);
    for edge in row {
        let phrase = phrases[edge.phrase as usize];
        let part = edge.share / phrase.share;
        from_others += part * (1.0 - d + d * (phrase.votes - edge.share * *rank).max(0.0));
        from_itself += part * edge.share;
    }
    let settled = (1.0 - d + d * from_others) / (1.0 - d * d * from_itself);
    for edge in row {
        phrases[edge.phrase as usize].votes += edge.share * (settled - *rank);
    }
    *rank = settled;
}
