//! Finds the stem of a word by rules that are data: particles, clitics and endings.
//!
//! A model holds hashes of stems, so it carries the text of the rules that made them. To change the rules
//! of a language therefore spoils no stored model. `training/languages/analysers/` has those of the
//! built-in models.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use rust_stemmers::{Algorithm, Stemmer};
use serde::Deserialize;
use unicode_normalization::char::decompose_canonical;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::language::WordSet;
use crate::text::{WordKey, is_han};

/// This keeps the hashes of these stems apart from those of whole words, and of the stems that are learnt
/// from the stream, so that one table can hold them all.
const STEM_SEED: u64 = 2;
/// A token with more letters is no word, and only its start is looked at.
const LONGEST_WORD: usize = 40;
/// A word's known parts must have this share of its letters.
const LEAST_SHARE_IN_PARTS: f32 = 0.6;

/// The steps come in the order of the fields. Lengths are in letters, of which a Chinese character is two.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rules {
    /// The word ends at any of these characters.
    ends_at: String,
    /// These characters are left out.
    ignored: String,
    respelled: BTreeMap<char, char>,
    /// The longest of these is taken off.
    prefixes: Option<WordSet>,
    /// The longest of these is taken off, `suffix_rounds` times.
    suffixes: Option<WordSet>,
    suffix_rounds: usize,
    snowball: Option<Algorithm>,
    strips_accents: bool,
    /// No affix is taken off if fewer letters would be left.
    shortest_stem: usize,
    /// A longer stem is cut to this length.
    longest_stem: usize,
    /// Clitics are also parts of many stems. So they are taken off only where that turns an unknown stem
    /// into a known one.
    leading_clitics: Option<WordSet>,
    trailing_clitics: Option<WordSet>,
    /// If this is set, an unknown stem falls back on its longest known beginning of at least this length.
    shortest_beginning: Option<usize>,
    /// The least length of a compound's member.
    shortest_part: usize,
}

impl Default for Rules {
    fn default() -> Self {
        Rules {
            ends_at: String::new(),
            ignored: String::new(),
            respelled: BTreeMap::new(),
            prefixes: None,
            suffixes: None,
            suffix_rounds: 1,
            snowball: None,
            strips_accents: false,
            shortest_stem: 3,
            longest_stem: LONGEST_WORD,
            leading_clitics: None,
            trailing_clitics: None,
            shortest_beginning: None,
            shortest_part: 4,
        }
    }
}

pub struct Analyser {
    source: String,
    rules: Rules,
    /// Each character at which a word ends, or that is left out or respelled. Most words have none.
    special_characters: Vec<char>,
}

/// What a table has for a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found<T> {
    Stem(T),
    /// It has only a beginning of the stem, which may be another word's.
    Beginning(T),
}

impl<T> Found<T> {
    pub fn into_inner(self) -> T {
        let (Found::Stem(found) | Found::Beginning(found)) = self;
        found
    }
}

impl Analyser {
    /// Reads rules that are written in TOML.
    pub fn parse(source: &str) -> Result<Self> {
        let rules: Rules = toml::from_str(source).context("these are not an analyser's rules")?;
        let lengths = [rules.shortest_stem, rules.longest_stem, rules.shortest_part];
        ensure!(
            !lengths.contains(&0) && rules.shortest_beginning != Some(0),
            "a length in an analyser's rules must be at least 1"
        );
        let ending_or_ignored = rules.ends_at.chars().chain(rules.ignored.chars());
        let special_characters = ending_or_ignored.chain(rules.respelled.keys().copied()).collect();
        Ok(Analyser { source: source.to_owned(), rules, special_characters })
    }

    /// The text that it was parsed from.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The key of a whole word, which is the same for all its optional spellings.
    pub fn word_key(&self, folded: &str) -> WordKey {
        WordKey::of(&self.normalise(folded))
    }

    /// The key of a word's stem, with no clitic taken off.
    pub fn stem_key(&self, folded: &str) -> WordKey {
        stem_key(&self.finish(self.without_affixes(&self.normalise(folded))))
    }

