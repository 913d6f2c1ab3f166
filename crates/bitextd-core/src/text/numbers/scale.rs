//! Reads the words that multiply some digits: `million`, `लाख`, `mil millones`, `천만`.

use crate::language::NumberWords;
use crate::text::words::Words;

/// What a word of an unknown language may multiply the digits before it by.
pub(super) const USUAL_SCALES: [f64; 8] = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e12];

#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub factor: f64,
    /// Whether the word may be no scale at all: `m` may be metres, and `cents` money.
    pub is_doubtful: bool,
}

impl Scale {
    pub const NONE: Scale = Scale { factor: 1.0, is_doubtful: false };

    fn named(word: &str, numbers: &NumberWords) -> Option<Scale> {
        let factor = numbers.scales.value_of(word)?;
        // A stem of one letter starts many other words.
        let has_short_stem = !numbers.scales.has_whole(word)
            && numbers.scales.longest_stem_of(word).is_some_and(|(stem, _)| stem.chars().count() == 1);
        let is_doubtful = word.len() == 1
            || word.starts_with("cent")
            || has_short_stem
            || numbers.ambiguous_words.contains(word);
        Some(Scale { factor, is_doubtful })
    }

    /// The scale that the token before the digits names, in a language that puts it there.
    pub fn before(words: &Words, start: usize, numbers: &NumberWords) -> Option<Scale> {
        Scale::named(words.folded(start.checked_sub(1).filter(|_| numbers.scales_come_first)?), numbers)
    }

    /// The scale that starts with `first_word`. Token `next` follows that word.
    pub fn after(first_word: &str, words: &Words, mut next: usize, numbers: &NumberWords) -> Option<Scale> {
        let mut word = first_word;
        if numbers.before_scales.contains(word) {
            word = words.folded_or_empty(next);
            next += 1;
        }
        let first = Scale::named(word, numbers)?;
        // A greater scale multiplies the one before it, as in `2 nghìn tỷ`.
        let second = Scale::named(words.folded_or_empty(next), numbers)
            .filter(|second| !second.is_doubtful && second.factor > first.factor);
        Some(Scale { factor: first.factor * second.map_or(1.0, |second| second.factor), ..first })
    }
}

/// The value of numbers in a row that make one amount: `1 करोड़ 20 लाख`, `1억 2천500만`. Each term is a value
/// and the scale that is in it.
pub(super) fn sum_of_terms(terms: &[(f64, f64)]) -> f64 {
    let mut total = 0.0;
    // This is the part below ten thousand, which a later myriad multiplies too.
    let mut group = 0.0;
    for &(value, scale) in terms {
        match [1e12, 1e8, 1e4].into_iter().find(|myriad| scale >= *myriad) {
            Some(myriad) => total += std::mem::take(&mut group) * myriad + value,
            None => group += value,
        }
    }
    total + group
}
