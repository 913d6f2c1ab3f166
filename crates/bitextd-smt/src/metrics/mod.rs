//! BLEU, chrF and TER as sacreBLEU computes them on lower-cased text, BLEU-SBP, and confidence intervals.

mod bleu;
mod bootstrap;
mod chrf;
mod edit_distance;
mod ngrams;
mod ter;
#[cfg(test)]
mod tests;
mod tokenize;

pub use self::bleu::{BleuStats, ExpectedBleuStats, Reference, TokenizedReference};
pub use self::bootstrap::BootstrapScores;
pub use self::chrf::chrf;
pub use self::edit_distance::AlignedWords;
pub use self::ter::{TerAlignment, align_by_ter};
pub use self::tokenize::Tokenizer;
