//! The fingerprint that carries a pair's phrase pairs from the score role to the weigh role. The
//! journal stores its hashes, so they must never change.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::extract::for_each_phrase_pair;
use crate::text::{Words, near_key};

const FORMAT_VERSION: u8 = 1;

/// What the weigh role needs to know of a pair beyond its record.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fingerprint {
    /// This key is the same for variants in case, punctuation and numbers.
    pub near_key: u64,
    /// How many tokens both sides have together.
    pub tokens: u32,
    /// A hash for each occurrence of a phrase pair, sorted.
    pub phrases: Vec<u64>,
}

impl Fingerprint {
    /// The sides and the links are in the order of the language pair.
    pub fn of(first: &Words, second: &Words, links: &[(u16, u16)], phrase_length: usize) -> Self {
        let keys = |words: &Words| -> Vec<[u8; 8]> {
            words.tokens().iter().map(|token| token.key.0.to_le_bytes()).collect()
        };
        let first_keys = keys(first);
        let second_keys = keys(second);
        let mut phrases = Vec::with_capacity(2 * links.len());
        for_each_phrase_pair(links, phrase_length, |first, second| {
            let seed = xxh3_64(first_keys[first].as_flattened());
            phrases.push(xxh3_64_with_seed(second_keys[second].as_flattened(), seed));
        });
        phrases.sort_unstable();
        let near_key = near_key(first.text(), second.text());
        Fingerprint { near_key, tokens: (first.len() + second.len()) as u32, phrases }
    }

    /// Appends a version byte, and then the fields in little-endian order.
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.push(FORMAT_VERSION);
        out.extend(self.near_key.to_le_bytes());
        out.extend(self.tokens.to_le_bytes());
        for hash in &self.phrases {
            out.extend(hash.to_le_bytes());
        }
    }

    /// Returns `None` if the bytes are damaged or from a newer release.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (near_key, rest) = bytes.strip_prefix(&[FORMAT_VERSION])?.split_first_chunk()?;
        let (tokens, rest) = rest.split_first_chunk()?;
        let (hashes, []) = rest.as_chunks() else { return None };
        let phrases: Vec<u64> = hashes.iter().copied().map(u64::from_le_bytes).collect();
        let near_key = u64::from_le_bytes(*near_key);
        let tokens = u32::from_le_bytes(*tokens);
        phrases.is_sorted().then_some(Fingerprint { near_key, tokens, phrases })
    }
}

impl Serialize for Fingerprint {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::with_capacity(13 + 8 * self.phrases.len());
        self.encode(&mut bytes);
        serializer.serialize_bytes(&bytes)
    }
}

impl<'de> Deserialize<'de> for Fingerprint {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Fingerprint::decode(<&[u8]>::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("a fingerprint is damaged, or from a newer release"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::phrase::spelled::spelled_phrase_pairs;

    const LINKS: [(u16, u16); 4] = [(0, 0), (1, 1), (2, 2), (3, 3)];

    fn sides() -> (Words<'static>, Words<'static>) {
        (Words::presplit("Sehr gut sehr gut"), Words::presplit("Very good very well"))
    }

    #[test]
    fn hashes_tell_apart_exactly_what_the_spelling_does() {
        let (first, second) = sides();
        let mut phrases = spelled_phrase_pairs(&first, &second, &LINKS, 2);
        let mut hashes = Fingerprint::of(&first, &second, &LINKS, 2).phrases;
        assert_eq!(phrases[1], ("sehr gut".into(), "very good".into()));
        assert_eq!((phrases.len(), hashes.len()), (7, 7));
        phrases.sort();
        phrases.dedup();
        hashes.dedup();
        assert_eq!((phrases.len(), hashes.len()), (6, 6));
    }

    #[test]
    fn a_fingerprint_is_read_back_unless_it_is_cut_or_newer() {
        let (first, second) = sides();
        let fingerprint = Fingerprint::of(&first, &second, &LINKS, 2);
        let mut bytes = Vec::new();
        fingerprint.encode(&mut bytes);
        assert_eq!(Fingerprint::decode(&bytes), Some(fingerprint));
        assert_eq!(Fingerprint::decode(&bytes[..bytes.len() - 1]), None);
        bytes[0] += 1;
        assert_eq!(Fingerprint::decode(&bytes), None);
    }
}
