//! Writes the files of one language pair, in whichever format was asked for.

use std::fs::File;
use std::io::{BufWriter, IntoInnerError, Write};

use bitextd_core::score::Scorer;

use super::exported_pair::ExportedPair;
use super::format::TrainingSetFormat;
use super::parquet::{ParquetLayout, ParquetWriter};
use super::set_label::SetLabel;
use super::split::Split;
use super::{jsonl, tmx, word_links};

const BUFFER_BYTES: usize = 256 << 10;

type BufferedFile = BufWriter<File>;

/// The columns that a TSV file has after source and target, in this order.
#[derive(Clone, Copy)]
pub struct TsvColumns<'a> {
    /// Given one, there are word links. OpusTrainer looks for them in the third column.
    pub linker: Option<&'a Scorer>,
    pub has_weights: bool,
}

enum OpenFiles<'a> {
    Moses {
        src: BufferedFile,
        tgt: BufferedFile,
        weights: BufferedFile,
    },
    Tsv {
        text: BufferedFile,
        /// Without this file, the weights are a column.
        weights: Option<BufferedFile>,
        linker: Option<&'a Scorer>,
    },
    Jsonl(BufferedFile),
    Parquet(Box<ParquetWriter>),
    Tmx(BufferedFile),
}

pub struct TrainingSetWriter<'a> {
    label: SetLabel,
    side_names: [String; 2],
    file_names: Vec<String>,
    files: OpenFiles<'a>,
}

impl<'a> TrainingSetWriter<'a> {
    /// `create_file` is called with the name of each file that the format needs.
    pub fn create(
        format: TrainingSetFormat,
        label: SetLabel,
        split: Split,
        columns: TsvColumns<'a>,
        create_file: impl Fn(&str) -> anyhow::Result<File>,
    ) -> anyhow::Result<Self> {
        let side_names = label.side_names();
        let mut file_names = Vec::new();
        let mut create = |extension: &str| -> anyhow::Result<BufferedFile> {
            let name = format!("{split}.{label}.{extension}");
            let file = create_file(&name)?;
            file_names.push(name);
            Ok(BufWriter::with_capacity(BUFFER_BYTES, file))
        };
        let files = match format {
            TrainingSetFormat::Moses => OpenFiles::Moses {
                src: create(&side_names[0])?,
                tgt: create(&side_names[1])?,
                weights: create("weights")?,
            },
            TrainingSetFormat::Tsv => OpenFiles::Tsv {
                text: create("tsv")?,
                weights: (!columns.has_weights).then(|| create("weights")).transpose()?,
                linker: columns.linker,
            },
            TrainingSetFormat::Jsonl => OpenFiles::Jsonl(create("jsonl")?),
            TrainingSetFormat::Parquet | TrainingSetFormat::HuggingFace => {
                let is_flat = format == TrainingSetFormat::Parquet;
                let layout = if is_flat { ParquetLayout::Flat } else { ParquetLayout::Translation };
                OpenFiles::Parquet(Box::new(ParquetWriter::new(
                    create("parquet")?,
                    layout,
                    side_names.clone(),
                )?))
            }
            TrainingSetFormat::Tmx => {
                let mut out = create("tmx")?;
                tmx::write_header(&mut out, label)?;
                OpenFiles::Tmx(out)
            }
        };
        Ok(TrainingSetWriter { label, side_names, file_names, files })
    }

    pub fn write(&mut self, pair: &ExportedPair) -> anyhow::Result<()> {
        let [src_text, tgt_text] = pair.text;
        match &mut self.files {
            OpenFiles::Moses { src, tgt, weights } => {
                writeln!(src, "{src_text}")?;
                writeln!(tgt, "{tgt_text}")?;
                writeln!(weights, "{}", pair.weight)?;
            }
            OpenFiles::Tsv { text, weights, linker } => {
                match linker {
                    Some(linker) => {
                        write!(text, "{}", word_links::linked_row(linker, self.label.direction(), pair.text))?
                    }
                    None => write!(text, "{src_text}\t{tgt_text}")?,
                }
                match weights {
                    Some(weights) => writeln!(weights, "{}", pair.weight)?,
                    None => write!(text, "\t{}", pair.weight)?,
                }
                writeln!(text)?;
            }
            OpenFiles::Jsonl(out) => jsonl::write_line(out, &self.side_names, pair)?,
            OpenFiles::Parquet(table) => table.push(pair)?,
            OpenFiles::Tmx(out) => tmx::write_unit(out, self.label, pair)?,
        }
        Ok(())
    }

    /// Gives the names of the files, once they are on disk.
    pub fn finish(self) -> anyhow::Result<Vec<String>> {
        let files = match self.files {
            OpenFiles::Moses { src, tgt, weights } => vec![src, tgt, weights],
            OpenFiles::Tsv { text, weights, .. } => [text].into_iter().chain(weights).collect(),
            OpenFiles::Jsonl(out) => vec![out],
            OpenFiles::Parquet(table) => vec![table.finish()?],
            OpenFiles::Tmx(mut out) => {
                tmx::write_footer(&mut out)?;
                vec![out]
            }
        };
        for file in files {
            file.into_inner().map_err(IntoInnerError::into_error)?.sync_data()?;
        }
        Ok(self.file_names)
    }
}
