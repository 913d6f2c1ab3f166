//! `bitextd train lexicon`, `classifier`, `generic`, `vectors` and `order`.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use bitextd_core::language::Lang;
use bitextd_core::models::analyser::Analyser;
use bitextd_core::models::lexicon::{Dictionary, LexiconTrainer};
use bitextd_core::models::train_language_vectors::LanguageVectorTrainer;
use bitextd_core::models::word_languages::WordLanguages;
use bitextd_core::models::{vectors, word_order};
use bitextd_core::score::filter::classifier::Classifier;
use bitextd_core::score::models::Models;
use bitextd_core::score::train_classifier::{self, Corpus, Recipe, TextPair};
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
    /// Rules for the stems of the language that is not English. The lexicon keeps a copy
    #[arg(long, value_name = "FILE")]
    analyser: Option<PathBuf>,
    /// Keep only so many translations, the best attested
    #[arg(long, value_name = "N")]
    most_translations: Option<usize>,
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

/// Pack multilingual word vectors, or with --analyser those of one language
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bitextd train vectors words.vec -o models/words.vectors
  bitextd train vectors --analyser ko.toml --lang ko --set models.folder=models --text corpus.tsv \\
    -o models/ko.vectors")]
pub struct VectorsArgs {
    /// Vectors of 128 dimensions in word2vec's text format, most frequent word first
    #[arg(required_unless_present = "text")]
    file: Option<PathBuf>,
    /// Rules for the stems of one language, whose words then share the vector of their stem
    #[arg(long, value_name = "FILE")]
    analyser: Option<PathBuf>,
    /// Lines of a word, a tab and its share of running text
    #[arg(long, value_name = "FILE", requires = "analyser")]
    frequencies: Option<PathBuf>,
    /// Pull each vector towards its English translations, by the lexicon of this language
    #[arg(long, value_name = "CODE", requires_all = ["analyser", "text"])]
    lang: Option<Lang>,
    /// The text or the dictionary that trained that lexicon, with English last; may be repeated
    #[arg(long, value_name = "FILE", requires = "lang")]
    text: Vec<PathBuf>,
    /// Keep only so many words and stems of the language, the commonest
    #[arg(long, value_name = "N", requires = "analyser")]
    most_vectors: Option<usize>,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// Learn a language's word order from plain text, by which the score tells shuffled and broken sentences
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd train order --lang es sentences.txt -o models/es.order")]
pub struct OrderArgs {
    /// The language of the text
    #[arg(long, value_name = "CODE")]
    lang: Lang,
    /// A sentence a line
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// List which language each common word belongs to, by which the score tells a short side in a wrong language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd train languages words.tsv -o models/words.languages")]
pub struct LanguagesArgs {
    /// Lines of a language, a word and its share of running text, with tabs between
    file: PathBuf,
    /// The model to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl LanguagesArgs {
    pub fn run(self) -> Result<()> {
        let model =
            WordLanguages::train(open_text(&self.file)?).with_context(|| self.file.display().to_string())?;
        save(&self.output, &[self.file], &model)
    }
}

impl OrderArgs {
    pub fn run(self) -> Result<()> {
        let mut sentences = Vec::new();
        for path in &self.files {
            for line in open_text(path)?.lines() {
                sentences.push(text::clean(&line.with_context(|| path.display().to_string())?));
            }
        }
        save(&self.output, &self.files, &word_order::train(&sentences, self.lang)?.write())
    }
}

impl LexiconArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let mut dictionary = Dictionary::default();
        for path in &self.dictionary {
            dictionary.read(open_text(path)?).with_context(|| path.display().to_string())?;
        }
        let analyser = self.analyser.as_deref().map(read_analyser).transpose()?;
        let mut trainer = LexiconTrainer::with_analyser(self.languages.pair()?, dictionary, analyser);
        let mut pairs = 0;
        for path in &self.files {
            for_each_pair(path, &self.languages, &settings, |[first, second]| {
                pairs += usize::from(trainer.add(&first, &second))
            })?;
        }
        let lexicon = trainer.train_at_most(self.most_translations.unwrap_or(usize::MAX));
        ensure!(lexicon.entry_count() > 0, "there was nothing to learn from");
        say!("{} translations, from {pairs} pairs", lexicon.entry_count());
        save(
            &self.output,
            &[self.files, self.dictionary, Vec::from_iter(self.analyser)].concat(),
            &lexicon.write(),
        )
    }
}

