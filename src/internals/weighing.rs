//! The weigh role and its graph.

pub use bitextd_core::language::Lang;
pub use bitextd_core::record::{Pair, Verdict};
pub use bitextd_core::score::Candidate;
pub use bitextd_core::score::phrase::Fingerprint;
pub use bitextd_core::text::Words;
pub use bitextd_core::weigh::dedupe::Settings as DedupeSettings;
pub use bitextd_core::weigh::graph::{Graph, Settings as GraphSettings, Tolerance};
pub use bitextd_core::weigh::{Plan, WeighRules, Weigher};
