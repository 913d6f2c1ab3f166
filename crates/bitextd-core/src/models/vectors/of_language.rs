//! The vectors of one language, in the space of the shared table, and their file.
//!
//! The commonest words have a vector each. Every other word has that of its stem.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::vector::{DIMENSIONS, Packed, Vector};
use crate::language::Lang;
use crate::models::analyser::{Analyser, Found};
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::sorted_hashes::SortedHashes;
use crate::models::store::{Model, Store};
use crate::text::WordKey;

const FORMAT: Format = Format { magic: b"BTXDLVEC", name: "file of one language's vectors", version: 1 };

/// Frequencies are stored as steps down from 1, of this size in nats.
const NATS_PER_STEP: f32 = 0.08;

/// The languages that `words.vectors` was made for.
const LANGUAGES_OF_THE_SHARED_TABLE: [Lang; 4] = [Lang::DE, Lang::EN, Lang::FR, Lang::ZH];

pub struct LanguageVectors {
    analyser: Arc<Analyser>,
    /// The sorted hashes of words and stems. The other two tables are in the same order.
    keys: SortedHashes,
    frequency_steps: Section<u8>,
    packed: Section<Packed>,
    pub checksum: u64,
}

/// What the table has for a word or a stem.
#[derive(Clone, Copy)]
pub struct ListedVector {
    pub vector: Vector,
    /// A word's share of running text. A stem has that of its commonest form that is not listed itself.
    pub frequency: f32,
}

impl Model for LanguageVectors {
    const EXTENSION: &'static str = "vectors";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let table = LanguageVectors {
            analyser: Arc::new(Analyser::parse(&file.text()?)?),
            keys: file.section()?.into(),
            frequency_steps: file.section()?,
            packed: file.section()?,
            checksum: file.checksum,
        };
        let sizes = [table.frequency_steps.len(), table.packed.len()];
        ensure!(sizes == [table.keys.len(); 2], "its tables differ in size");
        Ok(table)
    }
}

impl LanguageVectors {
    /// This labels the table for every language that has none of its own.
    pub const OTHER_LABEL: &str = "other";

    /// The table of `lang` in the first of `stores` that has one. Failing that it is the table for other
    /// languages, unless the shared table serves `lang`.
    pub fn find_in(stores: &[&Store], lang: Lang) -> Option<Arc<Self>> {
        let labelled = |label: &str| stores.iter().find_map(|store| store.shared(label));
        labelled(lang.as_str())
            .or_else(|| if Self::is_in_shared_table(lang) { None } else { labelled(Self::OTHER_LABEL) })
    }

    pub fn is_in_shared_table(lang: Lang) -> bool {
        LANGUAGES_OF_THE_SHARED_TABLE.contains(&lang)
    }

    /// The keys must differ.
    pub(in crate::models) fn write(
        analyser: &Analyser,
        mut entries: Vec<(WordKey, ListedVector)>,
    ) -> Vec<u8> {
        entries.sort_by_key(|(key, _)| *key);
        let steps = |listed: &ListedVector| (-listed.frequency.ln() / NATS_PER_STEP).round() as u8;
        let mut file = SectionWriter::default();
        file.section(analyser.source().as_bytes());
        file.section(&Vec::from_iter(entries.iter().map(|(key, _)| key.0)));
        file.section(&Vec::from_iter(entries.iter().map(|(_, listed)| steps(listed))));
        file.section(&Vec::from_iter(entries.iter().map(|(_, listed)| listed.vector.pack())));
        file.finish(&FORMAT)
    }

    /// A table with only those words and stems that are `wanted`.
    pub fn filtered(&self, wanted: impl Fn(WordKey) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.keys.len()).filter(|row| wanted(WordKey(self.keys[*row]))).collect();
        let keys: Vec<u64> = kept.iter().map(|row| self.keys[*row]).collect();
        LanguageVectors {
            analyser: self.analyser.clone(),
            checksum: xxhash_rust::xxh3::xxh3_64_with_seed(bytemuck::cast_slice(&keys), self.checksum),
            keys: keys.into_iter().collect(),
            frequency_steps: kept.iter().map(|row| self.frequency_steps[*row]).collect(),
            packed: kept.iter().map(|row| self.packed[*row]).collect(),
        }
    }

    /// Looks for the word itself, then for its stem, and then for a beginning of that.
    pub fn get(&self, folded: &str) -> Option<Found<ListedVector>> {
        let whole = self.listed(self.analyser.word_key(folded)).map(Found::Stem);
        whole.or_else(|| self.analyser.find(folded, |key| self.listed(key)))
    }

    /// Makes a vector for a word that has none, from those of its parts.
    pub fn vector_from_parts(&self, folded: &str) -> Vector {
        let mut sum = [0.0; DIMENSIONS];
        for (part, length) in self.analyser.find_parts(folded, |key| self.listed(key)) {
            part.vector.add_to(&mut sum, length as f32);
        }
        Vector::quantise(&sum)
    }

    fn listed(&self, key: WordKey) -> Option<ListedVector> {
        let row = self.keys.find(key.0)?;
        let frequency = (-NATS_PER_STEP * f32::from(self.frequency_steps[row])).exp();
        Some(ListedVector { vector: Vector::unpack(&self.packed[row]), frequency })
    }
}
