//! `bitextd train machine`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use bitextd_core::score::machine::{self, JudgedPair};
use serde::Deserialize;

use super::files::save;
use crate::console::{counted, printable, say};
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::Destination;

/// Learn what reads as machine translation, from pairs that people judged
///
/// Give each input record "meta": {"machine": true} or false, and score them with `clean --explain`.
#[derive(clap::Args)]
#[command(after_help = "Example:
  bitextd clean judged.jsonl --explain -o explained.jsonl
  bitextd train machine explained.jsonl -o models/pairs.machine")]
pub struct Args {
    /// The output of `bitextd clean --explain`; - is standard input
    #[arg(value_name = "EXPLAINED.jsonl")]
    file: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

#[derive(Deserialize)]
struct Judgement {
    machine: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let destination = Destination::new(&self.output, std::slice::from_ref(&self.file))?;
        let mut judged_pairs = Vec::new();
        for result in ResultReader::open(&self.file)? {
            // A pair that a rule has dropped never meets the model.
            if let StoredResult::Pair(pair) = result?
                && pair.machine.is_some()
            {
                let judgement = pair.meta.as_ref().and_then(|meta| serde_json::from_str(meta.get()).ok());
                let Judgement { machine } = judgement.with_context(|| {
                    format!(
                        r#"the pair of {} has no "meta": {{"machine": true}} or false"#,
                        printable(&pair.doc)
                    )
                })?;
                judged_pairs.push(JudgedPair { pair: *pair, is_machine: machine });
            }
        }
        let model = machine::train(&judged_pairs)?;
        save(&destination, &model.write())?;
        say!("learnt from {}", counted(judged_pairs.len() as u64, "pair"));
        Ok(())
    }
}
