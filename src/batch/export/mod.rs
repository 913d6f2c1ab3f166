//! Frozen training sets.
//!
//! The source is read once. Its text waits in a temporary file, and memory holds one small entry
//! for each pair. The bytes written depend on the pairs alone: not on the clock, and not on the
//! order in which partitions were fetched.

mod folder;
mod links;
mod manifest;
mod parquet;
mod pool;
mod retrieve;
mod select;
mod writers;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use bitextd_core::score::domain::DomainText;
use bitextd_core::weigh::TestSets;

use self::folder::Folder;
pub use self::manifest::Source;
use self::manifest::{Manifest, Part};
use self::pool::Chosen;
pub use self::pool::Pool;
pub use self::select::{Direction, Selection};
use self::writers::Writer;
use crate::console::counted;
use crate::formats::read::domains::{self, open_scorer};
use crate::formats::read::test_sets;
use crate::formats::text::name_of;
use crate::settings::Settings;
use crate::usage_error::UsageError;

#[derive(clap::ValueEnum, serde::Serialize, Clone, Copy, Debug, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// A text file for each language, and a file of sentence weights for Marian
    Moses,
    /// Two columns, or three with --links, and a file of sentence weights
    Tsv,
    /// Hugging Face's {"translation": {...}} lines, with scores and weights
    Jsonl,
    /// A table with scores, weights and URLs
    Parquet,
    /// A translation memory, TMX 1.4
    Tmx,
}

/// The arguments that say what to write, shared by `export` and `clean --to`.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Training set")]
pub struct ExportOptions {
    /// Write the kept pairs as a training set in this format
    #[arg(id = "to", long = "to", value_name = "FORMAT", ignore_case = true, requires = "out")]
    pub format: Option<Format>,
    /// The folder to write the set to; an earlier export in it is replaced
    #[arg(id = "out", long = "out", value_name = "DIR", requires = "to")]
    pub folder: Option<PathBuf>,
    /// With --to tsv, add a column of word links for OpusTrainer
    #[arg(long, requires = "to")]
    pub links: bool,
    #[command(flatten)]
    pub selection: Selection,
}

/// An export whose arguments have been checked, and that waits for its pairs.
pub struct Export<'a> {
    format: Format,
    target: &'a ExportOptions,
    settings: &'a Settings,
    folder: Folder,
    test_sets: TestSets,
    domain: Option<DomainText>,
}

impl ExportOptions {
    /// `None` if no export is asked for. `inputs` are the files that it must not replace.
    pub fn prepare<'a>(
        &'a self,
        settings: &'a Settings,
        inputs: &[PathBuf],
    ) -> anyhow::Result<Option<Export<'a>>> {
        let (Some(format), Some(out)) = (self.format, &self.folder) else { return Ok(None) };
        ensure!(!self.links || format == Format::Tsv, UsageError("--links goes with --to tsv alone".into()));
        let domain = self.selection.domain.as_deref();
        ensure!(
            domain.is_none() || self.selection.is_limited(),
            UsageError("--domain needs --top or --top-words, to say how much to take".into())
        );
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let folder = Folder::new(out, &[inputs, self.selection.domain.as_slice()].concat())?;
        let domain = domain.map(domains::read_text).transpose()?;
        Ok(Some(Export { format, target: self, settings, folder, test_sets, domain }))
    }
}

impl Export<'_> {
    /// A folder with room for the whole set.
    pub fn scratch(&self) -> PathBuf {
        self.folder.nearest()
    }

    pub fn pool(&self) -> anyhow::Result<Pool<'_>> {
        Pool::new(&self.target.selection, &self.test_sets, &self.scratch())
    }

    /// Writes the set, and gives a summary for the user.
    pub fn write(&self, pool: Pool, source: Source) -> anyhow::Result<String> {
        let chosen = pool.choose(self.domain.as_ref())?;
        ensure!(!chosen.parts.is_empty(), "there is nothing to export: {}", chosen.counts);
        self.write_chosen(&chosen, source)
            .with_context(|| format!("cannot export to {}", name_of(self.folder.path())))
    }

    fn write_chosen(&self, chosen: &Chosen, source: Source) -> anyhow::Result<String> {
        let linker = self.target.links.then(|| open_scorer(self.settings.scoring())).transpose()?;
        let stage = self.folder.stage()?;
        let (mut parts, mut models, mut buffer) = (Vec::new(), BTreeSet::new(), Vec::new());
        for (langs, entries) in &chosen.parts {
            let direction =
                self.target.selection.direction(*langs).expect("only chosen languages are pooled");
            let mut writer = Writer::create(self.format, direction, linker.as_ref(), &stage)?;
            for entry in entries {
                writer.write(&chosen.row(entry, direction, &mut buffer)?)?;
                models.insert(chosen.model(entry));
            }
            let files = writer.finish()?.iter().map(|name| stage.describe(name)).collect::<Result<_, _>>()?;
            let words = entries.iter().map(|entry| u64::from(entry.words)).sum();
            let Direction { src, tgt } = direction;
            parts.push(Part { src_lang: src, tgt_lang: tgt, pairs: entries.len() as u64, words, files });
        }
        let mut summary = format!("exported to {}: {}", name_of(self.folder.path()), chosen.counts);
        for Part { src_lang, tgt_lang, pairs, words, files } in &parts {
            let files = files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", ");
            let (pairs, words) = (counted(*pairs, "pair"), counted(*words, "word"));
            summary += &format!("\n  {src_lang}-{tgt_lang}: {pairs}, {words}, in {files}");
        }
        stage.publish(&Manifest {
            version: manifest::VERSION,
            bitextd: env!("CARGO_PKG_VERSION"),
            format: self.format,
            links: self.target.links,
            source,
            selection: &self.target.selection,
            counts: &chosen.counts,
            models,
            settings: manifest::settings(self.settings)?,
            parts,
        })?;
        Ok(summary)
    }
}
