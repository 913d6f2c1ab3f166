//! The pipeline on files: the score role on several threads, and the weigh role in input order.
//!
//! A weight, and what a site says of its pairs, is final only when the input has ended. Until then each output line waits in a
//! temporary file, already serialised, with `null` where its weight will stand. From the first record
//! of a language pair that is learnt, the input waits too, until a first pass has learnt from it.

mod batches;
mod checkpoint;
mod first_pass;
mod output;
mod pipeline;
mod spool;
mod stored_results;
mod summary;

pub use self::checkpoint::Checkpoint;
pub use self::output::CleanedCorpus;
pub use self::pipeline::run;
