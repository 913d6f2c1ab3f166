//! `bitextd train parser`: a shift-reduce model from a treebank.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::syntax::train::{self, Bigrams, MAX_WIDTH, Options, accuracy};
use bitextd_core::text::{self, Words};

use super::files::save;
use crate::console::say;
use crate::formats::read::conllu::read_treebank;
use crate::formats::text::{Lines, open_text};
use crate::formats::write::Destination;

const MAX_LINE_BYTES: usize = 1 << 20;

/// Train a tagger and dependency parser on a Universal Dependencies treebank
#[derive(clap::Args)]
pub struct Args {
    /// CoNLL-U files with UPOS and HEAD; - is standard input
    #[arg(value_name = "TREEBANK", required = true)]
    treebanks: Vec<PathBuf>,
    /// The language of the treebank
    #[arg(long, value_name = "LANG")]
    lang: Lang,
    /// Where to write the model
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Plain text in the language, a sentence a line, to learn word classes from; may be repeated
    #[arg(long, value_name = "FILE")]
    text: Vec<PathBuf>,
    /// A CoNLL-U file to measure the finished model on
    #[arg(long, value_name = "FILE")]
    dev: Option<PathBuf>,
    /// How many analyses the parser follows at once, from 1 to 16; more is slower and more accurate
    #[arg(long, value_name = "N", default_value_t = 2)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_WIDTH as i64))]
    beam: u8,
    /// Use twice the features: slower, larger and a little more accurate
    #[arg(long)]
    rich: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let inputs: Vec<PathBuf> =
            self.treebanks.iter().chain(&self.text).chain(&self.dev).cloned().collect();
        let destination = Destination::new(&self.output, &inputs)?;
        let mut examples = Vec::new();
        for path in &self.treebanks {
            examples.extend(read_treebank(path, self.lang)?);
        }
        let dev = self.dev.map(|path| read_treebank(&path, self.lang)).transpose()?;
        let mut bigrams = Bigrams::default();
        for path in &self.text {
            count_bigrams(path, self.lang, &mut bigrams)?;
        }

        let words: usize = examples.iter().map(|example| example.given.heads.len()).sum();
        say!("{}: training on {words} words", self.lang);
        let options = Options { lang: self.lang, beam: self.beam.into(), rich: self.rich };
        let parser = train::train(&options, &examples, bigrams);
        save(&destination, &parser.to_bytes())?;

        if let Some(dev) = dev {
            say!("{}", accuracy::report(&Parser::ShiftReduce(parser), &dev).trim_end());
        }
        Ok(())
    }
}

fn count_bigrams(path: &Path, lang: Lang, bigrams: &mut Bigrams) -> Result<()> {
    let file = open_text(path)?;
    let name = file.name().to_owned();
    for line in Lines::new(file, MAX_LINE_BYTES) {
        let line = line?;
        let raw = line.text().map_err(|(_, error)| anyhow!("{name}:{}: {error}", line.number))?;
        bigrams.add(&Words::new(&text::clean(raw), lang));
    }
    Ok(())
}
