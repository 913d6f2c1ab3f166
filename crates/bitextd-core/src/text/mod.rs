//! Text: cleaning, sentence splitting, tokens and numbers.

mod abbreviations;
mod clean;
mod dedupe_keys;
mod fold;
mod markup;
mod mojibake;
mod numbers;
mod numerals;
mod split;
mod tokenize;
mod units;
mod words;

pub use clean::clean;
pub use dedupe_keys::{near_key, sentence_key};
pub use fold::{fold, fold_char, is_han, width};
pub use numbers::{Certainty, Quantity, quantities};
pub use numerals::{han_value, is_han_numeral};
pub use split::sentences;
pub use words::{Kind, Token, WordKey, Words};
