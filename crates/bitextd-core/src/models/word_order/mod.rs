//! Whether words stand in an order that their language uses, told with no tagger.
//!
//! A logistic model over hashed clues says, of each two neighbours, whether they are from real text or
//! from the same text shuffled.

mod clues;
mod model;
mod trainer;

pub use model::{OrderJudgement, WordOrder};
pub use trainer::{shuffled, train};
