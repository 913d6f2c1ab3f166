//! The weigh role and its graph.

pub use crate::dedupe::Settings as DedupeSettings;
pub use crate::graph::{Graph, Settings as GraphSettings, Tolerance};
pub use crate::lang::Lang;
pub use crate::phrase::Fingerprint;
pub use crate::record::{Pair, Verdict};
pub use crate::score::Candidate;
pub use crate::text::Words;
pub use crate::weigh::{Plan, Rules, Weigher};
