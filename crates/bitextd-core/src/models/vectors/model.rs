//! The table of word vectors, and its file.

use std::sync::LazyLock;

use anyhow::{Result, ensure};

use super::vector::{Packed, Vector};
use crate::models::container::{self, Format, Reader, Section, Writer, embedded};
use crate::text::WordKey;

const FORMAT: Format = Format { magic: b"BTXDVECT", name: "file of word vectors", version: 1 };

/// Zipf's constant for a list in which four languages take turns.
const ZIPF: f32 = 0.3;

pub struct Vectors {
    keys: Section<u64>,
    /// Each word's place in the order of frequency.
    ranks: Section<u32>,
    packed: Section<Packed>,
    pub checksum: u64,
}

impl Vectors {
    pub fn builtin() -> &'static Vectors {
        static BUILTIN: LazyLock<Vectors> =
            LazyLock::new(|| Vectors::read(embedded!("words.vectors")).expect("a built-in model opens"));
        &BUILTIN
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = Reader::new(bytes, &FORMAT)?;
        let vectors = Vectors {
            keys: file.section()?,
            ranks: file.section()?,
            packed: file.section()?,
            checksum: file.checksum,
        };
        ensure!(
            [vectors.ranks.len(), vectors.packed.len()] == [vectors.keys.len(); 2],
            "its tables differ in size"
        );
        Ok(vectors)
    }

    /// `words` come most frequent first. Of two with one key, the first counts.
    pub(super) fn write(words: &[(WordKey, Packed)]) -> Vec<u8> {
        let mut ranks: Vec<u32> = (0..words.len() as u32).collect();
        ranks.sort_by_key(|rank| words[*rank as usize].0);
        ranks.dedup_by_key(|rank| words[*rank as usize].0);
        let (keys, packed): (Vec<u64>, Vec<Packed>) =
            ranks.iter().map(|rank| &words[*rank as usize]).map(|(key, packed)| (key.0, *packed)).unzip();
        Writer::default().section(&keys).section(&ranks).section(&packed).finish(&FORMAT)
    }

    /// Those of the words that are `wanted`.
    pub fn only(&self, wanted: impl Fn(WordKey) -> bool) -> Vectors {
        let kept: Vec<usize> = (0..self.keys.len()).filter(|at| wanted(WordKey(self.keys[*at]))).collect();
        let keys: Vec<u64> = kept.iter().map(|at| self.keys[*at]).collect();
        Vectors {
            checksum: xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::cast_slice(&keys), self.checksum),
            keys: keys.into(),
            ranks: kept.iter().map(|at| self.ranks[*at]).collect(),
            packed: kept.iter().map(|at| self.packed[*at]).collect(),
        }
    }

    pub fn contains(&self, key: WordKey) -> bool {
        container::find(&self.keys, key.0).is_some()
    }

    /// A word's vector, and its share of running text as its rank suggests.
    pub fn get(&self, key: WordKey) -> Option<(Vector, f32)> {
        let at = container::find(&self.keys, key.0)?;
        Some((Vector::unpack(&self.packed[at]), ZIPF / (self.ranks[at] + 8) as f32))
    }
}
