//! The fold-in: ranks for new pairs, with those of the graph held fixed.
//!
//! One new pair's rank has a closed form. The pairs of a batch also vote for each other, so the closed
//! form is applied to each in turn, twice over.

use std::ops::Range;

use hashbrown::HashTable;

use super::bipartite::Graph;
use super::phrase_table::HeldBy;
use super::phrase_vertex::{PhraseVertex, rarity};
use crate::simd::prefetch;

const ROUNDS: usize = 2;
/// So many phrase pairs are asked for before any is read, so that the waits for memory overlap.
const PHRASES_IN_FLIGHT: usize = 32;
/// About the r of a rare phrase pair in a sentence of ordinary length.
const USUAL_EDGE_WEIGHT: f32 = 0.1;

/// A sentence pair that is not yet in the graph.
#[derive(Clone, Copy)]
pub struct NewPair<'a> {
    /// One hash for each occurrence of a phrase pair, sorted.
    pub phrase_hashes: &'a [u64],
    /// The number of tokens on both sides together.
    pub tokens: u32,
    /// What [`Prior::of`](super::Prior::of) gives the pair.
    pub prior: f32,
}

/// What a fold-in gives a new pair.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The u that the pair is to be inserted with.
    pub rank: f32,
    /// The weight that the pair is first published with.
    pub weight: f32,
}

#[derive(Clone, Copy)]
struct Edge {
    /// An index in [`Neighbourhood::phrases`].
    phrase_index: u32,
    /// The number of occurrences, PF, until [`Neighbourhood::weigh_edges`] turns it into r.
    weight: f32,
}

/// A batch, and a copy of the part of the graph that it touches.
struct Neighbourhood {
    /// The pairs of the batch are counted among the holders of these.
    phrases: Vec<PhraseVertex>,
    edges: Vec<Edge>,
    /// Each new pair's part of `edges`.
    edge_ranges: Vec<Range<usize>>,
}

impl<T> Graph<T> {
    /// Gives an estimate for each pair of the batch, and leaves the graph as it is.
    pub fn fold_in(&self, batch: &[NewPair]) -> Vec<Estimate> {
        let pairs_with_batch = self.pairs() + batch.len() as u64;
        let mut neighbourhood = self.neighbourhood(batch);
        neighbourhood.weigh_edges(pairs_with_batch);

        let damping = self.settings.damping as f32;
        let total_prior = self.total_prior + batch.iter().map(|pair| f64::from(pair.prior)).sum::<f64>();
        let mean_prior = (total_prior / pairs_with_batch as f64) as f32;
        let mut ranks = vec![1.0; batch.len()];
        for _ in 0..ROUNDS.min(batch.len()) {
            for ((edge_range, rank), pair) in neighbourhood.edge_ranges.iter().zip(&mut ranks).zip(batch) {
                let edges = &neighbourhood.edges[edge_range.clone()];
                let restart = (1.0 - damping) * pair.prior / mean_prior;
                *rank = solve_one_rank(edges, restart, *rank, &mut neighbourhood.phrases, damping);
            }
        }

        let mut raw_weights = Vec::with_capacity(batch.len());
        for (pair, rank) in batch.iter().zip(&ranks) {
            raw_weights.push(f64::from(rank * self.settings.length_discount(pair.tokens)));
        }
        let mean_raw_weight =
            (self.total_raw_weight + raw_weights.iter().sum::<f64>()) / pairs_with_batch as f64;
        let estimate = |(&rank, raw_weight): (&f32, f64)| Estimate {
            rank,
            weight: (raw_weight / mean_raw_weight) as f32,
        };
        ranks.iter().zip(raw_weights).map(estimate).collect()
    }

    fn neighbourhood(&self, batch: &[NewPair]) -> Neighbourhood {
        let most_edges = batch.iter().map(|pair| pair.phrase_hashes.len()).sum();
        let mut distinct_hashes: Vec<u64> = Vec::with_capacity(most_edges);
        let mut index_of_hash: HashTable<u32> = HashTable::with_capacity(most_edges);
        let mut edges = Vec::with_capacity(most_edges);
        let mut edge_ranges = Vec::with_capacity(batch.len());
        for pair in batch {
            let first_edge = edges.len();
            for occurrences in pair.phrase_hashes.chunk_by(|one, next| one == next) {
                let hash = occurrences[0];
                let unused_index = distinct_hashes.len() as u32;
                let hash_at = |&index: &u32| distinct_hashes[index as usize];
                let entry = index_of_hash.entry(hash, |index| hash_at(index) == hash, hash_at);
                let phrase_index = *entry.or_insert(unused_index).get();
                if phrase_index == unused_index {
                    distinct_hashes.push(hash);
                }
                edges.push(Edge { phrase_index, weight: occurrences.len() as f32 });
            }
            edge_ranges.push(first_edge..edges.len());
        }
        let mut phrases = self.copy_phrase_vertices(&distinct_hashes);
        for edge in &edges {
            phrases[edge.phrase_index as usize].holders += 1;
        }
        Neighbourhood { phrases, edges, edge_ranges }
    }

