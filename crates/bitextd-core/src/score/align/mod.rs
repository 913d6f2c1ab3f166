//! Sentence alignment, in time and memory that grow in step with the documents.
//!
//! Anchors cut the documents into fragments, a cheap search sketches a path through each, and the
//! full bead score is spent only near that path. Every sentence ends in exactly one bead.

mod anchors;
pub mod band;
pub mod bead_features;
mod cooccurrence;
mod decode;
mod document;
pub mod lattice;
mod matches;
mod search_space;
mod settings;
mod sketch;
pub mod step;
mod style;
pub mod weights;
mod word_evidence;

use crate::models::lexicon::WordModels;
pub use decode::{Bead, decode, search_band};
pub use document::{DocumentPair, InputSentence};
pub use search_space::{SearchSpace, narrow_search};
pub use settings::Settings;

#[derive(Debug, Default)]
pub struct Alignment {
    pub beads: Vec<Bead>,
    /// Each anchor is the index of a sentence in the first document and of one in the second.
    pub anchors: Vec<(usize, usize)>,
}

/// Aligns two documents, which are in the order of their language pair.
pub fn align(
    word_models: &WordModels,
    first: &[InputSentence],
    second: &[InputSentence],
    settings: &Settings,
) -> Alignment {
    let mut documents = DocumentPair::new(word_models, first, second);
    let search = narrow_search(&mut documents, settings);
    let beads = search_band(&documents, &search);
    Alignment { beads, anchors: search.anchors }
}

#[cfg(test)]
mod tests;
