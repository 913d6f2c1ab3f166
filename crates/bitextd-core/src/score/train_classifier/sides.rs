//! The plain text that examples are made from.

/// The two texts of a pair, in the order of its language pair.
pub type TextPair = [String; 2];

pub fn is_sentence_end(c: char) -> bool {
    ".?!。？！।۔؟".contains(c)
}
