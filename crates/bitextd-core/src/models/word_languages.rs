//! Which language a common word belongs to, among languages that share a script.
//!
//! A detector needs a sentence. This tells something of two or three words, which is all that a menu has.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::container::{Format, Section, SectionReader, SectionWriter};
use super::store::{Model, Store};
use crate::language::Lang;
use crate::simd::prefetch;
use crate::text::{WordKey, fold};

const FORMAT: Format = Format { magic: b"BTXDWLAN", name: "list of the languages of words", version: 1 };

/// This is added to each frequency, since a list does not tell a rare word from one that it lacks.
const RARE: f32 = 1e-6;
/// A word that is at most this frequent in a language is stored only if it is no commoner in any other.
const STRAY: f32 = 2e-6;
/// A slot holds the top bits of a key, and a value of four bits.
const VALUE_BITS: u16 = 0xf;
const EMPTY_SLOT: u16 = 0;
const NATS_PER_STEP: f32 = 0.6;
const STEP_OF_ZERO: f32 = 8.0;
/// Under this salt a word has its value in every language that does not list it.
const SALT_OF_UNLISTED: u64 = 0;

pub struct WordLanguages {
    langs: Vec<Lang>,
    /// A hash table whose keys are words, salted with a language.
    slots: Section<u16>,
    pub checksum: u64,
}

/// The list, as it is asked about one language.
#[derive(Clone)]
pub struct WordsOfLanguage {
    list: Arc<WordLanguages>,
    salt: u64,
}

impl Model for WordLanguages {
    const EXTENSION: &'static str = "languages";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let langs = file.text()?.split(' ').map(str::parse).collect::<Result<_, _>>()?;
        let list = WordLanguages { langs, slots: file.section()?, checksum: file.checksum };
        ensure!(list.slots.contains(&EMPTY_SLOT), "its table has no end");
        Ok(list)
    }
}

impl WordLanguages {
    pub const LABEL: &str = "words";

    pub fn builtin() -> Option<Arc<Self>> {
        Store::builtin().shared(Self::LABEL)
    }

    /// Returns `None` for a language whose words are not listed.
    pub fn of_language(self: Arc<Self>, lang: Lang) -> Option<WordsOfLanguage> {
        self.langs.contains(&lang).then(|| WordsOfLanguage { list: self, salt: salt_of(lang) })
    }

    /// Reads lines of a language, a word and its share of running text. Returns the bytes of a model.
    pub fn train(text: impl BufRead) -> Result<Vec<u8>> {
        let mut shares_of_words = BTreeMap::<WordKey, BTreeMap<Lang, f32>>::new();
        for (number, line) in (1..).zip(text.lines()) {
            let (lang, word, share) = parse_line(&line?).with_context(|| {
                format!("line {number} is not a language, a word and a share, with tabs between")
            })?;
            *shares_of_words.entry(word).or_default().entry(lang).or_default() += share;
        }
        ensure!(!shares_of_words.is_empty(), "there are no words");
        let mut entries = Vec::new();
        for (word, shares) in &shares_of_words {
            let highest_but = |own: Option<Lang>| {
                shares
                    .iter()
                    .filter(|(lang, _)| Some(**lang) != own)
                    .map(|(_, share)| *share)
                    .fold(0.0, f32::max)
            };
            entries.push((salted(*word, SALT_OF_UNLISTED), value_step(0.0, highest_but(None))));
            for (lang, share) in shares {
                let elsewhere = highest_but(Some(*lang));
                if *share > STRAY.min(elsewhere) {
                    entries.push((salted(*word, salt_of(*lang)), value_step(*share, elsewhere)));
                }
            }
        }
        let mut slots = vec![EMPTY_SLOT; entries.len() * 3 / 2 + 1];
        for (key, step) in entries {
            let slot = find_slot(&slots, key);
            slots[slot] = fingerprint(key) | step;
        }
        let mut codes = Vec::from_iter(shares_of_words.values().flat_map(BTreeMap::keys).map(Lang::as_str));
        codes.sort_unstable();
        codes.dedup();
        Ok(SectionWriter::default().section(codes.join(" ").as_bytes()).section(&slots).finish(&FORMAT))
    }

    fn value(&self, key: u64) -> Option<f32> {
        let entry = self.slots[find_slot(&self.slots, key)];
        (entry != EMPTY_SLOT).then(|| (f32::from(entry & VALUE_BITS) - STEP_OF_ZERO) * NATS_PER_STEP)
    }
}

impl WordsOfLanguage {
    /// The log of how much commoner a word is in this language than in any other, if any lists it.
    pub fn belonging(&self, word: WordKey) -> Option<f32> {
        self.list.value(salted(word, self.salt)).or_else(|| self.list.value(salted(word, SALT_OF_UNLISTED)))
    }

    /// Starts to fetch what [`WordsOfLanguage::belonging`] will read, since the table is larger than a cache.
    pub fn prefetch(&self, word: WordKey) {
        for salt in [self.salt, SALT_OF_UNLISTED] {
            prefetch(&self.list.slots, first_slot(&self.list.slots, salted(word, salt)));
        }
    }

    pub fn checksum(&self) -> u64 {
        self.list.checksum
    }
}

fn parse_line(line: &str) -> Option<(Lang, WordKey, f32)> {
    let (lang, rest) = line.split_once('\t')?;
    let (word, share) = rest.split_once('\t')?;
    Some((lang.parse().ok()?, WordKey::of(&fold(word)), share.parse().ok().filter(|share| *share > 0.0)?))
}

fn salt_of(lang: Lang) -> u64 {
    WordKey::of(lang.as_str()).0
}

fn salted(word: WordKey, salt: u64) -> u64 {
    xxh3_64_with_seed(&word.0.to_le_bytes(), salt)
}

fn value_step(own_share: f32, other_share: f32) -> u16 {
    let nats = ((own_share + RARE) / (other_share + RARE)).ln();
    ((nats / NATS_PER_STEP + STEP_OF_ZERO).round() as u16).min(VALUE_BITS)
}

fn fingerprint(key: u64) -> u16 {
    ((key >> 48) as u16 & !VALUE_BITS).max(VALUE_BITS + 1)
}

fn first_slot(slots: &[u16], key: u64) -> usize {
    ((u64::from(key as u32) * slots.len() as u64) >> 32) as usize
}

/// The slot that holds a key, or else the empty one where it would go.
fn find_slot(slots: &[u16], key: u64) -> usize {
    let mut slot = first_slot(slots, key);
    while slots[slot] != EMPTY_SLOT && slots[slot] & !VALUE_BITS != fingerprint(key) {
        slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
    }
    slot
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_belongs_to_the_language_in_which_it_is_commonest() {
        let text = "en\tthe\t0.05\nfr\tVoyage\t0.0002\nen\tvoyage\t0.00001\nde\tund\t0.02";
        let bytes = WordLanguages::train(text.as_bytes()).unwrap();
        let list = Arc::new(WordLanguages::from_bytes(bytes.into()).unwrap());
        let english = list.clone().of_language(Lang::EN).unwrap();
        let belonging = |word| english.belonging(WordKey::of(word)).map(f32::round);
        assert_eq!(
            ["the", "voyage", "und", "blorp"].map(belonging),
            [Some(4.0), Some(-3.0), Some(-5.0), None]
        );
        assert!(list.of_language(Lang::ZH).is_none());
    }

    #[test]
    fn a_faulty_line_is_named() {
        let error = WordLanguages::train("en\tthe\t0.05\nen of".as_bytes()).unwrap_err();
        assert!(error.to_string().contains("line 2"));
    }
}
