//! `bitextd train vectors`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bitextd_core::language::Lang;
use bitextd_core::models::analyser::Analyser;
use bitextd_core::models::train_language_vectors::LanguageVectorTrainer;
use bitextd_core::models::vectors;
use bitextd_core::score::models::Models;

use super::files::{for_each_pair, read_analyser, save};
use crate::cli::column_languages::ColumnLanguages;
use crate::formats::text::open_text;
use crate::formats::write::Destination;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Pack multilingual word vectors, or with --analyser those of one language
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bitextd train vectors words.vec -o models/words.vectors
  bitextd train vectors --analyser ko.toml --lang ko --set models.folder=models --text corpus.tsv \\
    -o models/ko.vectors")]
pub struct Args {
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

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let inputs = [&self.file, &self.analyser, &self.frequencies].into_iter().flatten().chain(&self.text);
        let destination = Destination::new(&self.output, &Vec::from_iter(inputs.cloned()))?;
        let model = match (&self.analyser, &self.file) {
            (Some(rules), _) => self.train_one_language(&*read_analyser(rules)?, &settings)?,
            (None, file) => {
                let path = file.as_ref().context("a file of vectors is needed")?;
                vectors::train(open_text(path)?).with_context(|| path.display().to_string())?
            }
        };
        save(&destination, &model)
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
