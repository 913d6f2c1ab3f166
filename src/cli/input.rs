//! The arguments that say what to read, shared by `clean`, `score`, `send` and `demo`.

use std::path::PathBuf;

use bitextd_core::language::LangTag;
use encoding_rs::Encoding;

use crate::formats::read::{Column, Format, InputOptions, Quotes};

#[derive(clap::Args, Clone, Debug)]
pub struct InputArgs {
    #[command(flatten)]
    files: FileArgs,
    /// The line of the header, or 0 for none; lines above it are skipped [default: detected]
    #[arg(long, value_name = "LINE", help_heading = "Tables")]
    header: Option<u64>,
}

// All but `--header`, which `score` also takes with no value.
#[derive(clap::Args, Clone, Debug)]
pub struct FileArgs {
    /// Files to read, also compressed or in zip or tar; `-` or none is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The source language of records that name none
    #[arg(long, value_name = "LANG", help_heading = "Input")]
    src_lang: Option<LangTag>,
    /// The target language of records that name none
    #[arg(long, value_name = "LANG", help_heading = "Input")]
    tgt_lang: Option<LangTag>,
    /// The format of the files [default: detected]
    #[arg(long, ignore_case = true, help_heading = "Input")]
    format: Option<FormatArg>,
    /// The encoding of the files, such as gb18030, big5 or windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Input")]
    encoding: Option<&'static Encoding>,
    /// The source column, by its number from 1 or its name in the header
    #[arg(long, value_name = "COLUMN", requires = "tgt_col", help_heading = "Tables")]
    src_col: Option<Column>,
    /// The target column
    #[arg(long, value_name = "COLUMN", requires = "src_col", help_heading = "Tables")]
    tgt_col: Option<Column>,
    /// What stands between columns, such as ';' or 'tab' [default: detected]
    #[arg(long, value_name = "TEXT", value_parser = parse_delimiter, help_heading = "Tables")]
    delimiter: Option<String>,
    /// What double quotes around a cell mean [default: detected]
    #[arg(long, help_heading = "Tables")]
    quotes: Option<QuotesArg>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum FormatArg {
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
    /// XLIFF 1.2 or 2
    Xliff,
    /// A catalogue of gettext
    Po,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum QuotesArg {
    /// They are part of the text
    Literal,
    /// They enclose the cell, as in CSV
    Csv,
}

impl From<InputArgs> for InputOptions {
    fn from(args: InputArgs) -> Self {
        InputOptions { header: args.header, ..args.files.into() }
    }
}

impl From<FileArgs> for InputOptions {
    fn from(args: FileArgs) -> Self {
        InputOptions {
            files: args.files,
            src_lang: args.src_lang,
            tgt_lang: args.tgt_lang,
            format: args.format.map(Format::from),
            encoding: args.encoding,
            src_col: args.src_col,
            tgt_col: args.tgt_col,
            delimiter: args.delimiter,
            quotes: args.quotes.map(Quotes::from),
            ..InputOptions::default()
        }
    }
}

impl From<FormatArg> for Format {
    fn from(arg: FormatArg) -> Self {
        match arg {
            FormatArg::Jsonl => Format::Jsonl,
            FormatArg::Tsv => Format::Tsv,
            FormatArg::Csv => Format::Csv,
            FormatArg::Bicleaner => Format::Bicleaner,
            FormatArg::Moses => Format::Moses,
            FormatArg::Documents => Format::Documents,
            FormatArg::Bitextor => Format::Bitextor,
            FormatArg::Tmx => Format::Tmx,
            FormatArg::Xliff => Format::Xliff,
            FormatArg::Po => Format::Po,
        }
    }
}

impl From<QuotesArg> for Quotes {
    fn from(arg: QuotesArg) -> Self {
        match arg {
            QuotesArg::Literal => Quotes::Literal,
            QuotesArg::Csv => Quotes::Csv,
        }
    }
}

/// Takes the labels that browsers know, and spellings such as `utf_8` and `GB-18030`.
pub fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let spellings = [label.into(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    spellings.iter().find_map(|label: &String| known(label)).ok_or(
        "expected an encoding such as utf-8, utf-16le, gb18030, big5, shift_jis, windows-1252 or macintosh",
    )
}

fn parse_delimiter(text: &str) -> Result<String, &'static str> {
    match text {
        "tab" | "\\t" => Ok("\t".into()),
        _ if text.is_empty() || text.contains(['"', '\n']) => Err("expected text such as ';', '|' or 'tab'"),
        _ => Ok(text.into()),
    }
}
