//! The sentences of evaluation sets, which must stay out of training data.
//!
//! A side of a pair and a test line match when they are equal, or when a sentence of one stands in
//! the other. Their language is not known, so no splitter can be trusted with both of them: it may
//! take the end of a sentence for an abbreviation. A sentence that the splitter finds in one text is
//! therefore looked for between all the places where a sentence *might* end in the other.

use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::language::Lang;
use crate::text::{self, fold_char, is_han, sentence_key};

/// A sentence with fewer letters, such as "Thank you very much.", is common property. It matches
/// only as a whole side that equals a whole test line.
const MIN_DISTINCTIVE_LETTERS: usize = 20;

/// A character of Chinese, Japanese or Korean says about as much as this many letters.
const LETTERS_PER_CJK_CHARACTER: usize = 3;
const FIRST_CJK_CHARACTER: char = '\u{2e80}';

/// No sentence is looked for across more possible ends than this, which keeps the work linear.
const MAX_STOPS_IN_SENTENCE: usize = 12;

/// Sentences of any language, compared up to case and punctuation.
#[derive(Debug, Default)]
pub struct TestSets {
    /// The keys of whole test lines, however short.
    lines: HashSet<u64>,
    /// The hashes of the distinctive lines, and of the distinctive sentences in lines.
    sentences: HashSet<u64>,
    /// The hashes of every distinctive stretch of a line that could be a sentence or a headline.
    stretches: HashSet<u64>,
}

impl TestSets {
    /// Whether `side` is a test line, or shares a distinctive sentence with one. It is cleaned
    /// text, as it stands in an output record.
    pub fn contains(&self, side: &str) -> bool {
        if self.is_empty() {
            return false;
        }
        sentence_key(side).is_some_and(|key| self.lines.contains(&key))
            || self.has_sentence_inside(side)
            || whole_and_sentences(side).any(|sentence| self.stretches.contains(&hash(&sentence.letters)))
    }

    pub fn contains_either(&self, src: &str, tgt: &str) -> bool {
        self.contains(src) || self.contains(tgt)
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    fn has_sentence_inside(&self, side: &str) -> bool {
        let side = PlainText::new(side);
        let mut stretches = side.stretches_between_stops().chain(side.stretches_beside(&side.openings));
        stretches.any(|stretch| self.sentences.contains(&hash(stretch)))
    }

    fn insert(&mut self, line: &str) {
        self.lines.extend(sentence_key(line));
        for sentence in whole_and_sentences(line) {
            if is_distinctive(&sentence.letters) {
                self.sentences.insert(hash(&sentence.letters));
            }
        }
        let line = PlainText::new(line);
        for stretch in line.stretches_between_stops().chain(line.stretches_beside(&line.spaced_openings)) {
            if is_distinctive(stretch) {
                self.stretches.insert(hash(stretch));
            }
        }
    }
}

/// The lines are as they stand in a file, not yet cleaned.
impl<T: AsRef<str>> FromIterator<T> for TestSets {
    fn from_iter<I: IntoIterator<Item = T>>(lines: I) -> Self {
        let mut test_sets = TestSets::default();
        for line in lines {
            test_sets.insert(&text::clean(line.as_ref()));
        }
        test_sets
    }
}

/// The splitter knows the stops of every script, and the language only adds abbreviations.
fn whole_and_sentences(line: &str) -> impl Iterator<Item = PlainText> {
    let mut parts = text::sentences(line, Lang::EN);
    if parts.len() > 1 {
        parts.push(line);
    }
    parts.into_iter().map(PlainText::new)
}

fn hash(letters: &str) -> u64 {
    xxh3_64(letters.as_bytes())
}

fn is_distinctive(letters: &str) -> bool {
    let weight = |letter: char| if letter >= FIRST_CJK_CHARACTER { LETTERS_PER_CJK_CHARACTER } else { 1 };
    let count: usize = letters.chars().filter(|letter| letter.is_alphabetic()).map(weight).sum();
    count >= MIN_DISTINCTIVE_LETTERS
}

/// A text without case, spaces and punctuation, and the places where a sentence might begin or end.
struct PlainText {
    /// The letters and digits.
    letters: String,
    /// The offsets in `letters` of both ends, and of every mark that can end a sentence.
    stops: Vec<usize>,
    /// The offsets at which a sentence could follow a headline, which has no stop: before a
    /// capitalised word or a Chinese character, unless a comma precedes it.
    openings: Vec<usize>,
    /// Those openings that follow a space. A test line is cut at these alone, since remembering a
    /// stretch for each Chinese character would take too much memory.
    spaced_openings: Vec<usize>,
}

impl PlainText {
    fn new(text: &str) -> Self {
        let mut plain = PlainText {
            letters: String::new(),
            stops: vec![0],
            openings: Vec::new(),
            spaced_openings: Vec::new(),
        };
        let mut in_word = false;
        let mut after_comma = false;
        let mut after_space = false;
        for character in text.chars() {
            if character.is_alphanumeric() {
                let may_open = is_han(character) || !in_word && !character.is_lowercase();
                if may_open && !after_comma {
                    plain.openings.push(plain.letters.len());
                    if after_space {
                        plain.spaced_openings.push(plain.letters.len());
                    }
                }
                // Traditional and simplified Chinese train different systems, so they stay apart.
                plain.letters.push(if is_han(character) { character } else { fold_char(character) });
                after_comma = false;
                after_space = false;
            } else if ".!?…。！？｡।॥؟۔։።။។".contains(character) {
                plain.stops.push(plain.letters.len());
            } else if ",，、".contains(character) {
                after_comma = true;
            } else if character.is_whitespace() {
                after_space = true;
            }
            in_word = character.is_alphanumeric() && !is_han(character);
        }
        plain.stops.push(plain.letters.len());
        plain.stops.dedup();
        plain
    }

    fn stretches_between_stops(&self) -> impl Iterator<Item = &str> {
        self.stops.iter().enumerate().flat_map(move |(index, &start)| {
            let ends = self.stops[index + 1..].iter().take(MAX_STOPS_IN_SENTENCE);
            ends.map(move |&end| &self.letters[start..end])
        })
    }

    /// The stretches that have a stop at one end and one of `openings` at the other.
    fn stretches_beside<'a>(&'a self, openings: &'a [usize]) -> impl Iterator<Item = &'a str> {
        openings.iter().flat_map(move |&opening| {
            let (before, after) = self.stops.split_at(self.stops.partition_point(|&stop| stop <= opening));
            let starts = before.iter().rev().take(MAX_STOPS_IN_SENTENCE);
            let ends = after.iter().take(MAX_STOPS_IN_SENTENCE);
            let headlines = starts.map(move |&start| &self.letters[start..opening]);
            headlines.chain(ends.map(move |&end| &self.letters[opening..end]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_headline_and_the_sentence_after_it_on_one_test_line_each_stay_out() {
        let lines = [
            ["Harbour ferry returns to service", "The first boat left the north pier at seven."],
            ["港口渡轮今天恢复运营", "第一班船早上七点离开北岸码头。"],
        ];
        let test_sets = TestSets::from_iter(lines.map(|parts| parts.join(" ")));
        for part in lines.as_flattened() {
            assert!(test_sets.contains(part), "{part}");
        }
        assert!(!test_sets.contains("boat left the north pier at seven."));
    }
}
