//! The full solve, on a snapshot, so that it can run on another thread while the graph changes.
//!
//! Putting v into the equation for u gives `u = b + d²·M·u`, where `M = R·C⁻¹·Rᵀ` is symmetric and has
//! rows that sum to 1. Two things follow:
//! - Its eigenvalues lie in [0, 1], so Chebyshev's method applies. At d = 0.85 a sweep shrinks the
//!   error to 0.31 of itself, where the paper's iteration gives 0.72.
//! - If one plain sweep would change no rank by more than δ, the ranks that it gives are within
//!   `δ·d²/(1−d²)` of the fixed point. No rank is under its restart, so this bounds the relative error.
//!   The same holds for the mean change and the mean distance.

use super::bipartite::Graph;
use super::chebyshev::{ChebyshevStep, distance_bound};
use super::phrase_vertex::{PhraseVertex, rarity};
use super::sentence_vertices::{BlockSnapshot, SentenceVertex};
use crate::simd::prefetch;

/// This is far more than the greatest damping needs.
pub const MAX_SWEEPS: u32 = 200;
/// How many edges ahead their phrase vertices are fetched from memory.
const PREFETCH_DISTANCE: usize = 48;

/// A bound on the distance of the ranks from the fixed point.
#[derive(Clone, Copy)]
pub enum Tolerance {
    /// Each rank is off by at most this share of itself.
    Each(f64),
    /// The mean of the distances is at most this.
    Mean(f64),
}

/// What a solve keeps of a sentence vertex. One that has been removed has rank 0.
#[derive(Clone, Copy, Default)]
struct SentenceState {
    /// The part of the rank that does not come from the neighbours: (1−d) · q / mean(q).
    restart: f32,
    /// 1 / Σ_j a_ij, or 0 for a vertex with no edges. Times a phrase vertex's rarity, it gives r.
    edge_factor: f32,
    /// Chebyshev's present iterate of u.
    iterate: f32,
    /// The step that led to `iterate`.
    last_step: f32,
    /// One plain sweep on from the last iterate but one. This is the value whose error is bounded.
    rank: f32,
}

impl SentenceState {
    fn starting_from<T>(vertex: &SentenceVertex<T>, restart: f32) -> Self {
        SentenceState { restart, iterate: vertex.rank, rank: vertex.rank, ..SentenceState::default() }
    }
}

/// What a sweep reads and writes of a phrase vertex, in one cache line.
///
/// [`Solve::weigh_edges`] needs two sums where a sweep needs one, so it uses the fields in another way.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct PhraseState {
    /// `rarity · v / C`, which the vertex sends along each of its edges.
    message: f32,
    rarity: f32,
    /// Σ_i edge_factor · u. It may have millions of terms, hence the double precision.
    incoming: f64,
}

impl PhraseState {
    /// Works out the next message from the sum that has come in, and starts a new sum.
    fn renew_message(&mut self, incoming: f32, message_scale: f32, damping: f32) {
        self.message = (1.0 - damping + damping * self.rarity * incoming) * message_scale;
        self.incoming = 0.0;
    }
}

/// The changes to the ranks that a plain sweep would make.
struct RankChanges {
    largest: f64,
    total: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SolveOutcome {
    pub pairs: u64,
    /// The number of phrase vertices.
    pub phrases: u64,
    /// There is one edge for each occurrence of a phrase pair that two pairs have held.
    pub edges: u64,
    pub sweeps: u32,
    /// The largest change of a rank in the last sweep.
    pub residual: f64,
    pub converged: bool,
    /// The pairs that were solved for have lower admission numbers than this.
    pub end_number: u64,
    /// The mean over those of them that are still live when the solve is finished.
    pub mean_raw_weight: f64,
}

/// A solve under way. It borrows nothing from its graph.
pub struct Solve {
    damping: f32,
    least_restart: f32,
    tolerance: Tolerance,
    blocks: Vec<BlockSnapshot<SentenceState>>,
    /// These start as a copy of the graph's, and end as the corrections to that copy.
    phrase_vertices: Vec<PhraseVertex>,
    phrase_states: Vec<PhraseState>,
    /// For each phrase vertex, 1 / Σ_i edge_factor, which equals rarity / C.
    message_scales: Vec<f32>,
    is_finished: bool,
    outcome: SolveOutcome,
}

impl<T> Graph<T> {
    /// Starts a solve from the present ranks.
    pub fn start_solve(&mut self, tolerance: Tolerance) -> Solve {
        let damping = self.settings.damping as f32;
        let mean_prior = (self.total_prior / self.pairs().max(1) as f64) as f32;
        let mut least_restart = 1.0 - damping;
        let blocks = self.sentences.snapshot(|vertex| {
            let Some(vertex) = vertex else { return SentenceState::default() };
            let restart = (1.0 - damping) * vertex.prior / mean_prior;
            least_restart = least_restart.min(restart);
            SentenceState::starting_from(vertex, restart)
        });
        Solve {
            damping,
            least_restart,
            tolerance,
            blocks,
            phrase_vertices: self.phrases.clone(),
            phrase_states: Vec::new(),
            message_scales: Vec::new(),
            is_finished: false,
            outcome: SolveOutcome {
                pairs: self.pairs(),
                phrases: self.phrase_vertices(),
                end_number: self.sentences.end_number(),
                ..SolveOutcome::default()
            },
        }
    }

