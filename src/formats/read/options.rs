//! What to read, and what the user has said about it. Whatever is `None` is detected.

use std::path::PathBuf;
use std::str::FromStr;

use bitextd_core::language::{Lang, LangTag};
use encoding_rs::Encoding;

#[derive(Clone, Debug, Default)]
pub struct InputOptions {
    /// Files to read, also compressed or in archives; `-` or none is standard input.
    pub files: Vec<PathBuf>,
    /// The source language of records that name none.
    pub src_lang: Option<LangTag>,
    /// The target language of records that name none.
    pub tgt_lang: Option<LangTag>,
    /// The format of the files.
    pub format: Option<Format>,
    /// The encoding of the files, such as gb18030, big5 or windows-1252.
    pub encoding: Option<&'static Encoding>,
    /// The source column, by its number from 1 or its name in the header.
    pub src_col: Option<Column>,
    /// The target column.
    pub tgt_col: Option<Column>,
    /// The line of the header, or 0 for none; lines above it are skipped.
    pub header: Option<u64>,
    /// What stands between columns, such as ';' or 'tab'.
    pub delimiter: Option<String>,
    /// What double quotes around a cell mean.
    pub quotes: Option<Quotes>,
    /// Each record is answered at once, so a pipe that has stalled is not waited for to tell its format.
    pub is_live: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// JSON Lines: our records, or Hugging Face's {"translation": {...}}.
    Jsonl,
    /// Columns between tabs.
    Tsv,
    /// Columns between commas or semicolons.
    Csv,
    /// URL, URL, source, target, and any further columns.
    Bicleaner,
    /// Two files whose lines translate each other.
    Moses,
    /// Two plain-text documents, to be aligned.
    Documents,
    /// Document pairs: two URLs and two base64 texts.
    Bitextor,
    /// A translation memory, TMX 1.4.
    Tmx,
    /// XLIFF 1.2 or 2.
    Xliff,
    /// A catalogue of gettext.
    Po,
    /// A test set of WMT since 2021, with sources and references in one file.
    WmtXml,
    /// Two files of an older test set of WMT.
    WmtSgml,
    /// Two files of SRT or WebVTT subtitles, to be aligned.
    Subtitles,
}

impl Format {
    /// The format of a file that holds both languages and has this extension.
    pub(super) fn of_extension(extension: &str) -> Option<Format> {
        match extension {
            "jsonl" | "ndjson" | "json" => Some(Format::Jsonl),
            "tmx" | "xml" => Some(Format::Tmx),
            "xlf" | "xliff" | "sdlxliff" | "mqxliff" | "mxliff" => Some(Format::Xliff),
            "po" => Some(Format::Po),
            "tsv" | "tab" => Some(Format::Tsv),
            "csv" => Some(Format::Csv),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quotes {
    /// They are part of the text.
    Literal,
    /// They enclose the cell, as in CSV.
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
        self.src_lang.into_iter().chain(self.tgt_lang).map(|tag| tag.lang).collect()
    }
}
