//! Picks the models for a language pair: those of `models.folder` first, else the built-in ones. What has
//! been learnt is laid over them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use anyhow::{Context, Result, ensure};

use super::inventory::Inventory;
use super::machine::MachineModel;
use super::settings::Settings;
use crate::language::{Lang, LangPair, LangTag};
use crate::learn::{LexiconCounts, LexiconVersion, MATURE_PAIR_COUNT};
use crate::models::lexicon::{Lexicon, WordModels};
use crate::models::store::{CheckedFile, Model, Store};
use crate::models::syntax::Parser;
use crate::models::vectors::{LanguageVectors, Vectors};
use crate::models::word_languages::{WordLanguages, WordsOfLanguage};
use crate::models::word_order::WordOrder;
use crate::score::filter::Judge;
use crate::score::filter::classifier::Classifier;
use crate::text::WordKey;

/// Input may name any two of thousands of languages, so the assembled sets are forgotten at times.
const MAX_CACHED_LANG_PAIRS: usize = 256;

/// All that scores the pairs of one language pair.
pub struct PairModels {
    pub judge: Judge,
    pub machine: Arc<MachineModel>,
    /// The name that records carry. It changes whenever one of the models does.
    pub name: Arc<str>,
    /// Whether confident pairs are set aside to learn from.
    pub learns: bool,
    /// Whether a lexicon is being learnt from nothing, and is still young.
    pub provisional: bool,
}

type ModelsByLangs = RwLock<HashMap<LangPair, Arc<PairModels>>>;

/// The models of every language pair. A pair's are opened when it is first met.
#[derive(Default)]
pub struct Models {
    use_builtin_lexicons: bool,
    /// Where this is not set, [`Models::is_settled`] decides.
    learning_enabled: Option<bool>,
    /// The files of `models.folder`.
    folder: Store,
    /// A cache for the language pairs of which nothing has been learnt.
    assembled: ModelsByLangs,
    learnt: ModelsByLangs,
    /// Each language that has been met, and whether what it lacks has been told.
    met_langs: Mutex<BTreeMap<Lang, bool>>,
}

impl Models {
    /// Checks the whole folder now, so that a bad file stops the start and not a record.
    pub fn open(settings: &Settings) -> Result<Self> {
        let mut models = Models {
            use_builtin_lexicons: settings.lexicon.builtin,
            learning_enabled: settings.learn.enabled,
            ..Models::default()
        };
        if let Some(folder) = &settings.models.folder {
            let context = || format!("cannot read models.folder, {}", folder.display());
            for entry in std::fs::read_dir(folder).with_context(context)? {
                add_model_file(&mut models.folder, &entry.with_context(context)?.path())?;
            }
        }
        Ok(models)
    }

    pub fn for_langs(&self, langs: LangPair) -> Arc<PairModels> {
        let find =
            |among: &ModelsByLangs| among.read().unwrap_or_else(PoisonError::into_inner).get(&langs).cloned();
        if let Some(models) = find(&self.learnt).or_else(|| find(&self.assembled)) {
            return models;
        }
        let models = Arc::new(self.assemble(langs, None, None));
        let mut assembled = self.assembled.write().unwrap_or_else(PoisonError::into_inner);
        if assembled.len() >= MAX_CACHED_LANG_PAIRS {
            assembled.clear();
        }
        assembled.insert(langs, models.clone());
        models
    }

    /// Whether a side is in another script than the built-in models of its language, as romanised Arabic is.
    /// They would know none of its words, and hold that against the pair.
    pub fn misfit_script(&self, tags: [LangTag; 2]) -> bool {
        let has_builtin_models =
            |tag: LangTag| Store::builtin().contains::<LanguageVectors>(tag.lang.as_str());
        tags.into_iter().any(|tag| tag.names_unusual_script() && has_builtin_models(tag))
            && !self.folder.contains::<Lexicon>(&LangPair::new(tags[0].lang, tags[1].lang).to_string())
    }

    /// The models that serve any language, with nothing that was made for these two. They learn nothing.
    pub fn for_any_script(&self, langs: LangPair) -> Arc<PairModels> {
        let without_lexicon = self.judge_without_language_models(langs, None, self.classifier(langs, false));
        let judge = Judge { parsers: None, ..without_lexicon };
        Arc::new(PairModels {
            name: model_name(&judge, &self.machine(), None).into(),
            machine: self.machine(),
            judge,
            learns: false,
            provisional: false,
        })
    }

