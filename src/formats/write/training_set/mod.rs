//! The file formats of a training set.
//!
//! A new format is a variant of [`TrainingSetFormat`], and an arm in each method of
//! [`TrainingSetWriter`].

pub mod dataset_card;
mod direction;
mod exported_pair;
mod format;
mod jsonl;
mod parquet;
mod set_label;
mod split;
mod tmx;
mod word_links;
mod writer;

pub use direction::Direction;
pub use exported_pair::ExportedPair;
pub use format::TrainingSetFormat;
pub use set_label::SetLabel;
pub use split::Split;
pub use writer::{TrainingSetWriter, TsvColumns};
