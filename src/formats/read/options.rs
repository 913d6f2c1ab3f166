//! What to read, and what the user has said about it. Whatever is `None` is detected.

use std::path::PathBuf;
use std::str::FromStr;

use bitextd_core::language::Lang;
use encoding_rs::Encoding;

#[derive(clap::Args, Clone, Debug, Default)]
pub struct InputOptions {
    /// Files to read, also gzip or zstd; `-` or none is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The source language of records that name none
    #[arg(long, value_name = "LANG", help_heading = "Input")]
    pub src_lang: Option<Lang>,
    /// The target language of records that name none
    #[arg(long, value_name = "LANG", help_heading = "Input")]
    pub tgt_lang: Option<Lang>,
    /// The format of the files [default: detected]
    #[arg(long, ignore_case = true, help_heading = "Input")]
    pub format: Option<Format>,
    /// The encoding of the files, such as gb18030, big5 or windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = "Input")]
    pub encoding: Option<&'static Encoding>,
    /// The source column, by its number from 1 or its name in the header
    #[arg(long, value_name = "COLUMN", requires = "tgt_col", help_heading = "Tables")]
    pub src_col: Option<Column>,
    /// The target column
    #[arg(long, value_name = "COLUMN", requires = "src_col", help_heading = "Tables")]
    pub tgt_col: Option<Column>,
    /// The line of the header, or 0 for none; lines above it are skipped [default: detected]
    #[arg(long, value_name = "LINE", help_heading = "Tables")]
    pub header: Option<u64>,
    /// What stands between columns, such as ';' or 'tab' [default: detected]
    #[arg(long, value_name = "TEXT", value_parser = delimiter, help_heading = "Tables")]
    pub delimiter: Option<String>,
    /// What double quotes around a cell mean [default: detected]
    #[arg(long, help_heading = "Tables")]
    pub quotes: Option<Quotes>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// JSON Lines: our records, or Hugging Face's {"translation": {...}}
    Jsonl,
    /// Columns between tabs
    Tsv,
    /// Columns between commas or semicolons
    Csv,
    /// URL, URL, source, target, and any further columns
    Bicleaner,
    /// Two files whose lines translate each other
    Moses,
    /// Two plain-text documents, to be aligned
    Documents,
    /// Document pairs: two URLs and two base64 texts
    Bitextor,
    /// A translation memory, TMX 1.4
    Tmx,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
pub enum Quotes {
    /// They are part of the text
    Literal,
    /// They enclose the cell, as in CSV
    Csv,
}

#[derive(Clone, Debug)]
pub enum Column {
    /// The position of the column, counted from 0.
    Index(usize),
    Name(String),
}

impl FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<usize>() {
            Ok(0) => Err("columns are numbered from 1"),
            Ok(number) => Ok(Column::Index(number - 1)),
            Err(_) => Ok(Column::Name(text.into())),
        }
    }
}

impl InputOptions {
    /// The files, with `-` where standard input is meant.
    pub fn paths(&self) -> Vec<PathBuf> {
        if self.files.is_empty() { vec!["-".into()] } else { self.files.clone() }
    }

    pub(super) fn langs(&self) -> Vec<Lang> {
        self.src_lang.into_iter().chain(self.tgt_lang).collect()
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let spellings = [label.into(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    spellings.iter().find_map(|label: &String| known(label)).ok_or(
        "expected an encoding such as utf-8, utf-16le, gb18030, big5, shift_jis, windows-1252 or macintosh",
    )
}

fn delimiter(text: &str) -> Result<String, &'static str> {
    match text {
        "tab" | "\\t" => Ok("\t".into()),
        _ if text.is_empty() || text.contains(['"', '\n']) => Err("expected text such as ';', '|' or 'tab'"),
        _ => Ok(text.into()),
    }
}
