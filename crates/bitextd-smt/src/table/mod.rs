//! The phrase table.
//!
//! `extract` finds the phrase pairs of one sentence pair, and `occurrence` measures what each adds to the
//! table. `full` sums that on disk for every phrase, and `filtered` sums it in memory for the phrases of
//! some given sentences.

mod adaptation;
mod disk_sort;
mod extract;
mod filtered;
mod full;
mod lexical;
mod occurrence;
mod stats;
#[cfg(test)]
mod tests;

pub(crate) use self::adaptation::TaggedSentence;
pub use self::adaptation::{Adaptation, Domain};
pub use self::disk_sort::SortSpace;
pub(crate) use self::extract::UnlinkedWords;
pub(crate) use self::filtered::LEXICAL_WEIGHT_IN_PRUNING;
pub use self::filtered::{FilteredTable, PhraseTranslation};
pub use self::full::write_full_table;
pub(crate) use self::lexical::{LinkCounts, WordLogProbabilities};
pub(crate) use self::stats::{COLUMN_COUNT, CONTEXT_KINDS, PhraseCounts, column};
