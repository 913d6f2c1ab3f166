//! What each language has, by the model stores and the profiles. No model is opened to tell.

use std::collections::BTreeSet;

use super::filter::language::CheckDepth;
use crate::language::{Lang, LangPair};
use crate::models::lexicon::Lexicon;
use crate::models::store::{Model, Store};
use crate::models::syntax::Parser;
use crate::models::vectors::LanguageVectors;

/// The parts that one language has. It works without any of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LanguageParts {
    pub lang: Lang,
    pub has_vectors: bool,
    /// Whether it has a lexicon with English. English itself has.
    pub has_lexicon: bool,
    pub has_parser: bool,
    pub check: CheckDepth,
    pub has_number_words: bool,
}

impl LanguageParts {
    /// One sentence that names what is missing, unless nothing is.
    pub fn note(&self) -> Option<String> {
        let parts = [
            (self.has_vectors, "word vectors of its own"),
            (self.has_lexicon, "a lexicon"),
            (self.has_parser, "a parser (so there is no match degree)"),
            (self.check == CheckDepth::Language, "a full language check"),
            (self.has_number_words, "number words"),
        ];
        let missing: Vec<&str> = parts.into_iter().filter(|(has, _)| !has).map(|(_, name)| name).collect();
        let advice = "`bitextd languages` shows what each language has";
        (!missing.is_empty())
            .then(|| format!("{} is scored without {}; {advice}", self.lang, missing.join(", ")))
    }
}

/// The models that a scorer can draw on.
pub struct Inventory<'a> {
    pub(super) folder: &'a Store,
    pub(super) use_builtin_lexicons: bool,
}

impl Inventory<'_> {
    pub fn parts_of(&self, lang: Lang) -> LanguageParts {
        let has_label = |label: &str| label == lang.as_str();
        let numbers = &lang.profile().numbers;
        LanguageParts {
            lang,
            has_vectors: LanguageVectors::is_in_shared_table(lang)
                || self.labels::<LanguageVectors>().any(has_label),
            has_lexicon: lang.is_english()
                || self.lexicon_pairs().any(|langs| langs == LangPair::new(lang, Lang::EN)),
            has_parser: self.labels::<Parser>().any(has_label),
            check: CheckDepth::of(lang.into()),
            has_number_words: lang.uses_han() || !numbers.words.is_empty() || numbers.compounds.is_some(),
        }
    }

    /// The languages of every lexicon.
    pub fn langs_with_lexicons(&self) -> BTreeSet<Lang> {
        self.lexicon_pairs().flat_map(|langs| [langs.first, langs.second]).collect()
    }

    /// Every language that has a model or a profile.
    pub fn known_langs(&self) -> BTreeSet<Lang> {
        let with_parsers = self.labels::<Parser>().filter_map(|label| label.parse().ok());
        Lang::all_with_profiles().chain(with_parsers).chain(self.langs_with_lexicons()).collect()
    }

    fn labels<M: Model>(&self) -> impl Iterator<Item = &str> {
        self.folder.labels::<M>().chain(Store::builtin().labels::<M>())
    }

    fn lexicon_pairs(&self) -> impl Iterator<Item = LangPair> {
        let builtin = Store::builtin().labels::<Lexicon>().filter(|_| self.use_builtin_lexicons);
        self.folder.labels::<Lexicon>().chain(builtin).filter_map(|label| label.parse().ok())
    }
}
