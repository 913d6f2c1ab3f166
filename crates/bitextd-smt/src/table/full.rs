//! Writes the whole table in Moses' text format: `source ||| target ||| scores ||| links ||| counts`.
//!
//! It takes two sorts on disk: by target phrase, to count those, and then by source phrase.

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;

use super::adaptation::Adaptation;
use super::disk_sort::{PhrasePairSorter, SortSpace, SortValue};
use super::extract::for_each_occurrence;
use super::lexical::LinkCounts;
use super::occurrence::PreparedPair;
use super::stats::{COLUMN_COUNT, PhraseCounts, column};
use crate::corpus::Corpus;
use crate::moses::{FIELD_SEPARATOR, escape};
use crate::vocabulary::{Vocabulary, WordId};

/// A decoder takes logarithms, so no smaller score is written.
const MIN_SCORE: f32 = 1e-7;

/// Writes the table, and returns its number of lines. `announce` is told of each step as it begins.
pub fn write_full_table(
    out: &mut dyn Write,
    corpus: &mut dyn Corpus,
    vocabulary: &Vocabulary,
    adaptation: Option<&Adaptation>,
    space: SortSpace,
    announce: &dyn Fn(&str),
) -> Result<u64> {
    announce("extracting phrases");
    let link_counts = LinkCounts::count(corpus)?;
    let mut by_target = PhrasePairSorter::new(space);
    corpus.try_for_each(&mut |example| {
        let prepared = PreparedPair::new(example, &link_counts, adaptation);
        let source_text = SpelledSentence::new(&example.pair.source, vocabulary);
        let target_text = SpelledSentence::new(&example.pair.target, vocabulary);
        let mut outcome = Ok(());
        for_each_occurrence(example.pair, |source, target| {
            if outcome.is_ok() {
                let value = SortValue {
                    stats: prepared.measure(source.clone(), target.clone()),
                    target_counts: None,
                };
                outcome = by_target.insert(target_text.phrase(target), source_text.phrase(source), &value);
            }
        });
        outcome
    })?;

    announce("counting target phrases");
    let mut by_source = PhrasePairSorter::new(space);
    by_target.for_each(|target, source, value, target_counts| {
        by_source.insert(
            source,
            target,
            &SortValue { stats: value.stats, target_counts: Some(*target_counts) },
        )
    })?;

    announce("writing");
    let column_count = if adaptation.is_some() { COLUMN_COUNT } else { column::FIRST_CONTEXT };
    let mut line_count = 0;
    by_source.for_each(|source, target, value, source_counts| {
        line_count += 1;
        Ok(write_line(out, source, target, value, source_counts, column_count)?)
    })?;
    Ok(line_count)
}

fn write_line(
    out: &mut dyn Write,
    source: &[u8],
    target: &[u8],
    value: &SortValue,
    source_counts: &PhraseCounts,
    column_count: usize,
) -> io::Result<()> {
    let stats = &value.stats;
    let target_counts = value.target_counts.unwrap_or_default();
    for phrase in [source, target] {
        out.write_all(phrase)?;
        out.write_all(FIELD_SEPARATOR.as_bytes())?;
    }
    for score in &stats.columns(source_counts, &target_counts)[..column_count] {
        let score = score.clamp(MIN_SCORE, 1.0);
        if score < 1e-4 {
            write!(out, "{score:e} ")?;
        } else {
            write!(out, "{score} ")?;
        }
    }
    write!(out, "|||")?;
    for (source_position, target_position) in stats.best_links.iter() {
        write!(out, " {source_position}-{target_position}")?;
    }
    writeln!(out, "{FIELD_SEPARATOR}{} {} {}", target_counts.plain, source_counts.plain, stats.counts.plain)
}

/// A sentence as the table spells it, with a space after each word.
struct SpelledSentence {
    text: String,
    /// Where each word starts in the text, and where the text ends.
    word_starts: Vec<usize>,
}

impl SpelledSentence {
    fn new(words: &[WordId], vocabulary: &Vocabulary) -> Self {
        let mut text = String::new();
        let mut word_starts = vec![0];
        for word in words {
            text.push_str(&escape(vocabulary.spelling(*word)));
            text.push(' ');
            word_starts.push(text.len());
        }
        SpelledSentence { text, word_starts }
    }

    fn phrase(&self, span: Range<usize>) -> &[u8] {
        &self.text.as_bytes()[self.word_starts[span.start]..self.word_starts[span.end] - 1]
    }
}
