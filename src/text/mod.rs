//! Text: cleaning, sentence splitting, tokens and numbers.

mod clean;
mod fold;
mod markup;
mod mojibake;
mod tokenize;
mod words;

pub use clean::clean;
pub use fold::{fold, fold_char, is_han};
pub use words::{Kind, Token, WordKey, Words};
