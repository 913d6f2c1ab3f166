//! The random walk of Cui et al., "Bilingual Data Cleaning for SMT using Graph-based Random Walk", on
//! a graph that changes. `docs/weights.md` has the equations and their symbols.
//!
//! | name in the code | symbol | meaning |
//! | --- | --- | --- |
//! | rank | u_i | the score of a sentence vertex |
//! | prior | q_i | what a sentence vertex restarts with, before it is divided by the mean |
//! | holders | df_j | the number of sentence pairs that hold a phrase pair |
//! | rarity | ln(1 + N / df_j) | what one occurrence of a phrase pair adds to a_ij |
//! | total rarity | Σ_j a_ij | the sum over the edges of one sentence vertex |
//! | edge weight | r_ij | a_ij divided by the total rarity |
//! | total edge weight | C_j | the sum over the edges of one phrase vertex |
//! | votes | Σ_i r_ij · u_i | what a phrase vertex gets from its holders |
//! | raw weight | w_i | the rank, discounted for length but not yet divided by the mean |
//!
//! The edges and document frequencies are always exactly those of the live pairs, whatever order they
//! came and went in. Ranks are exact only after a solve, and estimates in between. The graph is far
//! larger than any cache, and its speed is that of memory.

mod bipartite;
mod chebyshev;
mod fold_in;
mod phrase_table;
mod phrase_vertex;
mod sentence_vertices;
mod settings;
mod solve;
#[cfg(test)]
pub mod tests;

pub use bipartite::Graph;
pub use chebyshev::{ChebyshevStep, distance_bound};
pub use fold_in::{Estimate, NewPair};
pub use phrase_vertex::rarity;
pub use settings::{Prior, Settings};
pub use solve::{MAX_SWEEPS, Solve, SolveOutcome, Tolerance};
