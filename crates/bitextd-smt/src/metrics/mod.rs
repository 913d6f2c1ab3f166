//! BLEU and chrF as sacreBLEU computes them on lower-cased text, BLEU-SBP, and confidence intervals.

mod bleu;
pub mod bootstrap;
mod chrf;
mod grams;
#[cfg(test)]
mod tests;
mod tokenize;

pub use self::bleu::{Bleu, Reference};
pub use self::chrf::chrf;
pub use self::tokenize::Tokenizer;
