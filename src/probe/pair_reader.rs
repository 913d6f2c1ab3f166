//! Reads the pairs of a `clean` result that can be trained on, all in one direction.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bitextd_core::record::{Pair, Reason, Verdict};

use super::variant::PairSelection;
use crate::console::Console;
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::text::name_of;
use crate::formats::write::training_set::Direction;
use crate::usage_error::UsageError;

/// So many pairs keep every thread busy.
pub const BATCH_SIZE: usize = 4096;

pub struct PairReader {
    pub file_name: String,
    /// Unless a direction was chosen, this is that of the first record.
    pub direction: Direction,
    /// Pairs in other languages are skipped if a direction was chosen, and are an error if not.
    skips_other_languages: bool,
    /// These pairs have been read, and not yet given out.
    read_ahead: VecDeque<Pair>,
    shows_progress: bool,
    results: ResultReader,
    console: Console,
}

impl PairReader {
    pub fn open(path: &Path, chosen_direction: Option<Direction>) -> Result<Self> {
        let file_name = name_of(path);
        let mut results = ResultReader::open(path)?;
        let first = read_pair(&mut results)?
            .with_context(|| format!("{file_name} has no pairs to train on: it is empty"))?;
        Ok(PairReader {
            file_name,
            direction: chosen_direction.unwrap_or(direction_of(&first)),
            skips_other_languages: chosen_direction.is_some(),
            read_ahead: [first].into(),
            shows_progress: false,
            results,
            console: Console::default(),
        })
    }

    /// The direction may be reversed, but its two languages must be the file's.
    pub fn set_direction(&mut self, direction: Direction) -> Result<()> {
        ensure!(
            self.direction.langs() == direction.langs(),
            "{} has {} pairs, and the first corpus has {direction}",
            self.file_name,
            self.direction
        );
        self.direction = direction;
        Ok(())
    }

    /// Gives the kept pairs among the first records. [`PairReader::next_batch`] will still give them too.
    pub fn preview(&mut self, record_count: usize) -> Result<impl Iterator<Item = &Pair>> {
        while self.read_ahead.len() < record_count
            && let Some(pair) = read_pair(&mut self.results)?
        {
            self.read_ahead.push_back(pair);
        }
        let langs = self.direction.langs();
        Ok(self.read_ahead.iter().filter(move |pair| pair.verdict == Verdict::Keep && pair.langs() == langs))
    }

    /// Returns the next pairs in the reader's direction, or `None` at the end.
    pub fn next_batch(&mut self, selection: PairSelection) -> Result<Option<Vec<Pair>>> {
        if !self.shows_progress {
            self.shows_progress = true;
            self.console.show_progress(None);
        }
        let mut batch = Vec::new();
        while batch.len() < BATCH_SIZE
            && let Some(pair) = self.next_pair()?
        {
            self.console.advance_progress(pair.src.len() + pair.tgt.len());
            if !selection.takes(pair.verdict) || !is_usable(&pair) {
                continue;
            }
            if pair.langs() == self.direction.langs() {
                self.check_weight(&pair)?;
                batch.push(if pair.src_lang == self.direction.src { pair } else { reversed(pair) });
            } else if !self.skips_other_languages {
                bail!(UsageError(format!(
                    "{} has {} and {} pairs; choose with --lang-pair",
                    self.file_name,
                    self.direction,
                    direction_of(&pair)
                )));
            }
        }
        Ok((!batch.is_empty()).then_some(batch))
    }

    fn next_pair(&mut self) -> Result<Option<Pair>> {
        match self.read_ahead.pop_front() {
            Some(pair) => Ok(Some(pair)),
            None => read_pair(&mut self.results),
        }
    }

    fn check_weight(&self, pair: &Pair) -> Result<()> {
        let has_weight = pair.weight.is_some_and(|weight| (0.0..f32::INFINITY).contains(&weight));
        ensure!(
            has_weight || pair.verdict == Verdict::Drop,
            "{}: the kept pair {} needs a weight of 0 or more",
            self.file_name,
            pair.id
        );
        Ok(())
    }
}

impl Drop for PairReader {
    fn drop(&mut self) {
        self.console.end_progress();
    }
}

/// Passes over the records that are not pairs.
fn read_pair(results: &mut ResultReader) -> Result<Option<Pair>> {
    for result in results {
        if let StoredResult::Pair(pair) = result? {
            return Ok(Some(*pair));
        }
    }
    Ok(None)
}

/// No selection takes a pair with an empty side, or one that was dropped because it may not be used.
fn is_usable(pair: &Pair) -> bool {
    let is_banned = pair.verdict != Verdict::Keep
        && pair.reasons.iter().any(|reason| matches!(reason, Reason::TestSet | Reason::Withdrawn));
    !is_banned && !pair.src.is_empty() && !pair.tgt.is_empty()
}

fn direction_of(pair: &Pair) -> Direction {
    Direction { src: pair.src_lang, tgt: pair.tgt_lang }
}

/// Swaps the two sides, in those fields that training reads.
fn reversed(pair: Pair) -> Pair {
    Pair {
        src_lang: pair.tgt_lang,
        tgt_lang: pair.src_lang,
        src_tag: pair.tgt_tag,
        tgt_tag: pair.src_tag,
        src: pair.tgt,
        tgt: pair.src,
        src_tokens: pair.tgt_tokens,
        tgt_tokens: pair.src_tokens,
        links: pair.links.map(|links| links.into_iter().map(|(source, target)| (target, source)).collect()),
        ..pair
    }
}
