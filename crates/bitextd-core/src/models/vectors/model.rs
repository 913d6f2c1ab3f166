//! The shared table of word vectors, and its file.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::vector::{Packed, Vector};
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::sorted_hashes::SortedHashes;
use crate::models::store::{Model, Store};
use crate::text::WordKey;

const FORMAT: Format = Format { magic: b"BTXDVECT", name: "file of word vectors", version: 1 };

/// Zipf's constant for a list in which four languages take turns.
const ZIPF_CONSTANT: f32 = 0.3;
/// Mandelbrot's addition to a rank, which lowers the shares of the very commonest words.
const RANK_OFFSET: u32 = 8;

pub struct Vectors {
    /// The sorted hashes of the words. The other two tables are in the same order.
    keys: SortedHashes,
    /// Each word's place in the order of frequency.
    ranks: Section<u32>,
    packed: Section<Packed>,
    pub checksum: u64,
}

impl Model for Vectors {
    const EXTENSION: &'static str = "vectors";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        Vectors::read(bytes)
    }
}

impl Vectors {
    /// The shared table has this label.
    pub const LABEL: &str = "words";

    pub fn builtin() -> Arc<Vectors> {
        Store::builtin().shared(Vectors::LABEL).expect("word vectors are built in")
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let vectors = Vectors {
            keys: file.section()?.into(),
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
        SectionWriter::default().section(&keys).section(&ranks).section(&packed).finish(&FORMAT)
    }

    pub fn contains(&self, key: WordKey) -> bool {
        self.keys.find(key.0).is_some()
    }

    /// A word's vector, and its share of running text as its rank suggests.
    pub fn get(&self, key: WordKey) -> Option<(Vector, f32)> {
        let index = self.keys.find(key.0)?;
        Some((Vector::unpack(&self.packed[index]), ZIPF_CONSTANT / (self.ranks[index] + RANK_OFFSET) as f32))
    }
}
