//! `bitextd train classifier` for one language pair, and `bitextd train generic` for all that have none.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bitextd_core::score::filter::classifier::Classifier;
use bitextd_core::score::models::Models;
use bitextd_core::score::train_classifier::{self, Corpus, Recipe};
use bitextd_core::score::train_generic;

use super::files::{read_pairs, save};
use crate::cli::column_languages::ColumnLanguages;
use crate::console::say;
use crate::formats::write::Destination;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Learn the score from clean parallel text; the bad examples are made from it
///
/// The text should be new to the lexicon in use, or the classifier will expect every word to be known.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bitextd train classifier --src-lang es --tgt-lang en --set models.folder=models \\\n    held-out.tsv -o models/es-en.classifier"
)]
pub struct ClassifierArgs {
    #[command(flatten)]
    languages: ColumnLanguages,
    /// Clean parallel text in its own order: source, tab, target. Each file counts equally
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Crawled pairs that were judged to be translations; may be repeated
    #[arg(long, value_name = "FILE")]
    good: Vec<PathBuf>,
    /// Crawled pairs that were judged not to be; may be repeated
    #[arg(long, value_name = "FILE")]
    bad: Vec<PathBuf>,
    /// How many clean examples to make, and as many bad ones
    #[arg(long, value_name = "N", default_value_t = 30_000)]
    examples: usize,
    #[command(flatten)]
    strictness: Strictness,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl ClassifierArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let inputs = self.files.iter().chain(&self.good).chain(&self.bad);
        let destination = Destination::new(&self.output, &Vec::from_iter(inputs.cloned()))?;
        let mut judge = Models::open(&settings.scoring())
            .map_err(UsageError::from_cause)?
            .generic_judge(self.languages.pair()?);
        let read_each = |paths: &[PathBuf]| {
            paths.iter().map(|path| read_pairs(path, &self.languages, &settings)).collect::<Result<Vec<_>>>()
        };
        let corpus = Corpus {
            clean_files: read_each(&self.files)?,
            judged_good: read_each(&self.good)?.concat(),
            judged_bad: read_each(&self.bad)?.concat(),
        };
        let recipe = self.strictness.into_recipe(self.examples)?;
        let accuracy = train_classifier::train(&mut judge, &corpus, &recipe)?;
        save_classifier(&destination, &judge.classifier, accuracy)
    }
}

/// Learn the score for language pairs that have no classifier, with their lexicon and while they learn one
///
/// The text should be new to the models in use.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bitextd train generic de-en=a.tsv zh-en=b.tsv -o models/generic.classifier"
)]
pub struct GenericArgs {
    /// Clean parallel text in its own order, after the languages of its two columns
    #[arg(value_name = "SRC-TGT=FILE", required = true, value_parser = parse_labelled_file)]
    files: Vec<(ColumnLanguages, PathBuf)>,
    /// Crawled pairs that were judged to be translations; may be repeated
    #[arg(long, value_name = "SRC-TGT=FILE", value_parser = parse_labelled_file)]
    good: Vec<(ColumnLanguages, PathBuf)>,
    /// Crawled pairs that were judged not to be; may be repeated
    #[arg(long, value_name = "SRC-TGT=FILE", value_parser = parse_labelled_file)]
    bad: Vec<(ColumnLanguages, PathBuf)>,
    /// How many clean examples to make, and as many bad ones
    #[arg(long, value_name = "N", default_value_t = 70_000)]
    examples: usize,
    #[command(flatten)]
    strictness: Strictness,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl GenericArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let inputs = self.files.iter().chain(&self.good).chain(&self.bad).map(|(_, path)| path);
        let destination = Destination::new(&self.output, &Vec::from_iter(inputs.cloned()))?;
        let mut corpora = BTreeMap::<_, Corpus>::new();
        for (languages, path) in &self.files {
            let corpus = corpora.entry(languages.pair()?).or_default();
            corpus.clean_files.push(read_pairs(path, languages, &settings)?);
        }
        for (languages, path) in &self.good {
            let corpus = corpora.entry(languages.pair()?).or_default();
            corpus.judged_good.extend(read_pairs(path, languages, &settings)?);
        }
        for (languages, path) in &self.bad {
            let corpus = corpora.entry(languages.pair()?).or_default();
            corpus.judged_bad.extend(read_pairs(path, languages, &settings)?);
        }
        let models = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?;
        let recipe = self.strictness.into_recipe(self.examples)?;
        let (classifier, accuracy) = train_generic::train(&corpora, &models, &recipe)?;
        save_classifier(&destination, &classifier, accuracy)
    }
}

/// What a classifier is to take for a translation.
#[derive(clap::Args)]
struct Strictness {
    /// How free a translation may be and still count as one, from 0 to 1
    #[arg(long, value_name = "SHARE", default_value_t = 0.3)]
    looseness: f32,
    /// The share of translations to expect among the pairs that pass the text rules
    #[arg(long, value_name = "SHARE", default_value_t = 0.67)]
    good_share: f32,
    /// Leave out the features whose names end so
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    without: Vec<String>,
}

impl Strictness {
    fn into_recipe(self, examples: usize) -> Result<Recipe> {
        let Strictness { looseness, good_share, without } = self;
        ensure!(
            good_share > 0.0 && good_share < 1.0,
            "--good-share is {good_share}, and must be between 0 and 1"
        );
        Ok(Recipe { examples, looseness, good_share, without })
    }
}

fn parse_labelled_file(argument: &str) -> Result<(ColumnLanguages, PathBuf)> {
    const ADVICE: &str = "expected the languages of its columns first, as in de-en=FILE";
    let (label, path) = argument.split_once('=').context(ADVICE)?;
    let (src, tgt) = label.split_once('-').context(ADVICE)?;
    Ok((ColumnLanguages { src_lang: src.parse()?, tgt_lang: tgt.parse()? }, path.into()))
}

fn save_classifier(destination: &Destination, classifier: &Classifier, accuracy: f32) -> Result<()> {
    say!("{:.1}% of the examples that were kept aside are judged right", 100.0 * accuracy);
    save(destination, &classifier.write())
}
