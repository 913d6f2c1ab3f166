//! The course of an export: its options are checked, its pairs pooled, and its files written.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use bitextd_core::record::Reason;
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::filter::screening::BlockLists;
use bitextd_core::weigh::TestSets;

use super::arrangement::Arrangement;
use super::chosen::ChosenPairs;
use super::folder::{ExportFolder, UnfinishedSet};
use super::manifest::{self, ExportSource, FileChecksum, LangPairFiles, Manifest};
use super::pool::PairPool;
use super::selection::Selection;
use super::solved_weights::SolvedWeights;
use super::summary::summary;
use crate::formats::read::{block_lists, domains, open_scorer, test_sets};
use crate::formats::text::name_of;
use crate::formats::write::training_set::dataset_card::{self, CardEntry};
use crate::formats::write::training_set::{SetLabel, TrainingSetFormat, TrainingSetWriter, TsvColumns};
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// What to write, and where. With no format and no folder, no export is asked for.
#[derive(Clone, Debug)]
pub struct ExportOptions {
    pub format: Option<TrainingSetFormat>,
    pub folder: Option<PathBuf>,
    /// Whether a TSV file gets a column of word links.
    pub links: bool,
    /// Whether a TSV file gets a column of weights, in place of a file of them.
    pub weight_column: bool,
    /// The output of the Spark job, whose weights replace those that the pairs came with.
    pub weights_folder: Option<PathBuf>,
    pub selection: Selection,
    pub arrangement: Arrangement,
}

/// An export whose options have been checked, and that waits for its pairs.
pub struct PreparedExport<'a> {
    format: TrainingSetFormat,
    options: &'a ExportOptions,
    settings: &'a Settings,
    folder: ExportFolder,
    test_sets: TestSets,
    block_lists: BlockLists,
    domain: Option<DomainText>,
    weights: Option<SolvedWeights>,
}

impl ExportOptions {
    /// Prepares the export of pairs that `settings` are about to judge.
    pub fn prepare<'a>(
        &'a self,
        settings: &'a Settings,
        inputs: &[PathBuf],
    ) -> anyhow::Result<Option<PreparedExport<'a>>> {
        let filter = &settings.filter;
        let strictest = filter.min_score_by_pair.values().copied().fold(filter.min_score, f32::max);
        if let Some(asked) = self.selection.thresholds.min_score
            && asked < strictest
            && filter.is_on(Reason::LowScore)
        {
            let more = if strictest > filter.min_score { ", and lower filter.min_score_by_pair" } else { "" };
            bail!(UsageError(format!(
                "--min-score selects among the kept pairs, and those under {strictest} are dropped; to keep more, \
                 give --set filter.min_score={asked}{more}"
            )));
        }
        self.prepare_for_results(settings, inputs)
    }

    /// Gives `None` if no export is asked for. `inputs` are the files that it must not replace.
    pub fn prepare_for_results<'a>(
        &'a self,
        settings: &'a Settings,
        inputs: &[PathBuf],
    ) -> anyhow::Result<Option<PreparedExport<'a>>> {
        let (Some(format), Some(folder)) = (self.format, &self.folder) else { return Ok(None) };
        for (flag, is_given) in [("--links", self.links), ("--weight-column", self.weight_column)] {
            ensure!(
                !is_given || format == TrainingSetFormat::Tsv,
                UsageError(format!("{flag} goes with --to tsv alone"))
            );
        }
        let domain_path = self.selection.domain.as_deref();
        ensure!(
            domain_path.is_none() || self.selection.is_limited(),
            UsageError("--domain needs --top or --top-words, to say how much to take".into())
        );
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let block_lists = block_lists::load(&settings.filter)?;
        let folder = ExportFolder::new(folder, &[inputs, self.selection.domain.as_slice()].concat())?;
        let domain = domain_path.map(domains::read_text).transpose()?;
        let weights = self.weights_folder.as_deref().map(SolvedWeights::read).transpose()?;
        Ok(Some(PreparedExport {
            format,
            options: self,
            settings,
            folder,
            test_sets,
            block_lists,
            domain,
            weights,
        }))
    }
}