    pub fn inventory(&self) -> Inventory<'_> {
        Inventory { folder: &self.folder, use_builtin_lexicons: self.use_builtin_lexicons }
    }

    /// Says what the languages that have been met lack. Each language is told of by one call alone.
    pub fn take_notes_on_missing_parts(&self) -> Vec<String> {
        let mut met_langs = self.met_langs.lock().unwrap_or_else(PoisonError::into_inner);
        let untold = met_langs
            .iter_mut()
            .filter_map(|(lang, is_told)| (!std::mem::replace(is_told, true)).then_some(*lang));
        untold.filter_map(|lang| self.inventory().parts_of(lang).note()).collect()
    }

    /// Scores from now on with learnt models that another scorer of this process has adopted.
    pub fn adopt_shared(&self, models: Arc<PairModels>) {
        let langs = models.judge.word_models.langs;
        self.learnt.write().unwrap_or_else(PoisonError::into_inner).insert(langs, models);
    }

    pub fn learns(&self, langs: LangPair) -> bool {
        self.for_langs(langs).learns
    }

    /// Whether learning only adds to a built-in lexicon, and nobody has asked for it.
    pub fn learns_only_by_default(&self, langs: LangPair) -> bool {
        self.learning_enabled.is_none()
            && self.use_builtin_lexicons
            && Store::builtin().contains::<Lexicon>(&langs.to_string())
    }

    /// Scores with `counts` from now on. `version` is their number in the stream.
    pub fn adopt(&self, counts: &LexiconCounts, version: Option<u32>) -> Arc<PairModels> {
        let models = Arc::new(self.assemble(counts.langs, Some(counts), version));
        self.learnt.write().unwrap_or_else(PoisonError::into_inner).insert(counts.langs, models.clone());
        models
    }

    fn assemble(&self, langs: LangPair, counts: Option<&LexiconCounts>, version: Option<u32>) -> PairModels {
        for lang in [langs.first, langs.second] {
            self.met_langs.lock().unwrap_or_else(PoisonError::into_inner).entry(lang).or_insert(false);
        }
        let stored_lexicon = self.lexicon(langs);
        let classifier = self.classifier(langs, stored_lexicon.is_some());
        let learns = self.learning_enabled.unwrap_or_else(|| !self.is_settled(langs));
        let provisional = learns
            && stored_lexicon.is_none()
            && counts.is_none_or(|counts| counts.training_pair_count() < MATURE_PAIR_COUNT);
        let lexicon = counts.and_then(|counts| counts.lexicon(stored_lexicon.as_ref())).or(stored_lexicon);
        let judge = if classifier.predates_language_models() {
            self.judge_without_language_models(langs, lexicon, classifier)
        } else {
            self.judge(langs, lexicon, classifier)
        };
        let machine = self.machine();
        PairModels { name: model_name(&judge, &machine, version).into(), judge, machine, learns, provisional }
    }

    /// Whether a language pair is not learnt unless that is asked for: it has a user's own lexicon, or a
    /// built-in one with a classifier of its own. The other built-in lexicons are small, and what is learnt
    /// is laid over them.
    fn is_settled(&self, langs: LangPair) -> bool {
        let label = langs.to_string();
        self.folder.contains::<Lexicon>(&label)
            || (self.use_builtin_lexicons && Store::builtin().contains::<Classifier>(&label))
    }

    /// A judge with every model of the language pair, but with the generic classifier.
    pub fn generic_judge(&self, langs: LangPair) -> Judge {
        self.judge(langs, self.lexicon(langs), self.generic_classifier())
    }

    pub fn parser(&self, lang: Lang) -> Option<Arc<Parser>> {
        self.folder.shared(lang.as_str()).or_else(|| Parser::builtin(lang))
    }

    pub fn vectors(&self) -> Arc<Vectors> {
        self.folder.shared(Vectors::LABEL).unwrap_or_else(Vectors::builtin)
    }

    /// The language's own table, or else the one for other languages. The shared table's have none.
    pub fn language_vectors(&self, lang: Lang) -> Option<Arc<LanguageVectors>> {
        LanguageVectors::find_in(&[&self.folder, Store::builtin()], lang)
    }

    pub fn word_order(&self, lang: Lang) -> Option<Arc<WordOrder>> {
        self.folder.shared(lang.as_str()).or_else(|| Store::builtin().shared(lang.as_str()))
    }

    pub fn word_list(&self, lang: Lang) -> Option<WordsOfLanguage> {
        self.folder.shared(WordLanguages::LABEL).or_else(WordLanguages::builtin)?.of_language(lang)
    }

    /// The vectors of both languages, with this lexicon.
    pub fn word_models(&self, langs: LangPair, lexicon: Option<Lexicon>) -> WordModels {
        let tables = [langs.first, langs.second].map(|lang| self.language_vectors(lang));
        WordModels::new(langs, lexicon, Some(self.vectors())).with_language_vectors(tables)
    }

    pub fn lexicon(&self, langs: LangPair) -> Option<Lexicon> {
        let builtin = || Lexicon::builtin(langs).filter(|_| self.use_builtin_lexicons);
        self.folder.open(&langs.to_string()).or_else(builtin)
    }

    /// A built-in classifier was trained with a lexicon, and would misjudge pairs without one.
    fn classifier(&self, langs: LangPair, has_lexicon: bool) -> Classifier {
        self.folder
            .open(&langs.to_string())
            .or_else(|| Classifier::builtin(langs).filter(|_| has_lexicon))
            .unwrap_or_else(|| self.generic_classifier())
    }

    pub fn generic_classifier(&self) -> Classifier {
        self.folder
            .open(Classifier::GENERIC_LABEL)
            .or_else(|| Store::builtin().open(Classifier::GENERIC_LABEL))
            .expect("a generic classifier is built in")
    }

    fn judge(&self, langs: LangPair, lexicon: Option<Lexicon>, classifier: Classifier) -> Judge {
        Judge {
            word_models: self.word_models(langs, lexicon),
            word_orders: [langs.first, langs.second].map(|lang| self.word_order(lang)),
            word_lists: [langs.first, langs.second].map(|lang| self.word_list(lang)),
            parsers: self.parsers(langs),
            classifier,
        }
    }

    /// A classifier is calibrated for the models that it was trained with, so an older one gets only those.
    fn judge_without_language_models(
        &self,
        langs: LangPair,
        lexicon: Option<Lexicon>,
        classifier: Classifier,
    ) -> Judge {
        Judge {
            word_models: WordModels::new(langs, lexicon, Some(self.vectors())),
            word_orders: [None, None],
            word_lists: [None, None],
            parsers: self.parsers(langs),
            classifier,
        }
    }

    fn machine(&self) -> Arc<MachineModel> {
        let builtin = || Store::builtin().shared(MachineModel::LABEL);
        self.folder.shared(MachineModel::LABEL).or_else(builtin).expect("a machine model is built in")
    }

    fn parsers(&self, langs: LangPair) -> Option<[Arc<Parser>; 2]> {
        self.parser(langs.first).zip(self.parser(langs.second)).map(Into::into)
    }
}

