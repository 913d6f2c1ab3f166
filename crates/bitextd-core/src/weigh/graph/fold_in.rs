//! The fold-in: ranks for new pairs, with those of the graph held fixed.
//!
//! One new pair's rank has a closed form. The pairs of a batch also vote for each other, so the closed
//! form is applied to each in turn, twice over.

use std::ops::Range;

use hashbrown::HashTable;

use super::phrase_table::Holder;
use super::{Graph, Phrase, prefetch, rarity};

const ROUNDS: usize = 2;
const LOOKAHEAD: usize = 12;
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

/// A batch, and the part of the graph that it touches.
struct Neighbourhood {
    /// With the batch counted among their holders.
    phrases: Vec<Phrase>,
    edges: Vec<Edge>,
    /// Each new pair's part of `edges`.
    rows: Vec<Range<usize>>,
}

impl<T> Graph<T> {
    /// Each new pair is given by its sorted phrase hashes and its number of tokens.
    pub fn fold_in(&self, batch: &[(&[u64], u32)]) -> Vec<Estimate> {
        let pairs = self.pairs() + batch.len() as u64;
        let mut near = self.neighbourhood(batch);
        near.weigh_edges(pairs);
        let mut ranks = vec![1.0; batch.len()];
        for _ in 0..ROUNDS.min(batch.len()) {
            for (row, rank) in near.rows.iter().zip(&mut ranks) {
                settle(&near.edges[row.clone()], rank, &mut near.phrases, self.settings.damping as f32);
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

    fn neighbourhood(&self, batch: &[(&[u64], u32)]) -> Neighbourhood {
        let occurrences = batch.iter().map(|(hashes, _)| hashes.len()).sum();
        let mut index: HashTable<u32> = HashTable::with_capacity(occurrences);
        let mut distinct: Vec<u64> = Vec::with_capacity(occurrences);
        let mut edges = Vec::with_capacity(occurrences);
        let mut rows = Vec::with_capacity(batch.len());
        for (hashes, _) in batch {
            let start = edges.len();
            for occurrences in hashes.chunk_by(|one, next| one == next) {
                let (hash, fresh) = (occurrences[0], distinct.len() as u32);
                let entry =
                    index.entry(hash, |&at| distinct[at as usize] == hash, |&at| distinct[at as usize]);
                let phrase = *entry.or_insert(fresh).get();
                if phrase == fresh {
                    distinct.push(hash);
                }
                edges.push(Edge { phrase, share: occurrences.len() as f32 });
            }
            rows.push(start..edges.len());
        }
        let mut phrases = self.look_up(&distinct);
        edges.iter().for_each(|edge| phrases[edge.phrase as usize].holders += 1);
        Neighbourhood { phrases, edges, rows }
    }

    /// In two passes, each of which fetches from memory well ahead of what it reads.
    fn look_up(&self, hashes: &[u64]) -> Vec<Phrase> {
        let holders = hashes.iter().enumerate().map(|(at, &hash)| {
            self.table.prefetch(hashes.get(at + LOOKAHEAD).copied().into_iter());
            self.table.get(hash)
        });
        let holders: Vec<_> = holders.collect();
        let phrases = holders.iter().enumerate().map(|(at, holder)| {
            match holders.get(at + 2 * LOOKAHEAD) {
                Some(&Some(Holder::Shared(at))) => prefetch(&self.phrases, at as usize),
                Some(&Some(Holder::Once { pair, .. })) => self.rows.prefetch(self.rows.widen(pair)),
                _ => {}
            }
            holder.and_then(|holder| self.phrase(holder)).unwrap_or_default()
        });
        phrases.collect()
    }

    fn phrase(&self, holder: Holder) -> Option<Phrase> {
        match holder {
            Holder::Shared(at) => Some(match self.phrases[at as usize] {
                // Removals have left it one holder, and which one is not recorded.
                Phrase { holders: 1, .. } => Phrase { holders: 1, share: USUAL_SHARE, votes: USUAL_SHARE },
                phrase => phrase,
            }),
            Holder::Once { pair, times } => Some(self.seen_once(self.rows.find(pair)?, times)),
        }
    }
}

impl Neighbourhood {
    /// Leaves only the edges to vertices, with their r, and lets each new pair vote with a rank of 1.
    fn weigh_edges(&mut self, pairs: u64) {
        let rarities: Vec<f32> = self.phrases.iter().map(|phrase| rarity(pairs, phrase.holders)).collect();
        let mut end = 0;
        for row in &mut self.rows {
            let (start, mut mass) = (end, 0.0);
            for at in row.clone() {
                let Edge { phrase, share: times } = self.edges[at];
                let share = times * rarities[phrase as usize];
                self.edges[end] = Edge { phrase, share };
                end += usize::from(share > 0.0);
                mass += share;
            }
            *row = start..end;
            for edge in &mut self.edges[start..end] {
                edge.share /= mass;
                self.phrases[edge.phrase as usize].add_vote(edge.share, 1.0);
            }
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
