//! `bitextd parse`: tags and heads for the words of CoNLL-U files.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use bitextd_core::language::Lang;
use bitextd_core::models::store::Store;
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::syntax::train::accuracy;
use bitextd_core::text::Words;

use crate::formats::read::conllu::{open_conllu, read_treebank};
use crate::usage_error::UsageError;

/// Predict the tags and heads of the words in CoNLL-U
#[derive(clap::Args)]
pub struct Args {
    /// CoNLL-U files; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// The language of the text, whose built-in parser is used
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
    pub fn run(self) -> Result<()> {
        if let Some(path) = &self.model {
            return self.run_with(&Parser::open(path)?);
        }
        match self.lang.and_then(Parser::builtin) {
            Some(parser) => self.run_with(&parser),
            None => bail!(no_builtin_parser()),
        }
    }

    fn run_with(&self, parser: &Parser) -> Result<()> {
        if let Some(lang) = self.lang.filter(|&lang| lang != parser.lang()) {
            bail!(UsageError(format!("--lang is {lang}, but the model is for {}", parser.lang())));
        }
        let mut out = BufWriter::new(std::io::stdout().lock());
        if self.accuracy {
            self.write_accuracy(parser, &mut out)?;
        } else {
            self.write_trees(parser, &mut out)?;
        }
        Ok(out.flush()?)
    }

    fn write_accuracy(&self, parser: &Parser, out: &mut impl Write) -> Result<()> {
        let mut sentences = Vec::new();
        for path in &self.files {
            sentences.extend(read_treebank(path, parser.lang())?);
        }
        Ok(out.write_all(accuracy::report(parser, &sentences).as_bytes())?)
    }

    fn write_trees(&self, parser: &Parser, out: &mut impl Write) -> Result<()> {
        for path in &self.files {
            for sentence in open_conllu(path)? {
                let sentence = sentence?;
                let (text, spans) = sentence.forms();
                let tree = parser.parse(&Words::from_spans(&text, spans));
                sentence.write(&tree, out)?;
            }
        }
        Ok(())
    }
}

fn no_builtin_parser() -> UsageError {
    let mut langs: Vec<&str> = Store::builtin().labels::<Parser>().collect();
    let last = langs.pop().unwrap_or_default();
    let advice = "train one with `bitextd train parser`, and name it with --model";
    UsageError(format!("only {} and {last} have a built-in parser; {advice}", langs.join(", ")))
}
