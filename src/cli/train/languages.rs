//! `bitextd train languages`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use bitextd_core::models::word_languages::WordLanguages;

use super::files::save;
use crate::formats::text::open_text;
use crate::formats::write::Destination;

/// List which language each common word belongs to, by which the score tells a short side in a wrong language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd train languages words.tsv -o models/words.languages")]
pub struct Args {
    /// Lines of a language, a word and its share of running text, with tabs between
    file: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let destination = Destination::new(&self.output, std::slice::from_ref(&self.file))?;
        let model =
            WordLanguages::train(open_text(&self.file)?).with_context(|| self.file.display().to_string())?;
        save(&destination, &model)
    }
}
