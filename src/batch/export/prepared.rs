//! The course of an export: its options are checked, its pairs pooled, and its files written.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use bitextd_core::score::domain::DomainText;
use bitextd_core::weigh::TestSets;

use super::folder::ExportFolder;
use super::manifest::{self, ExportSource, LangPairFiles, Manifest};
use super::pool::{ChosenPairs, PairPool};
use super::selection::Selection;
use crate::console::counted;
use crate::formats::read::domains::{self, open_scorer};
use crate::formats::read::test_sets;
use crate::formats::text::name_of;
use crate::formats::write::training_set::{SetLabel, TrainingSetFormat, TrainingSetWriter};
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// What to write, and where. With no format and no folder, no export is asked for.
#[derive(Clone, Debug)]
pub struct ExportOptions {
    pub format: Option<TrainingSetFormat>,
    pub folder: Option<PathBuf>,
    /// Whether a TSV file gets a column of word links.
    pub links: bool,
    pub selection: Selection,
}

/// An export whose options have been checked, and that waits for its pairs.
pub struct PreparedExport<'a> {
    format: TrainingSetFormat,
    options: &'a ExportOptions,
    settings: &'a Settings,
    folder: ExportFolder,
    test_sets: TestSets,
    domain: Option<DomainText>,
}

impl ExportOptions {
    /// Gives `None` if no export is asked for. `inputs` are the files that it must not replace.
    pub fn prepare<'a>(
        &'a self,
        settings: &'a Settings,
        inputs: &[PathBuf],
    ) -> anyhow::Result<Option<PreparedExport<'a>>> {
        let (Some(format), Some(folder)) = (self.format, &self.folder) else { return Ok(None) };
        ensure!(
            !self.links || format == TrainingSetFormat::Tsv,
            UsageError("--links goes with --to tsv alone".into())
        );
        let domain_path = self.selection.domain.as_deref();
        ensure!(
            domain_path.is_none() || self.selection.is_limited(),
            UsageError("--domain needs --top or --top-words, to say how much to take".into())
        );
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let folder = ExportFolder::new(folder, &[inputs, self.selection.domain.as_slice()].concat())?;
        let domain = domain_path.map(domains::read_text).transpose()?;
        Ok(Some(PreparedExport { format, options: self, settings, folder, test_sets, domain }))
    }
}

impl PreparedExport<'_> {
    /// A folder for temporary files, which has room for the whole set.
    pub fn scratch_folder(&self) -> PathBuf {
        self.folder.nearest_existing()
    }

    /// An empty pool, for the caller to fill and to hand to [`PreparedExport::write`].
    pub fn new_pool(&self) -> anyhow::Result<PairPool<'_>> {
        PairPool::new(&self.options.selection, &self.test_sets, &self.scratch_folder())
    }

    /// Writes the set, and gives a summary for the user.
    pub fn write(&self, pool: PairPool, source: ExportSource) -> anyhow::Result<String> {
        let chosen = pool.choose(self.domain.as_ref())?;
        ensure!(!chosen.by_label.is_empty(), "there is nothing to export: {}", chosen.counts);
        self.write_chosen(&chosen, source)
            .with_context(|| format!("cannot export to {}", name_of(self.folder.path())))
    }

    fn write_chosen(&self, chosen: &ChosenPairs, source: ExportSource) -> anyhow::Result<String> {
        let linker = self.options.links.then(|| open_scorer(self.settings.scoring())).transpose()?;
        let mut staging = self.folder.start_set();
        let mut parts = Vec::new();
        let mut models = BTreeSet::new();
        let mut buffer = Vec::new();
        for (&label, pairs) in &chosen.by_label {
            staging.limit_open_files()?;
            let create_file = |name: &str| staging.create_file(name);
            let mut writer = TrainingSetWriter::create(self.format, label, linker.as_ref(), create_file)?;
            for pair in pairs {
                writer.write(&chosen.read(pair, label, &mut buffer)?)?;
                models.insert(chosen.model_name(pair));
            }
            let file_names = writer.finish()?;
            parts.push(LangPairFiles {
                src_lang: label.src,
                tgt_lang: label.tgt,
                pairs: pairs.len() as u64,
                words: pairs.iter().map(|pair| u64::from(pair.words)).sum(),
                files: file_names.iter().map(|name| staging.checksum(name)).collect::<Result<_, _>>()?,
            });
        }
        let manifest = Manifest {
            version: manifest::VERSION,
            bitextd: env!("CARGO_PKG_VERSION"),
            format: self.format,
            links: self.options.links,
            source,
            selection: &self.options.selection,
            counts: &chosen.counts,
            models,
            settings: manifest::relevant_settings(self.settings)?,
            parts,
        };
        staging.publish(&manifest)?;
        Ok(self.summary(&manifest))
    }

    fn summary(&self, manifest: &Manifest) -> String {
        let mut summary = format!("exported to {}: {}", name_of(self.folder.path()), manifest.counts);
        for LangPairFiles { src_lang, tgt_lang, pairs, words, files } in &manifest.parts {
            let pairs = counted(*pairs, "pair");
            let words = counted(*words, "word");
            let files = files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", ");
            let label = SetLabel { src: *src_lang, tgt: *tgt_lang };
            summary += &format!("\n  {label}: {pairs}, {words}, in {files}");
        }
        summary
    }
}
