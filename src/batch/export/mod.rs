//! Frozen training sets.
//!
//! The source is read once. Its text waits in a temporary file, and memory holds one small entry
//! for each pair. The bytes written depend on the pairs alone: not on the clock, and not on the
//! order in which partitions were fetched.

mod arrangement;
mod chosen;
mod counts;
mod domain_similarity;
mod folder;
mod judges;
mod manifest;
mod pool;
mod pooled_pair;
mod prepared;
mod repeats;
mod selection;
mod solved_weights;
mod summary;
mod thresholds;

pub use self::arrangement::{Arrangement, WeightRange};
pub use self::manifest::ExportSource;
pub use self::pool::PairPool;
pub use self::prepared::{ExportOptions, PreparedExport};
pub use self::selection::{RankBy, Selection};
pub use self::thresholds::Thresholds;