impl PreparedExport<'_> {
    /// A folder for temporary files, which has room for the whole set.
    pub fn scratch_folder(&self) -> PathBuf {
        self.folder.nearest_existing()
    }

    /// An empty pool, for the caller to fill and to hand to [`PreparedExport::write`].
    pub fn new_pool(&self) -> anyhow::Result<PairPool<'_>> {
        PairPool::new(
            &self.options.selection,
            &self.test_sets,
            &self.block_lists,
            &self.settings.dedupe,
            &self.scratch_folder(),
        )
    }

    /// Writes the set, and gives a summary for the user.
    pub fn write(&self, mut pool: PairPool, source: ExportSource) -> anyhow::Result<String> {
        if let Some(weights) = &self.weights {
            pool.replace_weights(weights);
        }
        let mut chosen = pool.choose(self.domain.as_ref())?;
        ensure!(!chosen.training.is_empty(), "there is nothing to export: {}", chosen.counts);
        self.options.arrangement.apply(&mut chosen)?;
        self.write_chosen(&chosen, source)
            .with_context(|| format!("cannot export to {}", name_of(self.folder.path())))
    }

    fn write_chosen(&self, chosen: &ChosenPairs, source: ExportSource) -> anyhow::Result<String> {
        let weights = self.weights.as_ref().map(|weights| weights.use_in(chosen)).transpose()?;
        let mut set = self.folder.start_set();
        let parts = self.write_parts(chosen, &mut set)?;
        let has_card = self.format == TrainingSetFormat::HuggingFace;
        let card = has_card.then(|| write_card(&parts, &set)).transpose()?;
        let judged_by = chosen.judged_by();
        let manifest = Manifest {
            version: manifest::VERSION,
            bitextd: env!("CARGO_PKG_VERSION"),
            format: self.format,
            links: self.options.links,
            weight_column: self.options.weight_column,
            source,
            weights,
            selection: &self.options.selection,
            arrangement: &self.options.arrangement,
            counts: &chosen.counts,
            provisional: judged_by
                .iter()
                .filter(|judged| judged.provisional)
                .map(|judged| judged.pairs)
                .sum(),
            models: judged_by.iter().map(|judged| judged.model).collect(),
            judged_by: &judged_by,
            settings: manifest::relevant_settings(self.settings, &judged_by)?,
            parts,
            card,
        };
        let earlier_files = set.publish(&manifest)?;
        Ok(summary(&manifest, self.folder.path(), &earlier_files, self.settings))
    }

    fn write_parts(
        &self,
        chosen: &ChosenPairs,
        set: &mut UnfinishedSet,
    ) -> anyhow::Result<Vec<LangPairFiles>> {
        let linker = self.options.links.then(|| open_scorer(self.settings.scoring())).transpose()?;
        let columns = TsvColumns { linker: linker.as_ref(), has_weights: self.options.weight_column };
        let mut parts = Vec::new();
        let mut buffer = Vec::new();
        for (label, split, pairs) in chosen.parts() {
            set.limit_open_files()?;
            let create_file = |name: &str| set.create_file(name);
            let mut writer = TrainingSetWriter::create(self.format, label, split, columns, create_file)?;
            for pair in pairs {
                writer.write(&chosen.read(pair, label, &mut buffer)?)?;
            }
            let file_names = writer.finish()?;
            parts.push(LangPairFiles {
                src_lang: label.src,
                tgt_lang: label.tgt,
                split,
                pairs: pairs.len() as u64,
                words: pairs.iter().map(|pair| u64::from(pair.words)).sum(),
                files: file_names.iter().map(|name| set.checksum(name)).collect::<Result<_, _>>()?,
            });
        }
        Ok(parts)
    }
}

fn write_card(parts: &[LangPairFiles], set: &UnfinishedSet) -> anyhow::Result<FileChecksum> {
    let entries = parts.iter().map(|part| CardEntry {
        label: SetLabel { src: part.src_lang, tgt: part.tgt_lang },
        split: part.split,
        pairs: part.pairs,
        file_name: &part.files[0].name,
    });
    let mut card = Vec::new();
    dataset_card::write(&mut card, &Vec::from_iter(entries))?;
    let mut file = set.create_file(dataset_card::FILE_NAME)?;
    file.write_all(&card)?;
    file.sync_data()?;
    Ok(set.checksum(dataset_card::FILE_NAME)?)
}
