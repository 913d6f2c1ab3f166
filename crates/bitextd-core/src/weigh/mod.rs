//! The weigh role: an ordered fold over candidates that drops repeats, keeps the graph and publishes
//! weights. It knows neither Kafka nor the clock.
//!
//! It works in steps. A `plan…` method works one out and leaves the state as it is; the caller commits
//! the plan's outputs and journal entries together; [`Weigher::apply`] then reads those entries, as a
//! restore does. So the state is always the one that the committed journal describes. Only one plan
//! may be open at a time. Solves change ranks alone, which are not durable.
//!
//! `weigher` defines the state. `admission`, `withdrawal` and `revision` each plan one kind of step,
//! `restore` applies them, and `solving` runs the solves in between.

mod admission;
mod ban_change;
mod ban_list;
mod bans;
mod batch_weigher;
pub mod dedupe;
pub mod extensions;
pub mod graph;
mod head;
mod host_pool;
mod journal;
mod lang_pair_state;
mod own_quality;
mod plan;
mod planner;
mod restore;
mod revision;
mod rules;
mod site;
mod site_evidence;
mod solve_progress;
mod solving;
#[cfg(test)]
mod tests;
mod weigher;
mod withdrawal;

pub use crate::record::host::{host_of, host_of_pair, registered_domain_of};
pub use ban_change::{BanCause, BanChange, BannedPair};
pub use ban_list::BanList;
pub use batch_weigher::{BatchWeigher, FINAL_ERROR, FinalWeights, WeightId};
pub use dedupe::TestSets;
pub use head::HeadSummary;
pub use journal::{HeadNotes, JournalError};
pub use plan::Plan;
pub use rules::WeighRules;
pub use site::Site;
pub use site_evidence::{SiteEvidence, SitePair, Tally};
pub use solving::{Solution, SolveReport};
pub use weigher::{GraphFigures, Weigher};
