//! Frozen training sets.
//!
//! The source is read once. Its text waits in a temporary file, and memory holds one small entry
//! for each pair. The bytes written depend on the pairs alone: not on the clock, and not on the
//! order in which partitions were fetched.

mod counts;
mod domain_similarity;
mod folder;
mod manifest;
mod pool;
mod pooled_pair;
mod prepared;
mod selection;

pub use self::manifest::ExportSource;
pub use self::pool::PairPool;
pub use self::prepared::{ExportOptions, PreparedExport};
pub use self::selection::Selection;
