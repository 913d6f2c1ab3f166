//! `bitextd train lexicon`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bitextd_core::models::lexicon::{Dictionary, LexiconTrainer};

use super::files::{for_each_pair, read_analyser, save};
use crate::cli::column_languages::ColumnLanguages;
use crate::console::say;
use crate::formats::text::open_text;
use crate::formats::write::Destination;
use crate::settings::Settings;

/// Learn word translations from parallel text and dictionaries
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bitextd train lexicon --src-lang es --tgt-lang en corpus.tsv.gz -o models/es-en.lexicon"
)]
pub struct Args {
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

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let inputs = self.files.iter().chain(&self.dictionary).chain(&self.analyser);
        let destination = Destination::new(&self.output, &Vec::from_iter(inputs.cloned()))?;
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
        save(&destination, &lexicon.write())
    }
}