    /// Asks `table` for each stem that the word may have, the likeliest first.
    pub fn find<T>(&self, folded: &str, table: impl Fn(WordKey) -> Option<T>) -> Option<Found<T>> {
        let Rules { leading_clitics, trailing_clitics, shortest_beginning, .. } = &self.rules;
        let word = self.normalise(folded);
        let look_up = |root: &str| table(stem_key(&self.finish(root)));
        let by_stem = [&*word].into_iter().chain(self.after_any(leading_clitics, &word)).find_map(|host| {
            let root = self.without_affixes(host);
            look_up(root).or_else(|| {
                self.before_any(trailing_clitics, root)
                    .rev()
                    .find_map(|rest| look_up(self.without_suffixes(rest)))
            })
        });
        by_stem.map(Found::Stem).or_else(|| {
            let stem = self.finish(self.without_affixes(&word));
            let ends = stem.char_indices().map(|(end, _)| end).skip((*shortest_beginning)?);
            Vec::from_iter(ends)
                .into_iter()
                .rev()
                .find_map(|end| table(stem_key(&stem[..end])))
                .map(Found::Beginning)
        })
    }

    /// Takes an unknown word apart into stems that `table` has, longest first, and gives each with its
    /// length. There are none if they leave too much of the word unexplained.
    pub fn find_parts<T>(&self, folded: &str, table: impl Fn(WordKey) -> Option<T>) -> Vec<(T, usize)> {
        let normalised = self.normalise(folded);
        let word = self.with_accents_stripped(self.without_affixes(&normalised).into());
        let offsets: Vec<usize> = word.char_indices().map(|(offset, _)| offset).chain([word.len()]).collect();
        let mut parts = Vec::new();
        let mut start = 0;
        while start + 1 < offsets.len() {
            let longest = (start + 1..offsets.len()).rev().find_map(|end| {
                let part = &word[offsets[start]..offsets[end]];
                let length = letter_count(part);
                let is_long_enough = length >= self.rules.shortest_part;
                Some((is_long_enough.then(|| table(stem_key(part)))??, length, end))
            });
            start += 1;
            if let Some((found, length, end)) = longest {
                parts.push((found, length));
                start = end;
            }
        }
        let explained: usize = parts.iter().map(|(_, length)| length).sum();
        if (explained as f32) < LEAST_SHARE_IN_PARTS * letter_count(&word) as f32 {
            parts.clear();
        }
        parts
    }

    fn normalise<'a>(&self, folded: &'a str) -> Cow<'a, str> {
        if folded.len() <= LONGEST_WORD && !folded.chars().any(|c| self.special_characters.contains(&c)) {
            return folded.into();
        }
        let Rules { ends_at, ignored, respelled, .. } = &self.rules;
        let kept = folded.chars().take_while(|c| !ends_at.contains(*c)).filter(|c| !ignored.contains(*c));
        let word: String = kept.take(LONGEST_WORD).map(|c| *respelled.get(&c).unwrap_or(&c)).collect();
        // A mark that stands alone is not the empty word.
        if word.is_empty() { folded.chars().take(LONGEST_WORD).collect() } else { word.into() }
    }

    fn without_affixes<'a>(&self, word: &'a str) -> &'a str {
        self.without_suffixes(self.after_any(&self.rules.prefixes, word).next_back().unwrap_or(word))
    }

    fn without_suffixes<'a>(&self, mut word: &'a str) -> &'a str {
        for _ in 0..self.rules.suffix_rounds {
            let Some(shorter) = self.before_any(&self.rules.suffixes, word).next() else { break };
            word = shorter;
        }
        word
    }

    /// What is left of `word` after each of `starts` that it has, the longest remainder first.
    fn after_any<'a>(
        &self,
        starts: &Option<WordSet>,
        word: &'a str,
    ) -> impl DoubleEndedIterator<Item = &'a str> {
        cuts(starts, word).filter_map(|(starts, start, rest)| {
            (starts.contains(start) && letter_count(rest) >= self.rules.shortest_stem).then_some(rest)
        })
    }

    /// What is left of `word` before each of `ends` that it has, the shortest remainder first.
    fn before_any<'a>(
        &self,
        ends: &Option<WordSet>,
        word: &'a str,
    ) -> impl DoubleEndedIterator<Item = &'a str> {
        cuts(ends, word).filter_map(|(ends, rest, end)| {
            (ends.contains(end) && letter_count(rest) >= self.rules.shortest_stem).then_some(rest)
        })
    }

    /// Takes the steps that follow the affixes.
    fn finish<'a>(&self, root: &'a str) -> Cow<'a, str> {
        let stemmed = match self.rules.snowball {
            Some(algorithm) if letter_count(root) > self.rules.shortest_stem => {
                Stemmer::create(algorithm).stem(root)
            }
            _ => root.into(),
        };
        let mut stem = self.with_accents_stripped(stemmed);
        if let Some((end, _)) = stem.char_indices().nth(self.rules.longest_stem) {
            stem.to_mut().truncate(end);
        }
        stem
    }

    /// Very short words keep their accents, which are often all that tells them apart.
    fn with_accents_stripped<'a>(&self, word: Cow<'a, str>) -> Cow<'a, str> {
        if self.rules.strips_accents && word.chars().nth(2).is_some() {
            word.chars().map(without_accent).collect()
        } else {
            word
        }
    }
}

