//! What is known about the words of a language pair, and the word links that follow from it.
//!
//! Everything here is in the order of the language pair: "first" is the side that is not English.

mod assembly;
mod dictionary;
mod evidence;
mod hmm;
mod links;
mod model;
mod spelling;
mod trainer;
mod word_models;

use serde::{Deserialize, Serialize};

pub use assembly::{Findings, Translation};
pub use dictionary::Dictionary;
pub use evidence::Evidence;
pub use links::{Linking, link};
pub use model::{Distances, Lexicon, Side, usual_distances};
pub use trainer::Trainer;
pub use word_models::{Sentence, Word, WordModels};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// False starts every language pair from no lexicon.
    pub builtin: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { builtin: true }
    }
}
