//! One run of `probe`: checks its inputs, tries each variant, and writes the folder of results.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bitextd_smt::lm::{LanguageModel, arpa};
use bitextd_smt::vocabulary::Vocabulary;

use super::corpus::{LinkedCorpus, LoadedCorpus};
use super::experiment::{Experiment, SavedFiles};
use super::linker::Linker;
use super::pair_reader::PairReader;
use super::report::Report;
use super::results::VariantResult;
use super::sets::EvaluationSets;
use super::system::{System, Systems};
use super::variant::{CorpusFile, Variant};
use crate::console::Console;
use crate::formats::read::{domains, test_sets};
use crate::formats::text::{name_of, open_text};
use crate::formats::write::Destination;
use crate::formats::write::training_set::Direction;
use crate::settings::Settings;
use crate::usage_error::UsageError;

pub struct Probe {
    /// There must be at least one.
    pub corpora: Vec<CorpusFile>,
    /// There must be at least one.
    pub systems: Vec<System>,
    pub tuning_set: PathBuf,
    pub test_set: PathBuf,
    pub out_folder: PathBuf,
    /// Without one, the first corpus gives the languages and the tuning set their order.
    pub direction: Option<Direction>,
    pub domain_text: Option<PathBuf>,
    pub pairs_to_retrieve: Option<usize>,
    /// A model in ARPA format, to use in place of one trained on the pairs.
    pub language_model: Option<PathBuf>,
    pub tuning_runs: usize,
    /// Whether to write each variant's language model and k-best lists too.
    pub saves_models: bool,
}

impl Probe {
    /// Writes the folder, and returns the table of results.
    pub fn run(&self, settings: &Settings) -> Result<String> {
        // All that can be wrong with the arguments shows before the first minute of work.
        let console = Console::default();
        let variants_by_corpus = Variant::of_corpora(&self.corpora, self.domain_text.is_some())?;
        let mut readers = Vec::new();
        for corpus in &self.corpora {
            readers.push(PairReader::open(&corpus.path, self.direction)?);
        }
        let sets = EvaluationSets::read(
            &self.tuning_set,
            &self.test_set,
            readers[0].direction,
            self.direction,
            &settings.limits,
            &console,
        )?;
        for reader in &mut readers {
            reader.set_direction(sets.direction)?;
        }
        let linker = Linker::new(settings, sets.direction)?;
        let systems = Systems::new(&self.systems, sets.direction.src, linker.source_parser(), &console)?;
        let domain_text = self.domain_text.as_deref().map(domains::read_text).transpose()?;
        let domain =
            domain_text.as_ref().map(|text| linker.domain(text, self.pairs_to_retrieve)).transpose()?;
        let report_file = self.output_file(Path::new("report.json"))?;
        let translations_file = self.output_file(Path::new("test.hyp"))?;
        let mut vocabulary = Vocabulary::default();
        let given_language_model = self.read_language_model(&mut vocabulary)?;
        let other_test_sets = test_sets::load(&settings.filter.test_sets)?;

        let experiment = Experiment {
            sets: &sets,
            systems,
            domain,
            given_language_model,
            tuning_runs: self.tuning_runs,
            console: &console,
        };
        let mut results = Vec::new();
        for (reader, variants) in readers.into_iter().zip(&variants_by_corpus) {
            let loaded = LoadedCorpus::read(reader, variants, &sets, &other_test_sets)?;
            // Variants in a row that take the same pairs share their links. Otherwise the old links are
            // freed before the new ones are made.
            let mut previous: Option<LinkedCorpus> = None;
            for variant in variants {
                let reusable =
                    previous.take().filter(|corpus| corpus.selection == variant.training.selection());
                let corpus = match reusable {
                    Some(corpus) => corpus,
                    None => loaded.link(variant, &linker, &mut vocabulary, &console)?,
                };
                results.extend(self.try_variant(&experiment, variant, &corpus, &mut vocabulary)?);
                previous = Some(corpus);
            }
        }

        let report = Report::new(&sets, &results);
        results.last().context("there is no variant")?.write_translations(&translations_file)?;
        report_file.write(|out| {
            serde_json::to_writer_pretty(&mut *out, &report)?;
            Ok(writeln!(out)?)
        })?;
        Ok(report.to_string())
    }

    /// Where several variants are compared, each writes its files to a folder of its own. So do several
    /// systems, within that one.
    fn try_variant(
        &self,
        experiment: &Experiment,
        variant: &Variant,
        corpus: &LinkedCorpus,
        vocabulary: &mut Vocabulary,
    ) -> Result<Vec<VariantResult>> {
        let folder = Path::new(if self.compares_variants() { variant.name.as_str() } else { "" });
        let compares_systems = self.systems.len() > 1;
        let file_of = |system: System, name: &str| {
            self.output_file(&folder.join(if compares_systems { system.into() } else { "" }).join(name))
        };
        let mut saved = SavedFiles::default();
        if self.saves_models {
            saved.language_model = Some(self.output_file(&folder.join("lm.arpa"))?);
            for system in self.systems.iter().filter(|system| **system != System::Combined) {
                saved.k_best_lists.push((*system, file_of(*system, "test.kbest")?));
            }
        }
        let results = experiment.run(variant, corpus, vocabulary, &saved)?;
        if self.compares_variants() || compares_systems {
            for result in &results {
                result.write_translations(&file_of(result.system, "test.hyp")?)?;
            }
        }
        Ok(results)
    }

    fn compares_variants(&self) -> bool {
        self.corpora.len() > 1 || self.corpora.iter().any(|corpus| corpus.trainings.len() > 1)
    }

    fn read_language_model(&self, vocabulary: &mut Vocabulary) -> Result<Option<LanguageModel>> {
        let Some(path) = &self.language_model else { return Ok(None) };
        Ok(Some(arpa::read(open_text(path)?, &name_of(path), vocabulary)?.into()))
    }

    /// Prepares a file in the folder of `--out`, and refuses one that is also an input.
    fn output_file(&self, relative_path: &Path) -> Result<Destination> {
        let folder_name = name_of(&self.out_folder);
        ensure!(
            self.out_folder.is_dir() || !self.out_folder.exists(),
            UsageError(format!("{folder_name} is a file; --out takes a folder"))
        );
        let path = self.out_folder.join(relative_path);
        std::fs::create_dir_all(path.parent().unwrap_or(&self.out_folder))
            .with_context(|| format!("cannot write to {folder_name}"))?;

        let mut inputs: Vec<PathBuf> = self.corpora.iter().map(|corpus| corpus.path.clone()).collect();
        inputs.extend([self.tuning_set.clone(), self.test_set.clone()]);
        inputs.extend(self.domain_text.clone());
        inputs.extend(self.language_model.clone());
        Destination::new(&path, &inputs)
    }
}
