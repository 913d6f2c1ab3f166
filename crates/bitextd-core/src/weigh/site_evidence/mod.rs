//! What a site's other pairs say about whether one of its pairs is machine translation.
//!
//! The score role gives each pair a figure of its own, `machine_alone`. A site's evidence is the `tally` of
//! those figures over its kept pairs, held in a bounded `table`. `so_far` is the daemon's evidence, which
//! lives in the journal. `whole` is that of a finished corpus, for `clean` and `export`.

mod so_far;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod whole;

pub(super) use so_far::SitesSoFar;
pub(super) use table::{SiteSlot, SlotNumber};
pub use tally::{SitePair, Tally};
pub use whole::SiteEvidence;
