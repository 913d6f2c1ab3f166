//! Reading and scoring as separate steps, for `benches/formats.rs` to time.

use bitextd_core::record::Input;
use bitextd_core::score::Scorer;
use clap::Parser;

use crate::cli::input::InputArgs;
use crate::formats::read::InputOptions;
use crate::formats::read::domains::open_scorer;
use crate::settings::Settings;

#[derive(Parser)]
struct CommandLine {
    #[command(flatten)]
    inputs: InputArgs,
}

pub struct Records(Vec<Input>);

/// Reads what `bitextd clean` would with these arguments. An invalid record is an error.
pub fn read(arguments: &[&str]) -> anyhow::Result<Records> {
    let inputs = InputOptions::from(CommandLine::try_parse_from(["clean"].iter().chain(arguments))?.inputs);
    let records = inputs.open(&Settings::default().limits)?;
    let valid = records.map(|record| record?.map_err(|unreadable| anyhow::anyhow!(unreadable.invalid.error)));
    Ok(Records(valid.collect::<Result<_, _>>()?))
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