impl ClassifierArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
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
        save_classifier(
            &self.output,
            &[self.files, self.good, self.bad].concat(),
            &judge.classifier,
            accuracy,
        )
    }
}

impl GenericArgs {
    pub fn run(self, settings: Settings) -> Result<()> {
        let mut corpora = BTreeMap::<_, Corpus>::new();
        for (languages, path) in &self.files {
            corpora
                .entry(languages.pair()?)
                .or_default()
                .clean_files
                .push(read_pairs(path, languages, &settings)?);
        }
        for (languages, path) in &self.good {
            corpora
                .entry(languages.pair()?)
                .or_default()
                .judged_good
                .extend(read_pairs(path, languages, &settings)?);
        }
        for (languages, path) in &self.bad {
            corpora
                .entry(languages.pair()?)
                .or_default()
                .judged_bad
                .extend(read_pairs(path, languages, &settings)?);
        }
        let models = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?;
        let recipe = self.strictness.into_recipe(self.examples)?;
        let (classifier, accuracy) = train_generic::train(&corpora, &models, &recipe)?;
        let labelled_files = [self.files, self.good, self.bad].into_iter().flatten();
        let files = Vec::from_iter(labelled_files.map(|(_, path)| path));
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
    pub fn run(self, settings: Settings) -> Result<()> {
        let model = match (&self.analyser, &self.file) {
            (Some(rules), _) => self.train_one_language(&*read_analyser(rules)?, &settings)?,
            (None, file) => {
                let path = file.as_ref().context("a file of vectors is needed")?;
                vectors::train(open_text(path)?).with_context(|| path.display().to_string())?
            }
        };
        let inputs = [self.file, self.analyser, self.frequencies].into_iter().flatten().chain(self.text);
        save(&self.output, &Vec::from_iter(inputs), &model)
    }

    fn train_one_language(&self, analyser: &Analyser, settings: &Settings) -> Result<Vec<u8>> {
        let languages = self.lang.map(|src_lang| ColumnLanguages { src_lang, tgt_lang: Lang::EN });
        let mut word_models = None;
        if let Some(langs) = languages.as_ref().map(ColumnLanguages::pair).transpose()? {
            let models = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?;
            let lexicon = models.lexicon(langs);
            let rules = lexicon.as_ref().and_then(|lexicon| Some(lexicon.analyser.as_ref()?.source()));
            ensure!(
                rules == Some(analyser.source()),
                "there is no {langs} lexicon that was trained with this analyser: train one, and name its folder \
                 with --set models.folder=DIR"
            );
            word_models = Some(models.word_models(langs, lexicon));
        }
        let mut trainer = LanguageVectorTrainer::new(analyser, word_models.as_ref());
        if let Some(path) = &self.frequencies {
            trainer.read_frequencies(open_text(path)?).with_context(|| path.display().to_string())?;
        }
        if let Some(path) = &self.file {
            trainer.read_encoded(open_text(path)?).with_context(|| path.display().to_string())?;
        }
        if let Some(languages) = &languages {
            for path in &self.text {
                for_each_pair(path, languages, settings, |[first, second]| {
                    trainer.add_pair(&first, &second)
                })?;
            }
        }
        trainer.train(self.most_vectors.unwrap_or(usize::MAX))
    }
}

fn read_analyser(path: &Path) -> Result<Arc<Analyser>> {
    let rules = std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Analyser::parse(&rules).map(Arc::new).with_context(|| path.display().to_string())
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
