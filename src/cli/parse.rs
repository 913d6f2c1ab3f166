//! `bitextd parse`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::syntax::conllu::Reader;
use bitextd_core::models::syntax::train::accuracy;
use bitextd_core::text::Words;

use super::train_parser::read_treebank;
use crate::formats::text::open_text;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Predict the tags and heads of the words in CoNLL-U
#[derive(clap::Args)]
pub struct Args {
    /// CoNLL-U files; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// The language of the text: de, en, fr and zh are built in
    #[arg(long, value_name = "LANG", required_unless_present = "model")]
    lang: Option<Lang>,
    /// A model from `bitextd train parser`, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Print how many of the input's own tags and heads are predicted, and no trees
    #[arg(long)]
    accuracy: bool,
}

impl Args {
    pub fn run(self, _settings: Settings) -> Result<()> {
        let opened = self.model.as_deref().map(Parser::open).transpose()?;
        let Some(parser) = opened.as_ref().or_else(|| Parser::builtin(self.lang?)) else {
            let advice = "train one with `bitextd train parser`, and name it with --model";
            bail!(UsageError(format!("only de, en, fr and zh have a built-in parser; {advice}")));
        };
        if let Some(lang) = self.lang.filter(|&lang| lang != parser.lang()) {
            bail!(UsageError(format!("--lang is {lang}, but the model is for {}", parser.lang())));
        }
        let mut out = BufWriter::new(std::io::stdout().lock());
        if self.accuracy {
            let mut examples = Vec::new();
            for path in &self.files {
                examples.extend(read_treebank(path, parser.lang())?);
            }
            out.write_all(accuracy::report(parser, &examples).as_bytes())?;
            return Ok(out.flush()?);
        }
        for path in &self.files {
            let file = open_text(path)?;
            let name = file.name().to_owned();
            for sentence in Reader::new(file, name) {
                let sentence = sentence?;
                let (text, spans) = sentence.forms();
                sentence.write(&parser.parse(&Words::from_spans(&text, spans)), &mut out)?;
            }
        }
        Ok(out.flush()?)
    }
}
