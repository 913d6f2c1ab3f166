//! What the tuning references say of each n-gram and each style of token.
//!
//! This serves as a language model of the references: it learns their terms, their spelling and their
//! quotation marks, and which of the systems' habits they do not share.

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::line::Line;
use super::ngrams::{MAX_ORDER, extend_hash, occurrence_key};

/// Sums over the tuning lines.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub in_references: f32,
    /// How often a system proposed it and the reference had it.
    pub hits: f32,
    /// How often a system proposed it in vain.
    pub misses: f32,
    /// The sum of the shares of the systems that proposed it.
    pub shares: f32,
}

impl Tally {
    fn add(&mut self, other: &Tally, sign: f32) {
        self.in_references += sign * other.in_references;
        self.hits += sign * other.hits;
        self.misses += sign * other.misses;
        self.shares += sign * other.shares;
    }
}

/// The tallies of one line or of many, by the key of an occurrence or of a style.
#[derive(Default)]
pub struct Memory(HashMap<u64, Tally>);

/// A token's style is whether it is a capitalised word, and the marks in it: `don’t` is like `it’s`.
pub fn style_key(spelling: &str) -> u64 {
    let capital = spelling.starts_with(char::is_uppercase).then_some('A');
    let digit = spelling.starts_with(char::is_numeric).then_some('0');
    let marks = spelling.chars().filter(|c| !c.is_alphanumeric());
    xxh3_64(String::from_iter(marks.chain(capital).chain(digit).chain([' '])).as_bytes())
}

impl Memory {
    /// `reference` has the hash of each token.
    pub fn of_line(line: &Line, reference: &[u64]) -> Self {
        let in_reference = occurrence_keys(reference);
        let once = Tally { in_references: 1.0, ..Tally::default() };
        let mut tallies: HashMap<u64, Tally> = in_reference.iter().map(|key| (*key, once)).collect();
        for ngram in &line.ngrams.ngrams {
            let style = (ngram.order == 1).then(|| style_key(line.word(ngram.last_token).spelling));
            for (earlier, occurrence) in ngram.occurrences.clone().enumerate() {
                let key = occurrence_key(ngram.hash, earlier);
                let hits = f32::from(in_reference.contains(&key));
                let proposal =
                    Tally { in_references: 0.0, hits, misses: 1.0 - hits, shares: line.share(occurrence) };
                for key in style.into_iter().chain([key]) {
                    tallies.entry(key).or_default().add(&proposal, 1.0);
                }
            }
        }
        Memory(tallies)
    }

    pub fn add(&mut self, other: &Memory) {
        for (key, tally) in &other.0 {
            self.0.entry(*key).or_default().add(tally, 1.0);
        }
    }

    pub fn get(&self, key: u64) -> Tally {
        self.0.get(&key).copied().unwrap_or_default()
    }

    /// A tuning line must not see its own reference, or the memory would seem never to err.
    pub fn get_without(&self, key: u64, own: &Memory) -> Tally {
        let mut tally = self.get(key);
        tally.add(&own.get(key), -1.0);
        tally
    }
}

fn occurrence_keys(words: &[u64]) -> HashSet<u64> {
    let mut keys = HashSet::new();
    for start in 0..words.len() {
        let mut hash = 0;
        for word in words[start..].iter().take(MAX_ORDER) {
            hash = extend_hash(hash, *word);
            let mut earlier = 0;
            while !keys.insert(occurrence_key(hash, earlier)) {
                earlier += 1;
            }
        }
    }
    keys
}