/// Each way to cut `word` in two, with the list of affixes, if there is one.
fn cuts<'list, 'word>(
    affixes: &'list Option<WordSet>,
    word: &'word str,
) -> impl DoubleEndedIterator<Item = (&'list WordSet, &'word str, &'word str)> {
    affixes.iter().flat_map(move |affixes| {
        word.char_indices().map(move |(offset, _)| (affixes, &word[..offset], &word[offset..]))
    })
}

fn stem_key(stem: &str) -> WordKey {
    WordKey(xxh3_64_with_seed(stem.as_bytes(), STEM_SEED))
}

fn letter_count(text: &str) -> usize {
    text.chars().map(|c| 1 + usize::from(is_han(c))).sum()
}

pub(super) fn without_accent(letter: char) -> char {
    let mut base = None;
    if !letter.is_ascii() {
        decompose_canonical(letter, |part| _ = base.get_or_insert(part));
    }
    base.unwrap_or(letter)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a table of `lemmas` has for `word`.
    fn find<'a>(rules: &str, lemmas: &[&'a str], word: &str) -> Option<Found<&'a str>> {
        let analyser = Analyser::parse(rules).unwrap();
        analyser.find(word, |key| lemmas.iter().copied().find(|lemma| analyser.stem_key(lemma) == key))
    }

    #[test]
    fn a_clitic_comes_off_only_where_that_gives_a_known_stem() {
        let korean = "suffixes = '는 에서'\ntrailing_clitics = '가 도'\nshortest_stem = 1";
        for (word, lemma) in
            [("국가", "국가"), ("국가는", "국가"), ("국가가", "국가"), ("학교에서도", "학교")]
        {
            assert_eq!(find(korean, &["국", "국가", "학교"], word), Some(Found::Stem(lemma)), "{word}");
        }
        let hebrew = "leading_clitics = 'ה מ וה'";
        assert_eq!(find(hebrew, &["ממשלה", "משלה"], "והממשלה"), Some(Found::Stem("ממשלה")));
        assert_eq!(find(hebrew, &["ממשלה", "משלה"], "ממשלה"), Some(Found::Stem("ממשלה")));
        assert_eq!(find(hebrew, &["ממשלה"], "לממשלה"), None);
    }

    #[test]
    fn an_unknown_stem_falls_back_on_its_longest_known_beginning() {
        let rules = "ends_at = \"'\"\nshortest_beginning = 3";
        assert_eq!(find(rules, &["ev", "kit", "kitap"], "kitapta"), Some(Found::Beginning("kitap")));
        assert_eq!(find(rules, &["ev"], "evde"), None);
        assert_eq!(find(rules, &["ankara"], "ankara'da"), Some(Found::Stem("ankara")));
    }

    #[test]
    fn a_compound_comes_apart_and_a_name_does_not() {
        let analyser = Analyser::parse("").unwrap();
        let table = |key| ["arbete", "marknad"].into_iter().find(|stem| analyser.stem_key(stem) == key);
        assert_eq!(analyser.find_parts("arbetesmarknad", table), [("arbete", 6), ("marknad", 7)]);
        assert_eq!(analyser.find_parts("marknadsholmsberg", table), []);
    }

    #[test]
    fn faulty_rules_are_refused_with_the_cause() {
        let refusal = |rules| format!("{:#}", Analyser::parse(rules).err().unwrap());
        assert!(refusal("sufixes = 'a'").contains("sufixes"));
        assert!(refusal("shortest_part = 0").contains("at least 1"));
    }
}
