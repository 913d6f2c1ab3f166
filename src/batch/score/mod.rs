//! The score role alone, on files: each result is written as soon as it is known, and nothing is remembered.

mod arrivals;
mod output;
mod pipeline;
mod tally;

pub use self::output::LineForm;
pub use self::pipeline::ScoreRun;
