//! From a `clean` result to a phrase table, and to a translator whose BLEU says what the pairs are
//! worth. This module has the files and the messages, and `translate` the methods.

mod corpus;
mod linker;
mod pairs;
pub mod phrase_table;
mod report;
mod sets;
mod system;
mod variant;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bitextd_smt::lm::{Model, arpa};
use bitextd_smt::vocabulary::Vocabulary;

use self::corpus::{Corpus, Loaded};
use self::linker::Linker;
use self::pairs::Pairs;
use self::report::Report;
use self::sets::Set;
use self::system::Bench;
pub use self::variant::Source;
use self::variant::{Training, Variant};
use crate::batch::export::Direction;
use crate::console::Console;
use crate::formats::read::{domains, test_sets};
use crate::formats::text::{name_of, open_text};
use crate::formats::write::Destination;
use crate::settings::Settings;
use crate::usage_error::UsageError;

pub struct Probe {
    pub sources: Vec<Source>,
    pub dev: PathBuf,
    pub test: PathBuf,
    pub out: PathBuf,
    pub direction: Option<Direction>,
    pub domain: Option<PathBuf>,
    pub top: Option<usize>,
    pub language_model: Option<PathBuf>,
    pub runs: usize,
    pub save: bool,
}

impl Probe {
    /// Writes the folder, and returns the table of results.
    pub fn run(&self, settings: &Settings) -> Result<String> {
        // All that can be wrong with the arguments shows before the first minute of work.
        let console = Console::default();
        let variants = Variant::all(&self.sources, self.domain.is_some())?;
        let mut readers = Vec::new();
        for source in &self.sources {
            readers.push(Pairs::open(&source.path, self.direction)?);
        }
        let (dev, test) = (Set::read(&self.dev, settings)?, Set::read(&self.test, settings)?);
        let direction =
            sets::direction(&dev, &test, readers[0].direction, self.direction.is_some(), &console)?;
        readers.iter_mut().try_for_each(|reader| reader.turn(direction))?;
        let linker = Linker::new(settings, direction)?;
        let sample = self.domain.as_deref().map(domains::read_text).transpose()?;
        let domain = sample.as_ref().map(|sample| linker.domain(sample, self.top)).transpose()?;
        let (report_file, last_file) =
            (self.file(Path::new("report.json"))?, self.file(Path::new("test.hyp"))?);
        let mut vocabulary = Vocabulary::default();
        let given_model =
            self.language_model.as_deref().map(|path| read_model(path, &mut vocabulary)).transpose()?;

        let bench = Bench {
            dev: &dev,
            test: &test,
            direction,
            domain,
            given_model,
            runs: self.runs,
            console: &console,
        };
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let mut results = Vec::new();
        for (reader, variants) in readers.into_iter().zip(&variants) {
            let loaded = Loaded::read(reader, variants, [&dev, &test], &test_sets)?;
            let mut last: Option<Corpus> = None;
            for variant in variants {
                // Variants that take the same pairs share their links.
                let same = last.take().filter(|last| last.has_dropped == (variant.training == Training::All));
                let linked = || loaded.corpus(variant, &linker, &mut vocabulary, &console);
                let corpus = last.insert(same.map_or_else(linked, Ok)?);
                let folder = Path::new(if self.compares() { variant.name.as_str() } else { "" });
                let save = |name: &str| self.save.then(|| self.file(&folder.join(name))).transpose();
                let saved = [save("lm.arpa")?, save("test.kbest")?];
                let result = bench.try_out(variant, corpus, &mut vocabulary, &saved)?;
                if self.compares() {
                    result.write_translations(&self.file(&folder.join("test.hyp"))?)?;
                }
                results.push(result);
            }
        }
        let report = Report::new(&bench, &results);
        results.last().context("there is no variant")?.write_translations(&last_file)?;
        report_file.write(|out| {
            serde_json::to_writer_pretty(&mut *out, &report)?;
            Ok(writeln!(out)?)
        })?;
        Ok(report.to_string())
    }

    fn compares(&self) -> bool {
        self.sources.len() > 1 || self.sources.iter().any(|source| source.trainings.len() > 1)
    }

    /// A file in the folder of `--out`.
    fn file(&self, name: &Path) -> Result<Destination> {
        let (path, out) = (self.out.join(name), name_of(&self.out));
        ensure!(
            self.out.is_dir() || !self.out.exists(),
            UsageError(format!("{out} is a file; --out takes a folder"))
        );
        std::fs::create_dir_all(path.parent().unwrap_or(&self.out))
            .with_context(|| format!("cannot write to {out}"))?;
        let inputs = self.sources.iter().map(|source| &source.path).chain([&self.dev, &self.test]);
        Destination::new(
            &path,
            &inputs.chain(&self.domain).chain(&self.language_model).cloned().collect::<Vec<_>>(),
        )
    }
}

fn read_model(path: &Path, vocabulary: &mut Vocabulary) -> Result<Model> {
    Ok(arpa::read(open_text(path)?, &name_of(path), vocabulary)?.into())
}
