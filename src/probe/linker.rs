//! Gives each training pair its tokens and word links: those in the record if it has them, else those
//! that the score role's method finds.

use std::sync::Arc;

use anyhow::Result;
use bitextd_core::models::lexicon::{
    self, Dictionary, Lexicon, LexiconTrainer, Side, WordModels, WordPairEvidence,
};
use bitextd_core::models::syntax::Parser;
use bitextd_core::record::Pair;
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::models::Models;
use bitextd_core::text::Words;
use bitextd_smt::corpus::LinkedPair;
use bitextd_smt::table::Domain;
use bitextd_smt::vocabulary::{Vocabulary, spellings};
use rayon::prelude::*;

use crate::formats::write::training_set::Direction;
use crate::settings::Settings;
use crate::usage_error::UsageError;

pub struct Linker {
    word_models: WordModels,
    source_parser: Option<Arc<Parser>>,
    direction: Direction,
}

/// A linked pair whose words have no numbers yet. Each text has a space between its tokens.
struct SpelledPair {
    source: String,
    target: String,
    source_as_written: String,
    links: Vec<(u16, u16)>,
}

impl Linker {
    pub fn new(settings: &Settings, direction: Direction) -> Result<Self> {
        let models = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?;
        Ok(Linker {
            word_models: models.generic_judge(direction.langs()).word_models,
            source_parser: models.parser(direction.src),
            direction,
        })
    }

    pub fn has_lexicon(&self) -> bool {
        self.word_models.lexicon.is_some()
    }

    pub fn source_parser(&self) -> Option<&Parser> {
        self.source_parser.as_deref()
    }

    /// Returns a linker whose lexicon is learnt from these pairs alone.
    pub fn with_lexicon_from<'a>(&self, pairs: impl Iterator<Item = &'a Pair>) -> Result<Self> {
        let langs = self.direction.langs();
        let mut trainer = LexiconTrainer::new(langs, Dictionary::default());
        for (first, second) in pairs.map(Pair::sides) {
            _ = trainer.add(first, second);
        }
        let lexicon = Lexicon::read(trainer.train().write().into())?;
        Ok(Linker {
            word_models: self.word_models.with_lexicon(lexicon),
            source_parser: self.source_parser.clone(),
            ..*self
        })
    }

    /// Prepares a text for adaptation. It fails if the text is not in the source language.
    pub fn domain<'a>(&self, text: &'a DomainText, pairs_to_retrieve: Option<usize>) -> Result<Domain<'a>> {
        let lang = self.direction.src;
        Ok(Domain {
            sentences: text.sentences_in(lang)?,
            lang,
            parser: self.source_parser.clone(),
            pairs_to_retrieve,
        })
    }

    /// Gives `None` for a pair that has no token on a side, or more than `max_tokens`.
    pub fn link(
        &self,
        pairs: &[&Pair],
        max_tokens: usize,
        vocabulary: &mut Vocabulary,
    ) -> Vec<Option<LinkedPair>> {
        let spelled: Vec<_> = pairs.par_iter().map(|pair| self.spell_and_link(pair, max_tokens)).collect();
        // Words are numbered on one thread, so that their numbers do not depend on timing.
        let mut number_words = |pair: SpelledPair| LinkedPair {
            source: vocabulary.add_all(&pair.source),
            target: vocabulary.add_all(&pair.target),
            links: pair.links,
            source_as_written: pair.source_as_written,
        };
        spelled.into_iter().map(|pair| pair.map(&mut number_words)).collect()
    }

    fn spell_and_link(&self, pair: &Pair, max_tokens: usize) -> Option<SpelledPair> {
        let Direction { src: source_lang, tgt: target_lang } = self.direction;
        let recorded = RecordedLinks::of(pair);
        let [source, target] = match &recorded {
            Some(recorded) => {
                [Words::presplit(&recorded.source_tokens), Words::presplit(&recorded.target_tokens)]
            }
            None => [Words::new(&pair.src, source_lang), Words::new(&pair.tgt, target_lang)],
        };
        if [&source, &target].iter().any(|side| side.is_empty() || side.len() > max_tokens) {
            return None;
        }
        let mut links = match &recorded {
            Some(recorded) => recorded.links.to_vec(),
            None => self.find_links(&source, &target),
        };
        links.sort_unstable();
        links.dedup();
        Some(SpelledPair {
            source: Vec::from_iter(spellings(&source, source_lang)).join(" "),
            target: Vec::from_iter(spellings(&target, target_lang)).join(" "),
            source_as_written: Vec::from_iter(source.surfaces()).join(" "),
            links,
        })
    }

    /// The word models have their languages in a fixed order, which may be the reverse of the direction.
    fn find_links(&self, source: &Words, target: &Words) -> Vec<(u16, u16)> {
        let word_models = &self.word_models;
        let [first, second] = self.direction.order([source, target]);
        let first = word_models.look_up(first, Side::First);
        let second = word_models.look_up(second, Side::Second);
        let evidence = WordPairEvidence::between(word_models, &first, &second);
        let links = lexicon::link(word_models, &first, &second, &evidence).links;
        links.into_iter().map(|link| self.direction.order(link.into()).into()).collect()
    }
}

/// The tokens and links that a record brings with it. Each text has a space between its tokens.
struct RecordedLinks<'a> {
    source_tokens: String,
    target_tokens: String,
    links: &'a [(u16, u16)],
}

impl<'a> RecordedLinks<'a> {
    /// Gives `None` if the record has none, or if editing has spoilt them.
    fn of(pair: &'a Pair) -> Option<Self> {
        let source = pair.src_tokens.as_ref()?;
        let target = pair.tgt_tokens.as_ref()?;
        let links = pair.links.as_ref()?;
        let is_within =
            |(from, to): &(u16, u16)| usize::from(*from) < source.len() && usize::from(*to) < target.len();
        let is_sound =
            source.iter().chain(target).all(|token| is_token(token)) && links.iter().all(is_within);
        is_sound.then(|| RecordedLinks {
            source_tokens: source.join(" "),
            target_tokens: target.join(" "),
            links,
        })
    }
}

/// The tokeniser cuts at `<`, which keeps a text from spelling a reserved word such as `<s>`.
fn is_token(text: &str) -> bool {
    text == "<"
        || !text.is_empty() && !text.contains(|character: char| character == '<' || character.is_whitespace())
}
