//! Sorts phrase pairs on disk, and sums the occurrences of each.
//!
//! A key is the two phrases as a table writes them, so the pairs come out in the order of their bytes.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use grenad::{ChunkCreator, CompressionType, MergeFunction, SortAlgorithm, Sorter};
use memchr::memmem::Finder;
use serde::{Deserialize, Serialize};

use super::stats::{PhraseCounts, PhrasePairStats};
use crate::moses::FIELD_SEPARATOR;

/// More sorted runs than this are merged into one.
const MAX_OPEN_FILES: usize = 200;
const BLOCK_BYTES: usize = 64 << 10;

/// The room that a sort may use.
#[derive(Clone, Copy)]
pub struct SortSpace<'a> {
    /// The temporary files go here.
    pub folder: &'a Path,
    /// The size of one sort's buffer. A table takes two sorts.
    pub buffer_bytes: usize,
}

impl ChunkCreator for SortSpace<'_> {
    type Chunk = File;
    type Error = io::Error;

    fn create(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.folder)
    }
}

/// What is stored with a phrase pair.
#[derive(Serialize, Deserialize)]
pub struct SortValue {
    pub stats: PhrasePairStats,
    /// The counts of the target phrase, once they are known.
    pub target_counts: Option<PhraseCounts>,
}

struct SumOccurrences;

impl MergeFunction for SumOccurrences {
    type Error = postcard::Error;

    fn merge<'a>(&self, _key: &[u8], values: &[Cow<'a, [u8]>]) -> postcard::Result<Cow<'a, [u8]>> {
        if let [only] = values {
            return Ok(only.clone());
        }
        let mut sum: SortValue = postcard::from_bytes(&values[0])?;
        for value in &values[1..] {
            sum.stats.add(&postcard::from_bytes::<SortValue>(value)?.stats);
        }
        Ok(postcard::to_stdvec(&sum)?.into())
    }
}

/// Sorts pairs of phrases by the first and then by the second. Either may be the source.
pub struct PhrasePairSorter<'a> {
    sorter: Sorter<SumOccurrences, SortSpace<'a>>,
    folder: &'a Path,
    key_buffer: Vec<u8>,
    value_buffer: Vec<u8>,
}

impl<'a> PhrasePairSorter<'a> {
    pub fn new(space: SortSpace<'a>) -> Self {
        let mut builder = Sorter::builder(SumOccurrences).chunk_creator(space);
        builder.dump_threshold(space.buffer_bytes).allow_realloc(false).max_nb_chunks(MAX_OPEN_FILES);
        builder.sort_algorithm(SortAlgorithm::Unstable).chunk_compression_type(CompressionType::Snappy);
        builder.block_size(BLOCK_BYTES);
        PhrasePairSorter {
            sorter: builder.build(),
            folder: space.folder,
            key_buffer: Vec::new(),
            value_buffer: Vec::new(),
        }
    }

    pub fn insert(&mut self, first: &[u8], second: &[u8], value: &SortValue) -> Result<()> {
        self.key_buffer.clear();
        for phrase in [first, second] {
            self.key_buffer.extend_from_slice(phrase);
            self.key_buffer.extend_from_slice(FIELD_SEPARATOR.as_bytes());
        }
        self.value_buffer.clear();
        postcard::to_io(value, &mut self.value_buffer)?;
        self.sorter
            .insert(&self.key_buffer, &self.value_buffer)
            .with_context(|| format!("cannot write a temporary file in {}", self.folder.display()))
    }

    /// Visits the pairs in order. `visit` gets the two phrases, the pair's value, and the sum of the
    /// counts of all pairs that share the first phrase.
    pub fn for_each(
        self,
        mut visit: impl FnMut(&[u8], &[u8], &SortValue, &PhraseCounts) -> Result<()>,
    ) -> Result<()> {
        let separator = Finder::new(FIELD_SEPARATOR);
        let mut entries = self.sorter.into_stream_merger_iter()?;
        let mut group = PhraseGroup::default();
        while let Some((key, value)) = entries.next()? {
            let first_end = separator.find(key).context("a temporary file is damaged")?;
            let first = &key[..first_end];
            let second = &key[first_end + FIELD_SEPARATOR.len()..key.len() - FIELD_SEPARATOR.len()];
            if first != group.first_phrase {
                group.drain(&mut visit)?;
                first.clone_into(&mut group.first_phrase);
            }
            group.push(second, postcard::from_bytes(value)?);
        }
        group.drain(&mut visit)
    }
}

/// The pairs that share a first phrase, which wait until their counts can be summed.
#[derive(Default)]
struct PhraseGroup {
    first_phrase: Vec<u8>,
    /// The second phrases, one after the other.
    second_phrases: Vec<u8>,
    /// Each pair's range in `second_phrases`, and its value.
    members: Vec<(Range<usize>, SortValue)>,
}

impl PhraseGroup {
    fn push(&mut self, second_phrase: &[u8], value: SortValue) {
        let start = self.second_phrases.len();
        self.second_phrases.extend_from_slice(second_phrase);
        self.members.push((start..self.second_phrases.len(), value));
    }

    fn drain(
        &mut self,
        visit: &mut impl FnMut(&[u8], &[u8], &SortValue, &PhraseCounts) -> Result<()>,
    ) -> Result<()> {
        let mut sum = PhraseCounts::default();
        for (_, value) in &self.members {
            sum.add(&value.stats.counts);
        }
        for (range, value) in self.members.drain(..) {
            visit(&self.first_phrase, &self.second_phrases[range], &value, &sum)?;
        }
        self.second_phrases.clear();
        Ok(())
    }
}
