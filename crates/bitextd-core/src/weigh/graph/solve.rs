//! The full solve, on a snapshot, so that it can run on another thread while the graph changes.
//!
//! Putting v into the equation for u gives `u = b + d²·M·u`, where `M = R·C⁻¹·Rᵀ` is symmetric and has
//! rows that sum to 1. Two things follow:
//! - Its eigenvalues lie in [0, 1], so Chebyshev's method applies. At d = 0.85 a sweep shrinks the
//!   error to 0.31 of itself, where the paper's iteration gives 0.72.
//! - If one plain sweep would change no rank by more than δ, the ranks that it gives are within
//!   `δ·d²/(1−d²)` of the fixed point. No rank is under 1−d, so this bounds the relative error.
//!   The same holds for the mean change and the mean distance.

use super::rows::{Edges, Snapshot};
use super::{Graph, Phrase, prefetch, rarity};

/// Far more than the greatest damping needs.
const MAX_SWEEPS: u32 = 200;
/// How many edges ahead their phrase vertices are fetched.
const LOOKAHEAD: usize = 48;

/// A bound on the distance of the ranks from the fixed point.
#[derive(Clone, Copy)]
pub enum Tolerance {
    /// For each rank, as a share of it.
    Each(f64),
    /// For the mean of the distances.
    Mean(f64),
}

/// A sentence vertex. One that has been removed has rank 0.
#[derive(Clone, Copy, Default)]
struct Walker {
    /// 1 / Σ_j a_ij, or 0 for a row with no edges.
    spread: f32,
    /// Chebyshev's iterate, and its last step.
    trial: f32,
    step: f32,
    /// One plain sweep on from the last iterate but one: the value whose error is bounded.
    rank: f32,
}

/// What a sweep reads and writes of a phrase vertex, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Junction {
    /// `rarity · v / C`; before the first sweep, the rarity.
    offer: f32,
    /// The rarity; before the first sweep, the first Σ_i spread·u.
    rarity: f32,
    /// Σ_i spread·u; before the first sweep, Σ_i spread. It may have millions of terms.
    sum: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub pairs: u64,
    pub phrases: u64,
    /// One for each occurrence of a phrase pair that two pairs have held.
    pub edges: u64,
    pub sweeps: u32,
    /// The largest change of a rank in the last sweep.
    pub residual: f64,
    pub converged: bool,
    /// The pairs that were solved for have lower numbers.
    pub end: u64,
    /// Their mean w, once the solve has been adopted.
    pub mean_worth: f64,
}

pub struct Solve {
    damping: f32,
    tolerance: Tolerance,
    blocks: Vec<Snapshot<Walker>>,
    /// As they were in the graph; when the solve is through, the corrections to them.
    phrases: Vec<Phrase>,
    junctions: Vec<Junction>,
    /// 1 / Σ_i spread of each phrase vertex.
    scales: Vec<f32>,
    /// Chebyshev's ω.
    momentum: f32,
    is_through: bool,
    outcome: Outcome,
}

impl<T> Graph<T> {
    /// Starts from the present ranks.
    pub fn start_solve(&mut self, tolerance: Tolerance) -> Solve {
        let blocks = self.rows.snapshot(|row| {
            row.map_or_else(Walker::default, |row| Walker {
                trial: row.rank,
                rank: row.rank,
                ..Walker::default()
            })
        });
        Solve {
            damping: self.settings.damping as f32,
            tolerance,
            blocks,
            phrases: self.phrases.clone(),
            junctions: Vec::new(),
            scales: Vec::new(),
            momentum: 1.0,
            is_through: false,
            outcome: Outcome {
                pairs: self.pairs(),
                phrases: self.vertices,
                end: self.rows.end(),
                ..Outcome::default()
            },
        }
    }

    /// Takes over the ranks of a solve that this graph started, after running what is left of it.
    pub fn adopt(&mut self, mut solve: Solve) -> Outcome {
        while !solve.step() {}
        let (mut worth, mut pairs) = (0.0, 0_u64);
        for block in solve.blocks {
            for (number, walker) in (block.first..).zip(block.rows) {
                let Some(row) = self.rows.get_mut(number) else { continue };
                row.rank = walker.rank;
                row.mass = if walker.spread > 0.0 { walker.spread.recip() } else { 0.0 };
                worth += row.worth();
                pairs += 1;
            }
        }
        // Corrections, and not new values, because later pairs have voted meanwhile.
        for (phrase, correction) in self.phrases.iter_mut().zip(solve.phrases) {
            phrase.share = (phrase.share + correction.share).max(0.0);
            phrase.votes = (phrase.votes + correction.votes).max(0.0);
        }
        self.worth = worth + self.rows.since(solve.outcome.end).map(|(_, row)| row.worth()).sum::<f64>();
        Outcome { mean_worth: worth / pairs.max(1) as f64, ..solve.outcome }
    }
}

