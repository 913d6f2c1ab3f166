//! Splits a cleaned paragraph into sentences. Nothing but the spaces between them is lost.
//!
//! The work is linear in the paragraph: the rules see only a few bytes around each possible end, and what
//! they need from further away is carried along.

mod possible_end;
mod spaced_clauses;
mod trailing_marks;
mod window;

use super::steps;
use crate::language::{Lang, Profile};
use possible_end::{LOOK_BACK, PossibleEnd, SentenceSoFar, is_stop};
use window::{first_bytes, last_bytes};

/// No rule looks further into the text that follows.
const LOOK_AHEAD: usize = 48;

pub fn sentences(paragraph: &str, lang: Lang) -> Vec<&str> {
    Sentences::new(paragraph, lang).collect()
}

/// The sentences of a paragraph, found one by one, for a caller that may stop early.
pub struct Sentences<'a> {
    paragraph: &'a str,
    lang: Lang,
    profile: &'static Profile,
    sentence_start: usize,
    /// Every possible end before this has been judged.
    searched_to: usize,
    /// The text before this has gone into `so_far` and `straight_quote_is_open`.
    noted_to: usize,
    so_far: SentenceSoFar,
    straight_quote_is_open: bool,
    /// Where the first letter or digit after the last stop is.
    next_word_start: usize,
}

impl<'a> Sentences<'a> {
    pub fn new(paragraph: &'a str, lang: Lang) -> Self {
        Sentences {
            paragraph,
            lang,
            profile: lang.profile(),
            sentence_start: 0,
            searched_to: 0,
            noted_to: 0,
            so_far: SentenceSoFar::default(),
            straight_quote_is_open: false,
            next_word_start: 0,
        }
    }

    /// Moves on to the end of the sentence, or returns `None` if it runs to the end of the paragraph.
    fn find_end(&mut self) -> Option<usize> {
        let profile = self.profile;
        let clauses = profile.sentences.spaced_clauses.as_ref();
        loop {
            let rest = &self.paragraph[self.searched_to..];
            let offset = rest.find(|c| is_stop(c, profile) || (c == ' ' && clauses.is_some()))?;
            let at = self.searched_to + offset;
            let ends_sentence = match clauses.filter(|_| rest[offset..].starts_with(' ')) {
                Some(clauses) => {
                    self.searched_to = at + 1;
                    let sentence = &self.paragraph[self.sentence_start..at];
                    spaced_clauses::space_ends_sentence(sentence, &rest[offset + 1..], clauses)
                }
                None => self.pass_stops(at).ends_sentence(profile),
            };
            if ends_sentence {
                return Some(self.searched_to);
            }
        }
    }

    /// Moves past the stops that start at `stops_start`, and past the marks that trail them.
    fn pass_stops(&mut self, stops_start: usize) -> PossibleEnd<'a> {
        let paragraph = self.paragraph;
        self.note_text_up_to(stops_start);
        let before = last_bytes(&paragraph[self.sentence_start..stops_start], LOOK_BACK);
        let after_stops = paragraph[stops_start..].trim_start_matches(|c| is_stop(c, self.profile));
        let closers_length =
            trailing_marks::closers_length(after_stops, self.lang, self.straight_quote_is_open);
        let (closers, after_closers) = after_stops.split_at(closers_length);
        let (footnotes, after) =
            after_closers.split_at(trailing_marks::footnotes_length(before, after_closers));
        self.searched_to = paragraph.len() - after.len();
        if self.next_word_start < self.searched_to {
            let distance = after.find(char::is_alphanumeric).unwrap_or(after.len());
            steps::count(distance);
            self.next_word_start = self.searched_to + distance;
        }
        PossibleEnd {
            so_far: self.so_far,
            before,
            stops: &paragraph[stops_start..paragraph.len() - after_stops.len()],
            closers,
            footnotes,
            after: first_bytes(after, LOOK_AHEAD),
            from_next_word: first_bytes(&paragraph[self.next_word_start..], LOOK_AHEAD),
        }
    }

    fn note_text_up_to(&mut self, end: usize) {
        let unnoted = &self.paragraph[self.noted_to..end];
        steps::count(unnoted.len());
        self.straight_quote_is_open ^= unnoted.bytes().filter(|byte| *byte == b'"').count() % 2 == 1;
        let in_sentence = &self.paragraph[self.noted_to.max(self.sentence_start)..end];
        let so_far = &mut self.so_far;
        so_far.bytes = end - self.sentence_start;
        so_far.has_letter = so_far.has_letter || in_sentence.contains(char::is_alphabetic);
        so_far.has_letter_or_digit =
            so_far.has_letter_or_digit || in_sentence.contains(char::is_alphanumeric);
        self.noted_to = end;
    }
}

impl<'a> Iterator for Sentences<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let end = self.find_end().unwrap_or(self.paragraph.len());
        let sentence = self.paragraph[self.sentence_start..end].trim();
        self.sentence_start = end;
        self.searched_to = end;
        self.so_far = SentenceSoFar::default();
        (!sentence.is_empty()).then_some(sentence)
    }
}

#[cfg(test)]
mod tests;
