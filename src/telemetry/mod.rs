//! What the daemon tells of itself: log lines, metrics, and the figures of the status page.
//!
//! Whatever happens is an [`Event`], whose log line and metric are written in one place. Whatever
//! is counted of the data waits in a [`BatchMetrics`] until its transaction has committed. No label takes
//! its value from a record, except the language pair, whose values are bounded.

mod batch_metrics;
mod bead_type;
mod commit;
mod event;
mod health;
mod lang_pair_metrics;
mod live_figures;
mod logs;
mod metrics;
mod page_counts;
mod pair_facts;
mod pair_summary;
mod recorder;
#[cfg(test)]
mod reference;
mod role;
mod sites;
#[cfg(test)]
mod tests;
mod verdict_counts;

pub use batch_metrics::BatchMetrics;
pub use bead_type::BeadType;
pub use event::Event;
pub use live_figures::LiveFigures;
pub use logs::init_logs;
pub use page_counts::PageCounts;
pub use pair_facts::{PairFacts, SamplePair};
pub use pair_summary::{Distributions, PairSummary, VerdictHistogram};
pub use recorder::Telemetry;
pub use role::Role;
pub use verdict_counts::VerdictCounts;
