//! What punctuation says of whether a text is whole and in order.

use crate::models::lexicon::plain_mark;
use crate::text::{TokenKind, Words};

pub(super) struct Punctuation {
    /// The stop that the text ends in, before any closing quotes and brackets.
    pub final_stop: Option<char>,
    pub ends_in_comma: bool,
    /// How many sentences end before the last one.
    pub inner_stops: u32,
    /// How many marks stand where none belongs: a stop before a small letter, or a comma at the start or
    /// before another mark.
    pub stray_marks: u32,
}

impl Punctuation {
    pub fn of(words: &Words) -> Self {
        let tokens = words.tokens();
        let mark = |index: usize| {
            plain_mark(words.folded(index)).chars().next().filter(|_| tokens[index].kind == TokenKind::Mark)
        };
        // After a Thai letter a full stop only abbreviates.
        let follows_thai =
            |index: usize| index > 0 && words.folded(index - 1).ends_with(|c| matches!(c, 'ก'..='๎'));
        let is_stop = |index: usize| match mark(index) {
            Some('.') => !follows_thai(index),
            other => matches!(other, Some('?' | '!' | '…')),
        };
        let is_closer = |index: usize| matches!(mark(index), Some('"' | '\'' | ')' | '*'));
        let last = (0..words.len()).rfind(|index| !is_closer(*index)).unwrap_or(0);
        let has_capitals = words.text().contains(|c: char| c.is_ascii_uppercase());

        let mut inner_stops = 0;
        let mut stray_marks = u32::from(mark(0) == Some(','));
        for index in 0..last {
            // A stop after one or two letters, or before a number, is likelier an abbreviation's.
            let follows_word = index > 0 && (tokens[index - 1].span().len() > 2 || mark(index - 1).is_some());
            if is_stop(index) && follows_word && tokens[index + 1].kind != TokenKind::Number {
                let lacks_capital = has_capitals
                    && words.surface(index) == "."
                    && words.surface(index + 1).starts_with(char::is_lowercase);
                if lacks_capital {
                    stray_marks += 1;
                } else {
                    inner_stops += 1;
                }
            }
            if mark(index) == Some(',') && matches!(mark(index + 1), Some(',' | '.')) {
                stray_marks += 1;
            }
        }
        Punctuation {
            final_stop: mark(last).filter(|_| is_stop(last)),
            ends_in_comma: mark(last) == Some(','),
            inner_stops,
            stray_marks,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dots_of_a_thai_abbreviation_end_no_sentence() {
        assert_eq!(Punctuation::of(&Words::new("ในปี พ.ศ. 2510", "th".parse().unwrap())).inner_stops, 0);
    }
}
