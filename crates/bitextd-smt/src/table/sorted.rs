//! The whole table, by two sorts on disk: by target phrase, to count those, and then by source.
//!
//! A key is the two phrases as they are written, so the lines come out in the order of their bytes.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use grenad::{ChunkCreator, CompressionType, MergeFunction, SortAlgorithm, Sorter};
use memchr::memmem::Finder;

use super::extract::{Measured, each_occurrence};
use super::lexical::Lexical;
use super::moses::{SEPARATOR, escaped, write_rest};
use super::{Adaptation, COLUMNS, CONTEXTS, Counts, Tally};
use crate::corpus::Corpus;
use crate::vocabulary::{Vocabulary, WordId};

/// More sorted runs than this are merged into one.
const MOST_OPEN_FILES: usize = 200;

/// A phrase pair's tally, and the counts of its target phrase once they are known.
type Value = (Tally, Option<Counts>);

pub struct Sorting<'a> {
    /// For the temporary files.
    pub folder: &'a Path,
    /// The size of each of the two sorts' buffers.
    pub bytes: usize,
}

impl ChunkCreator for &Sorting<'_> {
    type Chunk = File;
    type Error = io::Error;

    fn create(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.folder)
    }
}

struct Sum;

impl MergeFunction for Sum {
    type Error = postcard::Error;

    fn merge<'a>(&self, _: &[u8], values: &[Cow<'a, [u8]>]) -> postcard::Result<Cow<'a, [u8]>> {
        if let [only] = values {
            return Ok(only.clone());
        }
        let mut sum: Value = postcard::from_bytes(&values[0])?;
        for value in &values[1..] {
            sum.0.add(&postcard::from_bytes::<Value>(value)?.0);
        }
        Ok(postcard::to_stdvec(&sum)?.into())
    }
}

impl Sorting<'_> {
    /// Writes the table, and returns its number of lines. `begun` is told of each step.
    pub fn write(
        &self,
        out: &mut dyn Write,
        corpus: &mut dyn Corpus,
        vocabulary: &Vocabulary,
        adaptation: Option<&Adaptation>,
        begun: &dyn Fn(&str),
    ) -> Result<u64> {
        let (mut by_target, mut key, mut value) = (self.sorter(), Vec::new(), Vec::new());
        let failure = || format!("cannot write a temporary file in {}", self.folder.display());
        let mut insert = |sorter: &mut Sorter<Sum, &Self>, phrases: [&[u8]; 2], entry: Value| {
            key.clear();
            phrases
                .iter()
                .for_each(|phrase| key.extend([phrase, SEPARATOR.as_bytes()].into_iter().flatten()));
            value.clear();
            postcard::to_io(&entry, &mut value)?;
            sorter.insert(&key, &value).with_context(failure)
        };

        begun("extracting phrases");
        let lexical = Lexical::count(corpus)?;
        corpus.try_each(&mut |example| {
            let (measured, mut outcome) = (Measured::new(example, &lexical, adaptation), Ok(()));
            let [sources, targets] =
                [&example.pair.source, &example.pair.target].map(|side| Spelled::new(side, vocabulary));
            each_occurrence(example.pair, |source, target| {
                if outcome.is_ok() {
                    let phrases = [targets.phrase(&target), sources.phrase(&source)];
                    outcome = insert(&mut by_target, phrases, (measured.tally(source, target), None));
                }
            });
            outcome
        })?;

        begun("counting target phrases");
        let mut by_source = self.sorter();
        each_entry(by_target, |[target, source], (tally, _), of_target| {
            insert(&mut by_source, [source, target], (*tally, Some(*of_target)))
        })?;

        begun("writing");
        let (columns, mut lines) = (if adaptation.is_some() { COLUMNS } else { COLUMNS - CONTEXTS }, 0);
        each_entry(by_source, |[source, target], (tally, of_target), of_source| {
            [source, SEPARATOR.as_bytes(), target, SEPARATOR.as_bytes()]
                .iter()
                .try_for_each(|part| out.write_all(part))?;
            lines += 1;
            Ok(write_rest(out, tally, [of_source, &of_target.unwrap_or_default()], columns)?)
        })?;
        Ok(lines)
    }

    fn sorter(&self) -> Sorter<Sum, &Self> {
        let mut builder = Sorter::builder(Sum).chunk_creator(self);
        builder.dump_threshold(self.bytes).allow_realloc(false).max_nb_chunks(MOST_OPEN_FILES);
        builder.sort_algorithm(SortAlgorithm::Unstable).chunk_compression_type(CompressionType::Snappy);
        builder.block_size(64 << 10);
        builder.build()
    }
}

/// Gives each entry's phrases and value in order, with the sum over all that share its first phrase.
fn each_entry(
    sorter: Sorter<Sum, &Sorting>,
    mut visit: impl FnMut([&[u8]; 2], &Value, &Counts) -> Result<()>,
) -> Result<()> {
    let (mut entries, separator) = (sorter.into_stream_merger_iter()?, Finder::new(SEPARATOR));
    let (mut first, mut seconds, mut group) = (Vec::new(), Vec::new(), Vec::<(_, Value)>::new());
    loop {
        let entry = entries.next()?.and_then(|(key, value)| {
            let (own, rest) = key.split_at(separator.find(key)?);
            Some((own, &rest[SEPARATOR.len()..rest.len() - SEPARATOR.len()], value))
        });
        if entry.is_none_or(|(own, ..)| own != first) {
            let mut sum = Counts::default();
            group.iter().for_each(|(_, (tally, _))| sum.add(&tally.counts));
            for (second, value) in group.drain(..) {
                visit([&first, &seconds[second]], &value, &sum)?;
            }
            seconds.clear();
            entry.map_or(&[][..], |(own, ..)| own).clone_into(&mut first);
        }
        let Some((_, second, value)) = entry else { return Ok(()) };
        group.push((seconds.len()..seconds.len() + second.len(), postcard::from_bytes(value)?));
        seconds.extend(second);
    }
}

/// A sentence as the table spells it.
struct Spelled {
    text: String,
    /// Of each word, and of one after the last.
    starts: Vec<usize>,
}

impl Spelled {
    fn new(words: &[WordId], vocabulary: &Vocabulary) -> Self {
        let (mut text, mut starts) = (String::new(), vec![0]);
        for word in words {
            text.extend([&escaped(vocabulary.spelling(*word)), " "]);
            starts.push(text.len());
        }
        Spelled { text, starts }
    }

    fn phrase(&self, span: &std::ops::Range<usize>) -> &[u8] {
        &self.text.as_bytes()[self.starts[span.start]..self.starts[span.end] - 1]
    }
}
