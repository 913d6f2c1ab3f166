//! Reads a bilingual dictionary: CC-CEDICT, or a word, a tab and its translation on each line.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::{Context, Result};

use super::model::PinyinReading;
use crate::text::fold;

/// A gloss that starts so speaks of the entry, and does not translate it.
const NOT_TRANSLATIONS: [&str; 12] = [
    "CL:",
    "see ",
    "variant of",
    "old variant",
    "archaic variant",
    "erhua variant",
    "Japanese variant",
    "used in",
    "also written",
    "also pr.",
    "Taiwan pr.",
    "abbr. for",
];

/// Words that CC-CEDICT's glosses use for grammar's sake.
const FILLERS: [&str; 11] = ["to", "a", "an", "the", "sb", "sth", "one's", "sb's", "lit.", "fig.", "surname"];

#[derive(Default)]
pub struct Dictionary {
    /// Each entry is a word of the first language, and one of its translations.
    pub(super) entries: Vec<(String, String)>,
    /// How many entries read each character in each way.
    syllables: BTreeMap<char, BTreeMap<String, u32>>,
}

impl Dictionary {
    /// Adds the entries of one file.
    pub fn read(&mut self, text: impl BufRead) -> Result<()> {
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.with_context(|| format!("line {number}"))?;
            if let Some((word, translation)) = line.split_once('\t') {
                self.entries.push((word.trim().into(), translation.trim().into()));
            } else if !line.starts_with('#') && !line.trim().is_empty() {
                self.add_cedict(&line).with_context(|| {
                    format!(
                        "line {number} is neither a CC-CEDICT entry nor two words with a tab between them"
                    )
                })?;
            }
        }
        Ok(())
    }

    /// Adds an entry such as `傳統 传统 [chuan2 tong3] /tradition/convention/`
    fn add_cedict(&mut self, line: &str) -> Option<()> {
        let (spellings, rest) = line.split_once(" [")?;
        let (pinyin, glosses) = rest.split_once("] /")?;
        let word = fold(spellings.split(' ').nth(1)?);
        if word.chars().count() == pinyin.split(' ').count() {
            for (character, syllable) in word.chars().zip(pinyin.split(' ')) {
                let letters = syllable.to_lowercase().chars().filter(char::is_ascii_lowercase).collect();
                *self.syllables.entry(character).or_default().entry(letters).or_default() += 1;
            }
        }
        for gloss in without_brackets(glosses).split(['/', ';']).map(str::trim) {
            if NOT_TRANSLATIONS.iter().any(|start| gloss.starts_with(start)) {
                continue;
            }
            // What follows a comma describes: "Quanzhou, a city in Fujian".
            let gloss = gloss.split(',').next().unwrap_or_default();
            let words: Vec<&str> = gloss.split_whitespace().collect();
            let kept = words.iter().copied().filter(|word| words.len() == 1 || !FILLERS.contains(word));
            self.entries.push((word.clone(), kept.collect::<Vec<_>>().join(" ")));
        }
        Some(())
    }

    /// Returns the commonest reading of each character.
    pub(super) fn readings(&self) -> Vec<PinyinReading> {
        let readings = self.syllables.iter().filter_map(|(character, counts)| {
            let (letters, _) = counts.iter().max_by_key(|(_, count)| **count)?;
            let mut syllable = [0; 8];
            syllable.get_mut(..letters.len())?.copy_from_slice(letters.as_bytes());
            Some(PinyinReading { character: (*character).into(), syllable })
        });
        readings.collect()
    }
}

fn without_brackets(text: &str) -> String {
    let mut depth = 0u32;
    let is_outside = |c: &char| {
        let depth_before = depth;
        depth = match c {
            '(' | '[' => depth + 1,
            ')' | ']' => depth.saturating_sub(1),
            _ => depth,
        };
        depth_before == 0 && depth == 0
    };
    text.chars().filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn glosses_lose_their_notes_and_fillers() {
        let mut dictionary = Dictionary::default();
        dictionary
            .read("# header\n騎 骑 [qi2] /to ride (a goat)/see 马[ma3]/CL:个/\nHund\tdog".as_bytes())
            .unwrap();
        let entries: Vec<String> =
            dictionary.entries.iter().map(|(word, gloss)| format!("{word}={gloss}")).collect();
        assert_eq!(entries, ["骑=ride", "骑=", "Hund=dog"]);
        assert_eq!(&dictionary.readings()[0].syllable[..3], b"qi\0");
    }

    #[test]
    fn a_line_of_another_form_is_named() {
        let error = Dictionary::default().read("a\tb\nHund dog".as_bytes()).unwrap_err();
        assert!(error.to_string().contains("line 2"));
    }
}
