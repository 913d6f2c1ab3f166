//! Picks the models for a language pair: those of `models.folder` first, else the built-in ones. What has
//! been learnt is laid over them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::language::{Lang, LangPair};
use crate::learn::{LexiconCounts, MATURE, Version};
use crate::models::container;
use crate::models::lexicon::{Lexicon, WordModels};
use crate::models::syntax::Parser;
use crate::models::vectors::Vectors;
use crate::score::filter::Judge;
use crate::score::filter::classifier::Classifier;
use crate::text::WordKey;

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
    /// Whether confident pairs are set aside as lessons.
    pub learns: bool,
    /// Whether a lexicon is being learnt from nothing, and is still young.
    pub provisional: bool,
}

#[derive(Default)]
pub struct Models {
    builtin_lexicons: bool,
    learn: Option<bool>,
    lexicons: HashMap<LangPair, Lexicon>,
    classifiers: HashMap<LangPair, Classifier>,
    generic: Option<Classifier>,
    parsers: HashMap<Lang, &'static Parser>,
    vectors: Option<&'static Vectors>,
    assembled: RwLock<HashMap<LangPair, Arc<PairModels>>>,
    learnt: RwLock<HashMap<LangPair, Arc<PairModels>>>,
}

impl Models {
    /// Reads the whole folder now, so that a bad file stops the start and not a record.
    pub fn open(settings: &super::Settings) -> Result<Self> {
        let (builtin_lexicons, learn) = (settings.lexicon.builtin, settings.learn.enabled);
        let mut models = Models { builtin_lexicons, learn, ..Models::default() };
        if let Some(folder) = &settings.models.folder {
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
                let lexicon = container::open(path, Lexicon::read)?;
                ensure!(
                    lexicon.langs == langs(label)?,
                    "{} is a lexicon for {}",
                    path.display(),
                    lexicon.langs
                );
                self.lexicons.insert(lexicon.langs, lexicon);
            }
            Some(("generic", "classifier")) => self.generic = Some(container::open(path, Classifier::read)?),
            Some((label, "classifier")) => {
                _ = self.classifiers.insert(langs(label)?, container::open(path, Classifier::read)?)
            }
            Some((_, "parser")) => {
                let parser = Box::leak(Box::new(Parser::open(path)?));
                self.parsers.insert(parser.lang(), parser);
            }
            Some(("words", "vectors")) => {
                self.vectors = Some(Box::leak(Box::new(container::open(path, Vectors::read)?)))
            }
            _ => {}
        }
        Ok(())
    }

    pub fn of(&self, langs: LangPair) -> Arc<PairModels> {
        let find = |among: &RwLock<HashMap<_, Arc<PairModels>>>| {
            among.read().unwrap_or_else(PoisonError::into_inner).get(&langs).cloned()
        };
        if let Some(models) = find(&self.learnt).or_else(|| find(&self.assembled)) {
            return models;
        }
        let models = Arc::new(self.assemble(langs, None, None));
        let mut assembled = self.assembled.write().unwrap_or_else(PoisonError::into_inner);
        if assembled.len() >= MOST_REMEMBERED {
            assembled.clear();
        }
        assembled.insert(langs, models.clone());
        models
    }

    pub fn learns(&self, langs: LangPair) -> bool {
        self.of(langs).learns
    }

    /// Scores with `counts` from now on. `version` is their number in the stream.
    pub fn adopt(&self, counts: &LexiconCounts, version: Option<u32>) -> Arc<PairModels> {
        let models = Arc::new(self.assemble(counts.langs, Some(counts), version));
        self.learnt.write().unwrap_or_else(PoisonError::into_inner).insert(counts.langs, models.clone());
        models
    }

    fn assemble(&self, langs: LangPair, counts: Option<&LexiconCounts>, version: Option<u32>) -> PairModels {
        let base = self.lexicon(langs);
        let builtin = || base.as_ref().and(Classifier::builtin(langs));
        let generic = || self.generic.clone().unwrap_or_else(Classifier::generic);
        let classifier = self.classifiers.get(&langs).cloned().or_else(builtin).unwrap_or_else(generic);
        let learns = self.learn.unwrap_or(base.is_none());
        let provisional = learns && base.is_none() && counts.is_none_or(|counts| counts.lessons() < MATURE);
        let lexicon = counts.and_then(|counts| counts.lexicon(base.as_ref())).or(base);
        let judge = self.judge(langs, lexicon, classifier);
        PairModels { name: name(&judge, version).into(), judge, learns, provisional }
    }

    /// Every model but the classifier.
    pub fn untrained_judge(&self, langs: LangPair) -> Judge {
        self.judge(langs, self.lexicon(langs), Classifier::untrained())
    }

    pub fn parser(&self, lang: Lang) -> Option<&'static Parser> {
        self.parsers.get(&lang).copied().or_else(|| Parser::builtin(lang))
    }

    pub fn vectors(&self) -> &'static Vectors {
        self.vectors.unwrap_or_else(Vectors::builtin)
    }

    fn lexicon(&self, langs: LangPair) -> Option<Lexicon> {
        let builtin = || Lexicon::builtin(langs).filter(|_| self.builtin_lexicons);
        self.lexicons.get(&langs).cloned().or_else(builtin)
    }

    fn judge(&self, langs: LangPair, lexicon: Option<Lexicon>, classifier: Classifier) -> Judge {
        Judge {
            word_models: WordModels::new(langs, lexicon, Some(self.vectors())),
            parsers: self.parser(langs.first).zip(self.parser(langs.second)).map(Into::into),
            classifier,
        }
    }
}

fn name(judge: &Judge, version: Option<u32>) -> String {
    let parsers = judge.parsers.map(|parsers| parsers.map(Parser::checksum));
    let all =
        WordKey::of(&format!("{} {} {parsers:?}", judge.word_models.checksum(), judge.classifier.checksum));
    let langs = judge.word_models.langs;
    let kind = match version {
        Some(number) => Version { langs, number }.to_string(),
        None if judge.word_models.lexicon.is_some() => langs.to_string(),
        None => "generic".into(),
    };
    format!("{kind}-{:08x}", all.0 >> 32)
}
