//! The phrase-based decoder (Koehn, Och and Marcu, 2003), with msd-bidirectional-fe reordering.

mod coverage;
mod options;
mod paths;
mod rules;
mod search;
#[cfg(test)]
mod tests;

use self::options::Options;
pub use self::rules::Rules;
use super::features::Vector;
use super::kbest::Translation;
use super::lm::Model;
use super::vocabulary::WordId;

/// The most language models that score a translation.
const MODELS: usize = 2;

/// How much work is done for each number of source words covered.
#[derive(Clone, Copy)]
pub struct Beam {
    /// The extensions that are scored in full.
    pub tries: usize,
    /// The hypotheses that are extended further.
    pub width: usize,
}

impl Beam {
    pub const USUAL: Beam = Beam { tries: 300, width: 40 };
}

pub struct Decoder<'a> {
    pub rules: Rules,
    /// The same that the rules were made with.
    pub models: Vec<&'a Model>,
    pub beam: Beam,
}

impl Decoder<'_> {
    /// The best `count` different translations, or as many as were found, which is at least one.
    /// The sentence is one of those that the rules were made for.
    pub fn translate(&self, sentence: &[WordId], weights: &Vector, count: usize) -> Vec<Translation> {
        let options = Options::new(sentence, &self.rules, weights);
        paths::best(&search::search(self, &options, weights), &options, count)
    }
}
