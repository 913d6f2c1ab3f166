//! What is known about the words of a language pair, and the word links that follow from it.
//!
//! Everything here is in the order of the language pair: "first" is the side that is not English.

mod dictionary;
mod draft;
mod evidence;
mod grid;
mod hmm;
mod likeness;
mod links;
mod merge;
mod model;
mod rows;
mod senses;
mod sentence;
mod settings;
mod sound;
mod spelling;
mod trainer;
mod word_models;

pub use dictionary::Dictionary;
pub use draft::{LexiconDraft, Translation};
pub use evidence::WordPairEvidence;
pub use grid::Grid;
pub use links::{WordAlignment, link};
pub use model::{Distances, Lexicon, Side, usual_distances};
pub use sentence::{LookedUpSentence, WordFacts};
pub use settings::Settings;
pub(crate) use spelling::plain_mark;
pub use trainer::LexiconTrainer;
pub use word_models::WordModels;
