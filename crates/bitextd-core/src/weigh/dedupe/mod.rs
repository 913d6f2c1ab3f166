//! Duplicates: of earlier kept pairs, and of the sentences of evaluation sets. Also the caps on templates
//! and on rival translations. Only kept pairs are remembered, so a dropped pair never costs a later one its place.

mod caps;
mod seen_pairs;
mod settings;
mod test_sets;

pub use caps::{CapCounts, CapPlaces};
pub use seen_pairs::{DedupeKey, Repeat, SeenPairs};
pub use settings::Settings;
pub use test_sets::TestSets;
