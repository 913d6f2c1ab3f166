//! Picks the models for a language pair: those of `models.folder` first, else the built-in ones.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::filter::Judge;
use crate::filter::classifier::Classifier;
use crate::lang::{Lang, LangPair};
use crate::lexicon::{self, Knowledge, Lexicon};
use crate::model_file;
use crate::syntax::Parser;
use crate::text::WordKey;
use crate::vectors::Vectors;

/// Input may name any two of thousands of languages, so the assembled sets are forgotten at times.
const MOST_REMEMBERED: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub folder: Option<PathBuf>,
}

pub struct PairModels {
    pub judge: Judge,
    /// Changes whenever one of the models does.
    pub name: Arc<str>,
}

#[derive(Default)]
pub struct Models {
    builtin_lexicons: bool,
    lexicons: HashMap<LangPair, Lexicon>,
    classifiers: HashMap<LangPair, Classifier>,
    parsers: HashMap<Lang, &'static Parser>,
    vectors: Option<&'static Vectors>,
    assembled: RwLock<HashMap<LangPair, Arc<PairModels>>>,
}

impl Models {
    /// Reads the whole folder now, so that a bad file stops the start and not a record.
    pub fn open(settings: &Settings, lexicon: &lexicon::Settings) -> Result<Self> {
        let mut models = Models { builtin_lexicons: lexicon.builtin, ..Models::default() };
        if let Some(folder) = &settings.folder {
            let context = || format!("cannot read models.folder, {}", folder.display());
            for entry in std::fs::read_dir(folder).with_context(context)? {
                models.add(&entry.with_context(context)?.path())?;
            }
        }
        Ok(models)
    }

    /// Parsers and vectors are shared as the built-in ones are, and live as long as the process.
    fn add(&mut self, path: &Path) -> Result<()> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let langs = |label: &str| {
            let langs = label.parse::<LangPair>().map_err(anyhow::Error::msg);
            langs.with_context(|| format!("{} is not named for its languages", path.display()))
        };
        match name.rsplit_once('.').filter(|_| !name.starts_with('.')) {
            Some((label, "lexicon")) => {
                let lexicon = model_file::open(path, Lexicon::read)?;
                ensure!(
                    lexicon.langs == langs(label)?,
                    "{} is a lexicon for {}",
                    path.display(),
                    lexicon.langs
                );
                self.lexicons.insert(lexicon.langs, lexicon);
            }
            Some(("generic", "classifier")) => {}
            Some((label, "classifier")) => {
                _ = self.classifiers.insert(langs(label)?, model_file::open(path, Classifier::read)?)
            }
            Some((_, "parser")) => {
                let parser = Box::leak(Box::new(Parser::open(path)?));
                self.parsers.insert(parser.lang(), parser);
            }
            Some(("words", "vectors")) => {
                self.vectors = Some(Box::leak(Box::new(model_file::open(path, Vectors::read)?)))
            }
            _ => {}
        }
        Ok(())
    }

    pub fn of(&self, langs: LangPair) -> Arc<PairModels> {
        if let Some(models) = self.assembled.read().unwrap_or_else(PoisonError::into_inner).get(&langs) {
            return models.clone();
        }
        let mut judge = self.untrained_judge(langs);
        let builtin = || judge.knowledge.lexicon.as_ref().and(Classifier::builtin(langs));
        judge.classifier =
            self.classifiers.get(&langs).cloned().or_else(builtin).unwrap_or_else(Classifier::generic);
        let models = Arc::new(PairModels { name: name(&judge).into(), judge });
        let mut assembled = self.assembled.write().unwrap_or_else(PoisonError::into_inner);
        if assembled.len() >= MOST_REMEMBERED {
            assembled.clear();
        }
        assembled.insert(langs, models.clone());
        models
    }

    pub fn parser(&self, lang: Lang) -> Option<&'static Parser> {
        self.parsers.get(&lang).copied().or_else(|| Parser::builtin(lang))
    }

    /// Every model but the classifier.
    pub fn untrained_judge(&self, langs: LangPair) -> Judge {
        let builtin = || Lexicon::builtin(langs).filter(|_| self.builtin_lexicons);
        let lexicon = self.lexicons.get(&langs).cloned().or_else(builtin);
        Judge {
            knowledge: Knowledge::new(langs, lexicon, Some(self.vectors.unwrap_or_else(Vectors::builtin))),
            parsers: self.parser(langs.first).zip(self.parser(langs.second)).map(Into::into),
            classifier: Classifier::untrained(),
        }
    }
}

fn name(judge: &Judge) -> String {
    let parsers = judge.parsers.map(|parsers| parsers.map(Parser::checksum));
    let all =
        WordKey::of(&format!("{} {} {parsers:?}", judge.knowledge.checksum(), judge.classifier.checksum));
    let kind =
        if judge.knowledge.lexicon.is_some() { judge.knowledge.langs.to_string() } else { "generic".into() };
    format!("{kind}-{:08x}", all.0 >> 32)
}
