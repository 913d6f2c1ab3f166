//! Languages: their codes, and a profile of each that is read from a data file in `languages/`.
//!
//! No other module branches on a language code. It asks [`Lang::profile`] instead.

mod alphabet;
mod beginnings;
mod code;
mod common_words;
mod detector;
mod pair;
mod profile;
mod profile_files;
mod spelled_as_text;
mod tag;
mod term_lists;
mod units;
mod word_lists;

pub use alphabet::Alphabet;
pub use beginnings::Beginnings;
pub use code::{Lang, UnknownLanguage};
pub use common_words::{CommonWords, MOST_LISTED_LANGUAGES};
pub use detector::Guess;
pub use pair::LangPair;
pub use profile::{
    Abbreviations, Apostrophes, Calendar, LanguageCheckWords, NumberCompounds, NumberWords, Profile,
    SentenceHabits, SpacedClauses, Stemming,
};
pub use tag::LangTag;
pub use units::{Unit, UnitNames};
pub use word_lists::{WordPieces, WordSet, WordValues};
