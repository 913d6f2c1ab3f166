//! BLEU and chrF as sacreBLEU computes them on lower-cased text, BLEU-SBP, and confidence intervals.

mod bleu;
mod bootstrap;
mod chrf;
mod ngrams;
#[cfg(test)]
mod tests;
mod tokenize;

pub use self::bleu::{BleuStats, Reference};
pub use self::bootstrap::BootstrapScores;
pub use self::chrf::chrf;
pub use self::tokenize::Tokenizer;
