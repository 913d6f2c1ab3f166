//! Minimum error rate training (Och, 2003): decode, add the k-best lists to a pool, find the weights
//! that pick the pool's best translations, and decode again. It knows a decoder only by its lists.
//!
//! `minimum_risk` is another tuner, which `combine` uses.

mod envelope;
mod line_search;
pub mod minimum_risk;
mod optimise;
mod pool;
mod rounds;
#[cfg(test)]
mod tests;

pub use self::pool::{Candidate, KBestLists};
pub use self::rounds::{TunedWeights, one_best_bleu, tune};
