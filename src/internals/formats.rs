//! Reading and scoring as separate steps, for `benches/formats.rs` to time.

use bitextd_core::record::Input;
use bitextd_core::score::Scorer;
use clap::Parser;

use crate::cli::input::InputArgs;
use crate::formats::read::{InputOptions, open_scorer};
use crate::settings::Settings;

#[derive(Parser)]
struct CommandLine {
    #[command(flatten)]
    inputs: InputArgs,
}

pub struct Records(Vec<Input>);

/// Reads what `bitextd clean` would with these arguments. An invalid record is an error.
pub fn read(arguments: &[&str]) -> anyhow::Result<Records> {
    Ok(Records(inputs(arguments)?.collect::<Result<_, _>>()?))
}

/// The same, but each record is only counted.
pub fn count(arguments: &[&str]) -> anyhow::Result<usize> {
    inputs(arguments)?.try_fold(0, |count, input| input.map(|_| count + 1))
}

fn inputs(arguments: &[&str]) -> anyhow::Result<impl Iterator<Item = anyhow::Result<Input>>> {
    let inputs = InputOptions::from(CommandLine::try_parse_from(["clean"].iter().chain(arguments))?.inputs);
    let records = inputs.open(&Settings::default().limits)?;
    Ok(records.map(|record| record?.map_err(|unreadable| anyhow::anyhow!(unreadable.invalid.error))))
}

/// The score role, with the default settings.
pub struct Scoring(Scorer);

impl Scoring {
    pub fn new() -> anyhow::Result<Self> {
        Ok(Scoring(open_scorer(Settings::default().scoring())?))
    }

    /// Gives the number of output records.
    pub fn score(&self, Records(records): &Records) -> usize {
        let scored = self.0.score_all(&Vec::from_iter(records), &mut |_| {});
        scored.iter().flatten().map(|scored| scored.candidates.len()).sum()
    }
}
