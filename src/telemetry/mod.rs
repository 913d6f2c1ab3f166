//! What the daemon tells of itself: log lines, metrics, and the figures of the status page.
//!
//! Whatever happens is an [`Event`], whose log line and metric are written in one place. Whatever
//! is counted of the data waits in a [`BatchMetrics`] until its transaction has committed. No label takes
//! its value from a record, except the language pair and, where that is asked for, the site. Both are bounded.

mod batch_metrics;
mod bead_type;
mod commit;
mod event;
mod health;
mod kept_means;
mod lang_pair_metrics;
mod live_figures;
mod logs;
mod metrics;
mod page_counts;
mod pages_by_site;
mod pair_facts;
mod pair_summary;
mod recorder;
#[cfg(test)]
mod reference;
mod role;
mod sample_pair;
mod site_map;
mod site_metrics;
mod sites;
mod templates;
#[cfg(test)]
mod tests;
mod verdict_counts;

pub use batch_metrics::{BatchMetrics, RecordCounts};
pub use bead_type::BeadType;
pub use event::Event;
pub use live_figures::LiveFigures;
pub use logs::init_logs;
pub use page_counts::PageCounts;
pub use pages_by_site::{PageTotals, PagesBySite, SitePages};
pub use pair_summary::{Distributions, PairSummary, VerdictHistogram};
pub use recorder::{Telemetry, TopicsAddress};
pub use role::Role;
pub use sample_pair::{SampleDraw, SamplePair};
pub use site_map::{SiteChoice, SiteSearch};
pub use site_metrics::is_plain_host_name;
pub use sites::{Notable, SiteFigures, Sites};
pub use templates::Template;
pub use verdict_counts::VerdictCounts;