    /// Takes over the ranks of a solve that this graph started, after running what is left of it.
    pub fn finish_solve(&mut self, mut solve: Solve) -> SolveOutcome {
        while !solve.step() {}
        let mut solved_raw_weight = 0.0;
        let mut solved_pairs = 0_u64;
        for block in solve.blocks {
            for (number, solved) in (block.first_number..).zip(block.vertices) {
                let Some(sentence) = self.sentences.get_mut(number) else { continue };
                sentence.rank = solved.rank;
                sentence.total_rarity =
                    if solved.edge_factor > 0.0 { solved.edge_factor.recip() } else { 0.0 };
                solved_raw_weight += sentence.raw_weight();
                solved_pairs += 1;
            }
        }
        // The solve gives corrections, and not new values, because later pairs have voted meanwhile.
        for (phrase, correction) in self.phrases.iter_mut().zip(solve.phrase_vertices) {
            phrase.total_edge_weight = (phrase.total_edge_weight + correction.total_edge_weight).max(0.0);
            phrase.votes = (phrase.votes + correction.votes).max(0.0);
        }
        let later_sentences = self.sentences.since(solve.outcome.end_number);
        let later_raw_weight: f64 = later_sentences.map(|(_, sentence)| sentence.raw_weight()).sum();
        self.total_raw_weight = solved_raw_weight + later_raw_weight;
        SolveOutcome { mean_raw_weight: solved_raw_weight / solved_pairs.max(1) as f64, ..solve.outcome }
    }
}

impl Solve {
    /// Makes one sweep. Returns whether the solve is finished.
    pub fn step(&mut self) -> bool {
        if self.is_finished {
            return true;
        }
        if self.outcome.sweeps == 0 {
            self.weigh_edges();
        }
        let changes = self.sweep();
        self.outcome.sweeps += 1;
        self.outcome.residual = changes.largest;
        self.outcome.converged = self.is_within_tolerance(&changes);
        self.is_finished = self.outcome.converged || self.outcome.sweeps == MAX_SWEEPS;
        if self.is_finished {
            self.turn_phrase_vertices_into_corrections();
        } else {
            for (phrase, &message_scale) in self.phrase_states.iter_mut().zip(&self.message_scales) {
                phrase.renew_message(phrase.incoming as f32, message_scale, self.damping);
            }
        }
        self.is_finished
    }

    fn is_within_tolerance(&self, changes: &RankChanges) -> bool {
        let damping = f64::from(self.damping);
        let distance_bound = |change: f64| distance_bound(change, damping);
        let least_rank = f64::from(self.least_restart);
        match self.tolerance {
            // The first sweep starts from sums in single precision, which are too coarse for this.
            Tolerance::Each(share) => {
                self.outcome.sweeps > 1 && distance_bound(changes.largest) <= share * least_rank
            }
            Tolerance::Mean(mean) => distance_bound(changes.total) <= mean * self.outcome.pairs as f64,
        }
    }

