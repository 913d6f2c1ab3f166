//! The plain text that examples are made from.

/// The two texts of a pair, in the order of its language pair.
pub type TextPair = [String; 2];

/// The text of one language pair.
#[derive(Default)]
pub struct Corpus {
    /// The pairs of each clean file, in their own order.
    pub clean_files: Vec<Vec<TextPair>>,
    /// Crawled pairs that people judged to be translations, and those that they judged not to be.
    pub judged_good: Vec<TextPair>,
    pub judged_bad: Vec<TextPair>,
}

pub fn is_sentence_end(c: char) -> bool {
    ".?!。？！।۔؟".contains(c)
}
