//! Text: cleaning, sentence splitting, tokens and numbers.

pub(crate) mod characters;
mod chinese_words;
mod clean;
mod dedupe_keys;
mod entities;
mod fold;
mod han_numerals;
#[cfg(test)]
pub(crate) mod linear_work;
mod mail_addresses;
mod markup;
mod mojibake;
mod numbers;
mod pieces;
mod segment;
mod sentences;
mod steps;
mod token_kind;
mod tokenize;
mod words;

pub use clean::clean;
pub use dedupe_keys::{near_key, sentence_key};
pub use fold::{fold, fold_char, is_han, width, width_of_char};
pub use han_numerals::{han_value, is_han_numeral};
pub use mail_addresses::mail_addresses;
pub use numbers::{Certainty, Quantity, quantities};
pub use sentences::{Sentences, sentences};
pub use token_kind::TokenKind;
pub use words::{Token, WordKey, Words};