/// Checks a file of `models.folder`, and stores it under the label that it will be asked for by. Hidden
/// files, and those whose names are not a model's, are passed over.
fn add_model_file(store: &mut Store, path: &Path) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with('.') {
        return Ok(());
    }
    let parse_langs = |label: &str| {
        let langs = label.parse::<LangPair>().map_err(anyhow::Error::msg);
        langs.with_context(|| format!("{} is not named for its languages", path.display()))
    };
    match name.rsplit_once('.') {
        Some((label, Lexicon::EXTENSION)) => {
            let file = CheckedFile::<Lexicon>::open(path)?;
            let langs = file.model.langs;
            ensure!(langs == parse_langs(label)?, "{} is a lexicon for {langs}", path.display());
            store.add(&langs.to_string(), file);
        }
        Some((label @ Classifier::GENERIC_LABEL, Classifier::EXTENSION)) => {
            store.add(label, CheckedFile::<Classifier>::open(path)?);
        }
        Some((label, Classifier::EXTENSION)) => {
            store.add(&parse_langs(label)?.to_string(), CheckedFile::<Classifier>::open(path)?);
        }
        Some((label @ MachineModel::LABEL, MachineModel::EXTENSION)) => {
            store.add(label, CheckedFile::<MachineModel>::open(path)?);
        }
        // A parser names its own language, so its file may have any label.
        Some((_, Parser::EXTENSION)) => {
            let file = CheckedFile::<Parser>::open(path)?;
            let lang = file.model.lang();
            store.add(lang.as_str(), file);
        }
        Some((label @ Vectors::LABEL, Vectors::EXTENSION)) => {
            store.add(label, CheckedFile::<Vectors>::open(path)?);
        }
        Some((label @ LanguageVectors::OTHER_LABEL, LanguageVectors::EXTENSION)) => {
            store.add(label, CheckedFile::<LanguageVectors>::open(path)?);
        }
        Some((label, LanguageVectors::EXTENSION)) => {
            if let Ok(lang) = label.parse::<Lang>() {
                store.add(lang.as_str(), CheckedFile::<LanguageVectors>::open(path)?);
            }
        }
        Some((label @ WordLanguages::LABEL, WordLanguages::EXTENSION)) => {
            store.add(label, CheckedFile::<WordLanguages>::open(path)?);
        }
        Some((label, WordOrder::EXTENSION)) => {
            if let Ok(lang) = label.parse::<Lang>() {
                store.add(lang.as_str(), CheckedFile::<WordOrder>::open(path)?);
            }
        }
        _ => {}
    }
    Ok(())
}

/// The name says what kind of lexicon is in use, and ends in a hash of the checksums of all the models.
fn model_name(judge: &Judge, machine: &MachineModel, version: Option<u32>) -> String {
    let parsers = judge.parsers.as_ref().map(|[first, second]| [first.checksum(), second.checksum()]);
    let mut checksums = format!("{} {} {parsers:?}", judge.word_models.checksum(), judge.classifier.checksum);
    checksums += &format!(" {}", machine.checksum);
    for word_order in judge.word_orders.iter().flatten() {
        checksums += &format!(" {}", word_order.checksum);
    }
    for word_list in judge.word_lists.iter().flatten() {
        checksums += &format!(" {}", word_list.checksum());
    }
    let hash = WordKey::of(&checksums);
    let langs = judge.word_models.langs;
    let kind = match version {
        Some(number) => LexiconVersion { langs, number }.to_string(),
        None if judge.word_models.lexicon.is_some() => langs.to_string(),
        None => "generic".into(),
    };
    format!("{kind}-{:08x}", hash.0 >> 32)
}
