//! `bitextd train order`.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Context, Result};
use bitextd_core::language::Lang;
use bitextd_core::models::word_order;
use bitextd_core::text;

use super::files::save;
use crate::formats::text::open_text;
use crate::formats::write::Destination;

/// Learn a language's word order from plain text, by which the score tells shuffled and broken sentences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd train order --lang es sentences.txt -o models/es.order")]
pub struct Args {
    /// The language of the text
    #[arg(long, value_name = "CODE")]
    lang: Lang,
    /// A sentence a line
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let destination = Destination::new(&self.output, &self.files)?;
        let mut sentences = Vec::new();
        for path in &self.files {
            for line in open_text(path)?.lines() {
                sentences.push(text::clean(&line.with_context(|| path.display().to_string())?));
            }
        }
        save(&destination, &word_order::train(&sentences, self.lang)?.write())
    }
}
