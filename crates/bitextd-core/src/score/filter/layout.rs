//! How two sides are laid out: their signs, their capitals, and the tokens at their ends.
//!
//! Menus, titles and listings have few words to go by, but a translation of one keeps its layout.

use crate::models::lexicon::{LookedUpSentence, WordFacts, plain_mark};
use crate::text::{TokenKind, Words};

/// The kinds of sign that a translation keeps, unlike commas, stops, quotes and hyphens.
const KEPT_SIGNS: [&str; 8] = ["([{", ")]}", ":", "|•·>›→", "/\\", "*#@_=+~", "€$£¥%°©®™", "?!"];

pub(super) struct Layout {
    /// How many signs of each kind it has.
    sign_counts: [u32; KEPT_SIGNS.len()],
    /// The share of its words that start with a capital.
    pub capitalised_share: f32,
    /// The share of its telling words that repeat an earlier one.
    pub repeated_share: f32,
    pub starts_in_lower_case: bool,
    /// Whether it was cut short with three dots, as a teaser is.
    pub trails_off: bool,
}

impl Layout {
    pub fn of(words: &Words, sentence: &LookedUpSentence) -> Self {
        let mut sign_counts = [0; KEPT_SIGNS.len()];
        let mut word_count = 0.0;
        let mut capitalised_count = 0.0;
        let mut repeated_count = 0.0;
        // A word sets one bit by its hash, and one that finds its bit set is taken for a repeat.
        let mut seen = [0u64; 64];
        for (n, word) in sentence.words.iter().enumerate() {
            if word.kind == TokenKind::Mark {
                let sign = plain_mark(words.folded(n)).chars().next().unwrap_or(' ');
                if let Some(kind) = KEPT_SIGNS.iter().position(|signs| signs.contains(sign)) {
                    sign_counts[kind] += 1;
                }
            } else if word.kind != TokenKind::Number {
                word_count += 1.0;
                capitalised_count += f32::from(n > 0 && words.has_capital(n));
                let bits = &mut seen[(word.stem.0 % 64) as usize];
                let bit = 1 << (word.stem.0 >> 58);
                repeated_count += f32::from(word.is_content() && *bits & bit != 0);
                *bits |= bit;
            }
        }
        let without_bracket = words.text().trim_end_matches([']', ')']);
        Layout {
            sign_counts,
            capitalised_share: capitalised_count / (word_count + 1.0),
            repeated_share: repeated_count / (word_count + 1.0),
            starts_in_lower_case: words.text().starts_with(char::is_lowercase),
            trails_off: without_bracket.ends_with("...") || without_bracket.ends_with('…'),
        }
    }

    /// How many signs both sides have, and how many only one has.
    pub fn compare_signs(&self, other: &Layout) -> (u32, u32) {
        let both = || self.sign_counts.iter().zip(other.sign_counts);
        (
            both().map(|(own, other)| other.min(*own)).sum(),
            both().map(|(own, other)| own.abs_diff(other)).sum(),
        )
    }
}

/// How many words and numbers are the very same at the start of both sides, and at their end.
pub(super) fn shared_ends([first, second]: &[LookedUpSentence; 2]) -> [usize; 2] {
    let is_same = |(a, b): &(&WordFacts, &WordFacts)| a.identity == b.identity;
    let is_no_mark = |(word, _): &(&WordFacts, &WordFacts)| word.kind != TokenKind::Mark;
    [
        first.words.iter().zip(&second.words).take_while(is_same).filter(is_no_mark).count(),
        first
            .words
            .iter()
            .rev()
            .zip(second.words.iter().rev())
            .take_while(is_same)
            .filter(is_no_mark)
            .count(),
    ]
}