impl Solve {
    /// Makes one sweep. Returns whether the solve is through.
    pub fn step(&mut self) -> bool {
        if self.is_through {
            return true;
        }
        if self.outcome.sweeps == 0 {
            self.weigh_edges();
        }
        let (largest, total) = self.sweep();
        self.outcome.sweeps += 1;
        self.outcome.residual = largest;
        let d = f64::from(self.damping);
        let distance = |change: f64| change * d * d / (1.0 - d * d);
        self.outcome.converged = match self.tolerance {
            // The first sweep starts from sums in single precision, which are too coarse for this.
            Tolerance::Each(share) => self.outcome.sweeps > 1 && distance(largest) <= share * (1.0 - d),
            Tolerance::Mean(mean) => distance(total) <= mean * self.outcome.pairs as f64,
        };
        self.is_through = self.outcome.converged || self.outcome.sweeps == MAX_SWEEPS;
        if self.is_through {
            self.correct_phrases();
        } else {
            for (junction, &scale) in self.junctions.iter_mut().zip(&self.scales) {
                junction.offer_anew(junction.sum as f32, scale, self.damping);
            }
        }
        self.is_through
    }

    /// Works out the factors of r and C, and v from the starting ranks, in one pass over the edges.
    fn weigh_edges(&mut self) {
        let pairs = self.outcome.pairs;
        // Most phrase vertices have few holders, and a logarithm costs as much as ten edges.
        let common: Vec<f32> = (0..256).map(|holders| rarity(pairs, holders)).collect();
        let junctions = self.phrases.iter().map(|&Phrase { holders, .. }| {
            let offer = common.get(holders as usize).copied().unwrap_or_else(|| rarity(pairs, holders));
            Junction { offer, rarity: 0.0, sum: 0.0 }
        });
        self.junctions = junctions.collect();
        for block in &mut self.blocks {
            each_row(&block.edges, &mut block.rows, &mut self.junctions, |walker, edges, mass, junctions| {
                walker.spread = if mass > 0.0 { mass.recip() } else { 0.0 };
                let (spread, vote) = (f64::from(walker.spread), walker.spread * walker.trial);
                self.outcome.edges += edges.len() as u64;
                for &at in edges {
                    let junction = &mut junctions[at as usize];
                    junction.sum += spread;
                    junction.rarity += vote;
                }
            });
        }
        let scales = self.junctions.iter_mut().map(|junction| {
            let scale = if junction.offer > 0.0 { junction.sum.recip() as f32 } else { 0.0 };
            let sum = std::mem::replace(&mut junction.rarity, junction.offer);
            junction.offer_anew(sum, scale, self.damping);
            scale
        });
        self.scales = scales.collect();
    }

    /// Gathers each rank from v and scatters it to the next v while its edges are in the cache. Gives
    /// the largest change that a plain sweep would make, and the sum of all.
    fn sweep(&mut self) -> (f64, f64) {
        let d = self.damping;
        let radius = d * d / (2.0 - d * d);
        self.momentum = match self.outcome.sweeps {
            0 => 1.0,
            1 => 1.0 / (1.0 - radius * radius / 2.0),
            _ => 1.0 / (1.0 - radius * radius * self.momentum / 4.0),
        };
        let (stride, inertia) = (self.momentum * 2.0 / (2.0 - d * d), self.momentum - 1.0);
        let (mut largest, mut total) = (0.0_f32, 0.0);
        for block in &mut self.blocks {
            each_row(
                &block.edges,
                &mut block.rows,
                &mut self.junctions,
                |walker, edges, offers, junctions| {
                    let rank = 1.0 - d + d * walker.spread * offers;
                    // An early iterate may overshoot, and rank 0 would mean a removed row.
                    walker.rank = rank.max(1.0 - d);
                    let change = rank - walker.trial;
                    let beyond_rounding = change.abs() - 8.0 * f32::EPSILON * rank;
                    largest = largest.max(beyond_rounding);
                    total += f64::from(beyond_rounding);
                    walker.step = stride * change + inertia * walker.step;
                    walker.trial += walker.step;
                    let vote = f64::from(walker.spread * walker.trial);
                    for &at in edges {
                        junctions[at as usize].sum += vote;
                    }
                },
            );
        }
        (largest.into(), total)
    }

    fn correct_phrases(&mut self) {
        let solved = std::mem::take(&mut self.junctions).into_iter().zip(std::mem::take(&mut self.scales));
        for (phrase, (junction, scale)) in self.phrases.iter_mut().zip(solved) {
            phrase.share = if scale > 0.0 { junction.rarity / scale } else { 0.0 } - phrase.share;
            phrase.votes = junction.rarity * junction.sum as f32 - phrase.votes;
        }
    }
}

impl Junction {
    fn offer_anew(&mut self, sum: f32, scale: f32, d: f32) {
        self.offer = (1.0 - d + d * self.rarity * sum) * scale;
        self.sum = 0.0;
    }
}

/// Visits each live row with its edges and the sum of their offers.
#[inline(always)]
fn each_row(
    edges: &Edges,
    walkers: &mut [Walker],
    junctions: &mut [Junction],
    mut visit: impl FnMut(&mut Walker, &[u32], f32, &mut [Junction]),
) {
    let mut start = 0;
    for (walker, &end) in walkers.iter_mut().zip(&edges.ends) {
        let span = std::mem::replace(&mut start, end as usize)..end as usize;
        if walker.rank == 0.0 {
            continue;
        }
        let own = &edges.phrases[span.clone()];
        let ahead = edges.phrases.get(span.start + LOOKAHEAD..span.end + LOOKAHEAD).unwrap_or(own);
        let mut offers = 0.0;
        for (&at, &later) in own.iter().zip(ahead) {
            prefetch(junctions, later as usize);
            offers += junctions[at as usize].offer;
        }
        visit(walker, own, offers, junctions);
    }
}
