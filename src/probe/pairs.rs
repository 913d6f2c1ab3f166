//! The records of a `clean` result that can be trained on, all in one direction.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bitextd_core::record::{Pair, Reason, Verdict};

use crate::batch::export::Direction;
use crate::console::Console;
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::text::name_of;
use crate::usage_error::UsageError;

/// Enough to keep every thread busy.
pub const BATCH: usize = 4096;

pub struct Pairs {
    pub name: String,
    /// Unless one is chosen, that of the first record.
    pub direction: Direction,
    /// Whether other languages are skipped. If none were chosen, they are an error.
    is_chosen: bool,
    /// Read, and not yet given out.
    ahead: VecDeque<Pair>,
    has_begun: bool,
    results: ResultReader,
    console: Console,
}

fn direction_of(pair: &Pair) -> Direction {
    Direction { src: pair.src_lang, tgt: pair.tgt_lang }
}

impl Pairs {
    pub fn open(path: &Path, chosen: Option<Direction>) -> Result<Self> {
        let (name, mut results) = (name_of(path), ResultReader::open(path)?);
        let first = next_pair(&mut results)?
            .with_context(|| format!("{name} has no pairs to train on: it is empty"))?;
        let direction = chosen.unwrap_or(direction_of(&first));
        Ok(Pairs {
            name,
            direction,
            is_chosen: chosen.is_some(),
            ahead: [first].into(),
            has_begun: false,
            results,
            console: Console::default(),
        })
    }

    pub fn turn(&mut self, direction: Direction) -> Result<()> {
        let (name, own) = (&self.name, self.direction);
        ensure!(
            own.langs() == direction.langs(),
            "{name} has {own} pairs, and the first corpus has {direction}"
        );
        self.direction = direction;
        Ok(())
    }

    /// The kept pairs among the first `records`, which [`Pairs::batch`] will still give.
    pub fn preview(&mut self, records: usize) -> Result<impl Iterator<Item = &Pair>> {
        while self.ahead.len() < records
            && let Some(pair) = next_pair(&mut self.results)?
        {
            self.ahead.push_back(pair);
        }
        let langs = self.direction.langs();
        Ok(self.ahead.iter().filter(move |pair| pair.verdict == Verdict::Keep && pair.langs() == langs))
    }

    /// The next pairs, turned to the direction; none at the end. Even `with_dropped` leaves out those
    /// with an empty side, and those that may not be used at all.
    pub fn batch(&mut self, with_dropped: bool) -> Result<Vec<Pair>> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.console.show_progress(None);
        }
        let mut batch = Vec::new();
        while batch.len() < BATCH {
            let Some(pair) = self
                .ahead
                .pop_front()
                .map_or_else(|| next_pair(&mut self.results), |first| Ok(Some(first)))?
            else {
                break;
            };
            self.console.advance(pair.src.len() + pair.tgt.len());
            let is_banned =
                pair.reasons.iter().any(|reason| matches!(reason, Reason::TestSet | Reason::Withdrawn));
            let is_wanted = pair.verdict == Verdict::Keep || with_dropped && !is_banned;
            if !is_wanted || pair.src.is_empty() || pair.tgt.is_empty() {
                continue;
            }
            if pair.langs() == self.direction.langs() {
                self.check_weight(&pair)?;
                batch.push(if pair.src_lang == self.direction.src { pair } else { turned(pair) });
            } else if !self.is_chosen {
                let (name, one, other) = (&self.name, self.direction, direction_of(&pair));
                bail!(UsageError(format!("{name} has {one} and {other} pairs; choose with --lang-pair")));
            }
        }
        Ok(batch)
    }

    fn check_weight(&self, pair: &Pair) -> Result<()> {
        let is_sound = pair.verdict == Verdict::Drop
            || pair.weight.is_some_and(|weight| (0.0..f32::INFINITY).contains(&weight));
        ensure!(is_sound, "{}: the kept pair {} needs a weight of 0 or more", self.name, pair.id);
        Ok(())
    }
}

impl Drop for Pairs {
    fn drop(&mut self) {
        self.console.end_progress();
    }
}

fn next_pair(results: &mut ResultReader) -> Result<Option<Pair>> {
    for outcome in results {
        if let StoredResult::Pair(pair) = outcome? {
            return Ok(Some(*pair));
        }
    }
    Ok(None)
}

/// As far as training reads it.
fn turned(pair: Pair) -> Pair {
    Pair {
        src_lang: pair.tgt_lang,
        tgt_lang: pair.src_lang,
        src: pair.tgt,
        tgt: pair.src,
        src_tokens: pair.tgt_tokens,
        tgt_tokens: pair.src_tokens,
        links: pair.links.map(|links| links.into_iter().map(|(i, j)| (j, i)).collect()),
        ..pair
    }
}
