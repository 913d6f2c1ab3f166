//! Duplicates: of earlier kept pairs, and of the sentences of evaluation sets. Only kept pairs are
//! remembered, so a dropped pair never makes a later one a duplicate.

mod seen_pairs;
mod settings;
mod test_sets;

pub use seen_pairs::{DedupeKey, Repeat, SeenPairs};
pub use settings::Settings;
pub use test_sets::TestSets;