    /// Works out the factors of r and C, and v from the starting ranks, in one pass over the edges.
    ///
    /// During that pass a phrase state's `message` holds the rarity, so that the messages of a sentence
    /// vertex add up to Σ_j a_ij. Its `incoming` gathers Σ_i edge_factor, and its `rarity` gathers the
    /// first Σ_i edge_factor · u.
    fn weigh_edges(&mut self) {
        let live_pairs = self.outcome.pairs;
        // Most phrase vertices have few holders, and a logarithm costs as much as ten edges.
        let rarity_by_holders: Vec<f32> = (0..256).map(|holders| rarity(live_pairs, holders)).collect();
        let phrase_states = self.phrase_vertices.iter().map(|&PhraseVertex { holders, .. }| {
            let known_rarity = rarity_by_holders.get(holders as usize).copied();
            let message = known_rarity.unwrap_or_else(|| rarity(live_pairs, holders));
            PhraseState { message, rarity: 0.0, incoming: 0.0 }
        });
        self.phrase_states = phrase_states.collect();

        for block in &mut self.blocks {
            visit_live_sentences(block, &mut self.phrase_states, |sentence, edges, total_rarity, phrases| {
                sentence.edge_factor = if total_rarity > 0.0 { total_rarity.recip() } else { 0.0 };
                let edge_factor = f64::from(sentence.edge_factor);
                let vote = sentence.edge_factor * sentence.iterate;
                self.outcome.edges += edges.len() as u64;
                for &phrase_index in edges {
                    let phrase = &mut phrases[phrase_index as usize];
                    phrase.incoming += edge_factor;
                    phrase.rarity += vote;
                }
            });
        }

        self.message_scales = Vec::with_capacity(self.phrase_states.len());
        for phrase in &mut self.phrase_states {
            let PhraseState { message: rarity, rarity: first_incoming, incoming: total_edge_factor } =
                *phrase;
            let message_scale = if rarity > 0.0 { total_edge_factor.recip() as f32 } else { 0.0 };
            phrase.rarity = rarity;
            phrase.renew_message(first_incoming, message_scale, self.damping);
            self.message_scales.push(message_scale);
        }
    }

    /// Gathers each rank from v, and scatters it to the next v while its edges are in the cache.
    fn sweep(&mut self) -> RankChanges {
        let damping = self.damping;
        let ChebyshevStep { size: step_size, inertia } = ChebyshevStep::after(self.outcome.sweeps, damping);
        let mut largest_change = 0.0_f32;
        let mut total_change = 0.0;
        for block in &mut self.blocks {
            visit_live_sentences(block, &mut self.phrase_states, |sentence, edges, messages, phrases| {
                let rank = sentence.restart + damping * sentence.edge_factor * messages;
                // An early iterate may overshoot, and rank 0 would mean a removed vertex.
                sentence.rank = rank.max(sentence.restart);
                let change = rank - sentence.iterate;
                let change_beyond_rounding = change.abs() - 8.0 * f32::EPSILON * rank;
                largest_change = largest_change.max(change_beyond_rounding);
                total_change += f64::from(change_beyond_rounding);
                sentence.last_step = step_size * change + inertia * sentence.last_step;
                sentence.iterate += sentence.last_step;
                let vote = f64::from(sentence.edge_factor * sentence.iterate);
                for &phrase_index in edges {
                    phrases[phrase_index as usize].incoming += vote;
                }
            });
        }
        RankChanges { largest: largest_change.into(), total: total_change }
    }

    /// Leaves in each phrase vertex its solved sums less those that it had at the start.
    fn turn_phrase_vertices_into_corrections(&mut self) {
        let phrase_states = std::mem::take(&mut self.phrase_states);
        let message_scales = std::mem::take(&mut self.message_scales);
        let solved_phrases = phrase_states.into_iter().zip(message_scales);
        for (vertex, (solved, message_scale)) in self.phrase_vertices.iter_mut().zip(solved_phrases) {
            let total_edge_weight = if message_scale > 0.0 { solved.rarity / message_scale } else { 0.0 };
            vertex.total_edge_weight = total_edge_weight - vertex.total_edge_weight;
            vertex.votes = solved.rarity * solved.incoming as f32 - vertex.votes;
        }
    }
}

/// Visits each live sentence vertex of a block, with its edges and the sum of the messages along them.
#[inline(always)]
fn visit_live_sentences(
    block: &mut BlockSnapshot<SentenceState>,
    phrases: &mut [PhraseState],
    mut visit: impl FnMut(&mut SentenceState, &[u32], f32, &mut [PhraseState]),
) {
    let block_edges = &block.edges.phrase_indices[..];
    let mut next_start = 0;
    for (sentence, &end) in block.vertices.iter_mut().zip(&block.edges.ends) {
        let start = next_start;
        let end = end as usize;
        next_start = end;
        if sentence.rank == 0.0 {
            continue;
        }
        let edges = &block_edges[start..end];
        let edges_ahead =
            block_edges.get(start + PREFETCH_DISTANCE..end + PREFETCH_DISTANCE).unwrap_or(edges);
        let mut messages = 0.0;
        for (&phrase_index, &index_ahead) in edges.iter().zip(edges_ahead) {
            prefetch(phrases, index_ahead as usize);
            messages += phrases[phrase_index as usize].message;
        }
        visit(sentence, edges, messages, phrases);
    }
}
