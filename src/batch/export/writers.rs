//! The files of one language pair, in each format.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Write};

use bitextd_core::score::Scorer;
use quick_xml::escape::partial_escape;

use super::Format;
use super::folder::Stage;
use super::links::linked_row;
use super::parquet::Table;
use super::pool::Row;
use super::select::Direction;

type Out = BufWriter<File>;

enum Files<'a> {
    Moses {
        text: [Out; 2],
        weights: Out,
    },
    /// OpusTrainer takes a third column for word links, so the weights have a file of their own.
    Tsv {
        text: Out,
        weights: Out,
        linker: Option<&'a Scorer>,
    },
    Jsonl(Out),
    Parquet(Box<Table>),
    Tmx(Out),
}

pub struct Writer<'a> {
    direction: Direction,
    names: Vec<String>,
    files: Files<'a>,
}

impl<'a> Writer<'a> {
    pub fn create(
        format: Format,
        direction: Direction,
        linker: Option<&'a Scorer>,
        stage: &Stage,
    ) -> anyhow::Result<Self> {
        let mut names = Vec::new();
        let mut create = |extension: &str| {
            let name = format!("train.{direction}.{extension}");
            let file = stage.create(&name).map(|file| BufWriter::with_capacity(256 << 10, file));
            names.push(name);
            file
        };
        let files = match format {
            Format::Moses => {
                let text = [create(direction.src.as_str())?, create(direction.tgt.as_str())?];
                Files::Moses { text, weights: create("weights")? }
            }
            Format::Tsv => Files::Tsv { text: create("tsv")?, weights: create("weights")?, linker },
            Format::Jsonl => Files::Jsonl(create("jsonl")?),
            Format::Parquet => Files::Parquet(Box::new(Table::new(create("parquet")?, direction)?)),
            Format::Tmx => {
                let mut out = create("tmx")?;
                start_tmx(&mut out, direction)?;
                Files::Tmx(out)
            }
        };
        Ok(Writer { direction, names, files })
    }

    pub fn write(&mut self, row: &Row) -> anyhow::Result<()> {
        let [src, tgt] = row.text;
        match &mut self.files {
            Files::Moses { text, weights } => {
                writeln!(text[0], "{src}")?;
                writeln!(text[1], "{tgt}")?;
                writeln!(weights, "{}", row.weight)?;
            }
            Files::Tsv { text, weights, linker } => {
                match linker {
                    Some(linker) => writeln!(text, "{}", linked_row(linker, self.direction, row.text))?,
                    None => writeln!(text, "{src}\t{tgt}")?,
                }
                writeln!(weights, "{}", row.weight)?;
            }
            Files::Jsonl(out) => write_json(out, self.direction, row)?,
            Files::Parquet(table) => table.push(row)?,
            Files::Tmx(out) => write_unit(out, self.direction, row)?,
        }
        Ok(())
    }

    /// Gives the names of the files, once they are on disk.
    pub fn finish(self) -> anyhow::Result<Vec<String>> {
        let files = match self.files {
            Files::Moses { text: [src, tgt], weights } => vec![src, tgt, weights],
            Files::Tsv { text, weights, .. } => vec![text, weights],
            Files::Jsonl(out) => vec![out],
            Files::Parquet(table) => vec![table.finish()?],
            Files::Tmx(mut out) => {
                out.write_all(b"  </body>\n</tmx>\n")?;
                vec![out]
            }
        };
        for file in files {
            file.into_inner().map_err(IntoInnerError::into_error)?.sync_data()?;
        }
        Ok(self.names)
    }
}

/// Every line has the same fields with the same types, since Arrow infers them from the first lines.
fn write_json(out: &mut Out, Direction { src, tgt }: Direction, row: &Row) -> anyhow::Result<()> {
    let (src_text, tgt_text) = (serde_json::to_string(row.text[0])?, serde_json::to_string(row.text[1])?);
    let (score, weight) = (serde_json::to_string(&row.score)?, serde_json::to_string(&row.weight)?);
    let translation = format_args!(r#"{{"{src}":{src_text},"{tgt}":{tgt_text}}}"#);
    Ok(writeln!(
        out,
        r#"{{"id":"{}","translation":{translation},"score":{score},"weight":{weight}}}"#,
        row.id
    )?)
}

fn start_tmx(out: &mut Out, direction: Direction) -> std::io::Result<()> {
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<tmx version="1.4">
  <header creationtool="bitextd" creationtoolversion="{}" segtype="sentence" o-tmf="bitextd" adminlang="en" srclang="{}" datatype="plaintext"/>
  <body>"#,
        env!("CARGO_PKG_VERSION"),
        direction.src
    )
}

fn write_unit(out: &mut Out, direction: Direction, row: &Row) -> std::io::Result<()> {
    // XML has no way to write these characters, not even as references.
    let is_forbidden = |c: char| c < ' ' || matches!(c, '\u{fffe}' | '\u{ffff}');
    let escaped = |text: &str| partial_escape(text.replace(is_forbidden, "\u{fffd}")).into_owned();
    writeln!(out, r#"    <tu tuid="{}">"#, row.id)?;
    writeln!(out, r#"      <prop type="x-score">{}</prop>"#, row.score)?;
    writeln!(out, r#"      <prop type="x-weight">{}</prop>"#, row.weight)?;
    for (side, lang) in [direction.src, direction.tgt].into_iter().enumerate() {
        write!(out, r#"      <tuv xml:lang="{lang}">"#)?;
        if let Some(url) = row.urls[side] {
            write!(out, r#"<prop type="source-document">{}</prop>"#, escaped(url))?;
        }
        writeln!(out, "<seg>{}</seg></tuv>", escaped(row.text[side]))?;
    }
    writeln!(out, "    </tu>")
}
