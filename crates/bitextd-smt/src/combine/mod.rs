//! System combination: one translation from the outputs of several systems (Mi et al., 2009, section 2.4).
//!
//! [`Combiner::tune`] learns from some lines with references, and [`Combiner::combine`] then takes any line.
//!
//! A `line` holds the outputs as tokens, and counts the systems' votes for its `ngrams`. The `match_model`
//! turns those votes and other `evidence` into the chance that a reference has each n-gram. That is the chief
//! of the `features` by which `sentence` ranks whole candidates, and by which `search` finds the best paths
//! through a confusion `network`. At last `spacing` writes the winner as its inputs were written.

mod combiner;
mod evidence;
mod features;
mod ihmm;
mod line;
mod logistic;
mod match_model;
mod memory;
mod network;
mod ngrams;
mod search;
mod sentence;
mod spacing;
#[cfg(test)]
mod tests;
mod tokens;
mod tuning;

pub use self::combiner::{Combiner, Method, Options, Outputs};
pub use self::line::{MAX_OUTPUTS_OF_A_SYSTEM, MAX_TOKENS};
pub use self::tokens::Spelling;
pub use self::tuning::Tuned;
