//! The tuning set and the test set: a source, a tab and a reference on each line.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bitextd_core::language::Lang;
use bitextd_core::score::filter::{MOST_TOKENS, language};
use bitextd_core::text::{self, Words, sentence_key};
use hashbrown::HashSet;

use crate::batch::export::Direction;
use crate::console::{Console, counted};
use crate::formats::text::{Lines, open_text};
use crate::settings::Settings;

/// With fewer lines, chance has a large part in the weights and in the score.
const FEW_LINES: usize = 200;

pub struct Set {
    pub name: String,
    /// Cleaned, as the training pairs are. A blank line has an empty one.
    pub sources: Vec<String>,
    /// As they stand in the file, which is how other scorers read them.
    pub references: Vec<String>,
}

impl Set {
    pub fn read(path: &Path, settings: &Settings) -> Result<Self> {
        let lines = Lines::new(open_text(path)?, settings.limits.record_bytes);
        let mut set = Set { name: lines.name().into(), sources: Vec::new(), references: Vec::new() };
        for line in lines {
            let line = line?;
            let place = || format!("{}:{}", set.name, line.number);
            let mut columns =
                line.text().map_err(|(_, cause)| anyhow!(cause)).with_context(place)?.split('\t');
            let row = columns.next().zip(columns.next()).or(line.is_blank().then_some(("", "")));
            let (source, reference) =
                row.context("there is no tab between a source and its reference").with_context(place)?;
            set.sources.push(text::clean(source));
            set.references.push(reference.into());
        }
        let is_pair =
            |(source, reference): (&String, &String)| !source.is_empty() && !reference.trim().is_empty();
        ensure!(set.sources.iter().zip(&set.references).any(is_pair), "{} has no sentence pairs", set.name);
        Ok(set)
    }

    /// Of every source and reference, up to case and punctuation.
    pub fn keys(&self) -> impl Iterator<Item = u64> {
        let references = self.references.iter().map(|reference| sentence_key(&text::clean(reference)));
        self.sources.iter().map(|source| sentence_key(source)).chain(references).flatten()
    }

    /// The share of the cells that are plainly not in their column's language.
    fn misfit(&self, direction: Direction) -> f64 {
        let wrong = |column: &[String], lang: Lang| {
            column
                .iter()
                .filter(|text| language::check(&Words::new(text, lang), lang, |_| false).wrong)
                .count()
        };
        (wrong(&self.sources, direction.src) + wrong(&self.references, direction.tgt)) as f64
            / (2 * self.sources.len()) as f64
    }

    fn check(&self, direction: Direction, console: &Console) -> Result<()> {
        let (name, Direction { src, tgt }) = (&self.name, direction);
        ensure!(
            self.misfit(direction) < 0.3,
            "{name} is in the wrong language: it needs {src}, a tab, and {tgt}"
        );
        if let Some(n) = self.sources.iter().position(|source| Words::new(source, src).len() > MOST_TOKENS) {
            bail!(
                "{name}:{}: the source has more than {MOST_TOKENS} tokens; put one sentence on a line",
                n + 1
            );
        }
        if self.sources.len() < FEW_LINES {
            let lines = counted(self.sources.len() as u64, "line");
            console.note(format_args!(
                "{name} has only {lines}, so the result is mostly chance; 1,000 is usual"
            ));
        }
        Ok(())
    }
}

/// The corpus's direction, or the opposite if that is the sets' and none was chosen.
pub fn direction(
    dev: &Set,
    test: &Set,
    of_corpus: Direction,
    is_chosen: bool,
    console: &Console,
) -> Result<Direction> {
    let mut direction = of_corpus;
    if !is_chosen && dev.misfit(direction.reversed()) + 0.2 < dev.misfit(direction) {
        direction = direction.reversed();
        console.note(format_args!("{} is {direction}, so the pairs are used that way round", dev.name));
    }
    dev.check(direction, console)?;
    test.check(direction, console)?;
    let tuned_on: HashSet<_> = dev.sources.iter().filter_map(|source| sentence_key(source)).collect();
    let shared = test
        .sources
        .iter()
        .filter_map(|source| sentence_key(source))
        .filter(|key| tuned_on.contains(key))
        .count();
    if 20 * shared > test.sources.len() {
        let (shared, dev, test) = (counted(shared as u64, "sentence"), &dev.name, &test.name);
        console
            .note(format_args!("{test} shares {shared} with the tuning set {dev}, which flatters the score"));
    }
    Ok(direction)
}
