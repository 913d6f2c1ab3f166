//! `bitextd train lexicon`, `classifier`, `generic` and `vectors`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bitextd_core::models::lexicon::{Dictionary, LexiconTrainer};
use bitextd_core::models::vectors;
use bitextd_core::score::filter::classifier::Classifier;
use bitextd_core::score::models::Models;
use bitextd_core::score::train_classifier::{self, Recipe, TextPair};
use bitextd_core::score::train_generic;
use bitextd_core::text;

use super::column_languages::ColumnLanguages;
use crate::console::say;
use crate::formats::text::open_text;
use crate::formats::write::write_atomically;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Learn word translations from parallel text and dictionaries
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bitextd train lexicon --src-lang es --tgt-lang en corpus.tsv.gz -o models/es-en.lexicon"
)]
pub struct LexiconArgs {
    #[command(flatten)]
    languages: ColumnLanguages,
    /// Clean parallel text: source, tab, target
    #[arg(value_name = "FILE", required_unless_present = "dictionary")]
    files: Vec<PathBuf>,
    /// CC-CEDICT, or lines of a word, a tab and its translation, with English last; may be repeated
    #[arg(long, value_name = "FILE")]
    dictionary: Vec<PathBuf>,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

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
    /// How many clean examples to make, and as many bad ones
    #[arg(long, value_name = "N", default_value_t = 30_000)]
    examples: usize,
    /// How free a translation may be and still count as one, from 0 to 1
    #[arg(long, value_name = "SHARE", default_value_t = 0.3)]
    looseness: f32,
    /// Leave out the features whose names end so
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    without: Vec<String>,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// Learn the score for language pairs that have no classifier, at every stage of learning their lexicon
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bitextd train generic de-en=a.tsv zh-en=b.tsv -o models/generic.classifier"
)]
pub struct GenericArgs {
    /// Clean parallel text in its own order, after the languages of its two columns
    #[arg(value_name = "SRC-TGT=FILE", required = true, value_parser = parse_labelled_file)]
    files: Vec<(ColumnLanguages, PathBuf)>,
    /// How many clean examples to make, and as many bad ones
    #[arg(long, value_name = "N", default_value_t = 70_000)]
    examples: usize,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// Pack multilingual word vectors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd train vectors words.vec -o models/words.vectors")]
pub struct VectorsArgs {
    /// Vectors of 128 dimensions in word2vec's text format, most frequent word first
    file: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl LexiconArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let mut dictionary = Dictionary::default();
        for path in &self.dictionary {
            dictionary.read(open_text(path)?).with_context(|| path.display().to_string())?;
        }
        let mut trainer = LexiconTrainer::new(self.languages.pair()?, dictionary);
        let mut pairs = 0;
        for path in &self.files {
            for_each_pair(path, &self.languages, &settings, |[first, second]| {
                pairs += usize::from(trainer.add(&first, &second))
            })?;
        }
        let lexicon = trainer.train();
        ensure!(lexicon.entry_count() > 0, "there was nothing to learn from");
        say!("{} translations, from {pairs} pairs", lexicon.entry_count());
        save(&self.output, &[self.files, self.dictionary].concat(), &lexicon.write())
    }
}

impl ClassifierArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let mut judge = Models::open(&settings.scoring())
            .map_err(UsageError::from_cause)?
            .untrained_judge(self.languages.pair()?);
        let corpora = self.files.iter().map(|path| read_pairs(path, &self.languages, &settings));
        let corpora = corpora.collect::<Result<Vec<_>>>()?;
        let recipe = Recipe { examples: self.examples, looseness: self.looseness, without: self.without };
        let accuracy = train_classifier::train(&mut judge, &corpora, &recipe)?;
        save_classifier(&self.output, &self.files, &judge.classifier, accuracy)
    }
}

impl GenericArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let mut corpora = BTreeMap::<_, Vec<_>>::new();
        for (languages, path) in &self.files {
            corpora.entry(languages.pair()?).or_default().push(read_pairs(path, languages, &settings)?);
        }
        let vectors = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?.vectors();
        let (classifier, accuracy) = train_generic::train(&corpora, vectors, self.examples)?;
        let files: Vec<_> = self.files.into_iter().map(|(_, path)| path).collect();
        save_classifier(&self.output, &files, &classifier, accuracy)
    }
}

fn parse_labelled_file(argument: &str) -> Result<(ColumnLanguages, PathBuf)> {
    const ADVICE: &str = "expected the languages of its columns first, as in de-en=FILE";
    let (label, path) = argument.split_once('=').context(ADVICE)?;
    let (src, tgt) = label.split_once('-').context(ADVICE)?;
    Ok((ColumnLanguages { src_lang: src.parse()?, tgt_lang: tgt.parse()? }, path.into()))
}

fn save_classifier(path: &Path, inputs: &[PathBuf], classifier: &Classifier, accuracy: f32) -> Result<()> {
    say!("{:.1}% of the examples that were kept aside are judged right", 100.0 * accuracy);
    save(path, inputs, &classifier.write())
}

impl VectorsArgs {
    pub fn run(self) -> Result<()> {
        let model =
            vectors::train(open_text(&self.file)?).with_context(|| self.file.display().to_string())?;
        save(&self.output, &[self.file], &model)
    }
}

/// Refuses to write over one of the `inputs`.
fn save(path: &Path, inputs: &[PathBuf], model: &[u8]) -> Result<()> {
    write_atomically(path, inputs, |out| Ok(out.write_all(model)?))
}

fn read_pairs(path: &Path, languages: &ColumnLanguages, settings: &Settings) -> Result<Vec<TextPair>> {
    let mut pairs = Vec::new();
    for_each_pair(path, languages, settings, |pair| pairs.push(pair))?;
    Ok(pairs)
}

/// Visits each row that has both sides, cleaned and in the order of the language pair.
fn for_each_pair(
    path: &Path,
    languages: &ColumnLanguages,
    settings: &Settings,
    mut visit: impl FnMut([String; 2]),
) -> Result<()> {
    let langs = languages.pair()?;
    super::link::for_each_row(path, settings, |place, row| {
        let (src, tgt) = row.map_err(|cause| anyhow::anyhow!("{place}: {cause}"))?;
        let pair: [String; 2] = langs.order(languages.src_lang, text::clean(src), text::clean(tgt)).into();
        if pair.iter().all(|side| !side.is_empty()) {
            visit(pair);
        }
        Ok(())
    })
}