    /// A phrase pair that no live pair holds gets an empty vertex.
    fn copy_phrase_vertices(&self, hashes: &[u64]) -> Vec<PhraseVertex> {
        let mut phrases = Vec::with_capacity(hashes.len());
        for hashes in hashes.chunks(PHRASES_IN_FLIGHT) {
            self.phrase_table.prefetch(hashes.iter().copied());
            let mut table_entries = [None; PHRASES_IN_FLIGHT];
            for (held_by, hash) in table_entries.iter_mut().zip(hashes) {
                *held_by = self.phrase_table.get(*hash);
                match *held_by {
                    Some(HeldBy::Several { phrase_index }) => prefetch(&self.phrases, phrase_index as usize),
                    Some(HeldBy::OnePair { short_number, .. }) => {
                        self.sentences.prefetch(self.sentences.full_number(short_number));
                    }
                    None => {}
                }
            }
            for held_by in &table_entries[..hashes.len()] {
                phrases
                    .push(held_by.and_then(|held_by| self.copy_phrase_vertex(held_by)).unwrap_or_default());
            }
        }
        phrases
    }

    fn copy_phrase_vertex(&self, held_by: HeldBy) -> Option<PhraseVertex> {
        match held_by {
            HeldBy::Several { phrase_index } => Some(match self.phrases[phrase_index as usize] {
                // Removals have left it one holder, and which one is not recorded.
                PhraseVertex { holders: 1, .. } => PhraseVertex {
                    holders: 1,
                    total_edge_weight: USUAL_EDGE_WEIGHT,
                    votes: USUAL_EDGE_WEIGHT,
                },
                phrase => phrase,
            }),
            HeldBy::OnePair { short_number, occurrences } => {
                let holder_number = self.sentences.find_live(short_number)?;
                Some(self.vertex_of_only_holder(holder_number, occurrences))
            }
        }
    }
}

impl Neighbourhood {
    /// Leaves only the edges to shared phrase pairs, with their r, and lets each new pair vote with a
    /// rank of 1.
    fn weigh_edges(&mut self, live_pairs: u64) {
        let rarities: Vec<f32> =
            self.phrases.iter().map(|phrase| rarity(live_pairs, phrase.holders)).collect();
        let mut kept_edges = 0;
        for edge_range in &mut self.edge_ranges {
            let first_kept_edge = kept_edges;
            let mut total_rarity = 0.0;
            for edge_index in edge_range.clone() {
                let Edge { phrase_index, weight: occurrences } = self.edges[edge_index];
                let weight = occurrences * rarities[phrase_index as usize];
                // An edge of weight 0 is overwritten by the next, which saves a branch.
                self.edges[kept_edges] = Edge { phrase_index, weight };
                kept_edges += usize::from(weight > 0.0);
                total_rarity += weight;
            }
            *edge_range = first_kept_edge..kept_edges;
            for edge in &mut self.edges[first_kept_edge..kept_edges] {
                edge.weight /= total_rarity;
                self.phrases[edge.phrase_index as usize].add_vote(edge.weight, 1.0);
            }
        }
    }
}

/// Gives the rank that one pair has when all other ranks stay as they are, and updates its votes.
fn solve_one_rank(
    edges: &[Edge],
    restart: f32,
    old_rank: f32,
    phrases: &mut [PhraseVertex],
    damping: f32,
) -> f32 {
    let mut from_others = 0.0;
    let mut from_itself = 0.0;
    for edge in edges {
        let phrase = phrases[edge.phrase_index as usize];
        let share_of_phrase = edge.weight / phrase.total_edge_weight;
        let votes_of_others = (phrase.votes - edge.weight * old_rank).max(0.0);
        from_others += share_of_phrase * (1.0 - damping + damping * votes_of_others);
        from_itself += share_of_phrase * edge.weight;
    }
    let new_rank = (restart + damping * from_others) / (1.0 - damping * damping * from_itself);
    for edge in edges {
        phrases[edge.phrase_index as usize].votes += edge.weight * (new_rank - old_rank);
    }
    new_rank
}
