//! The score role: a pure function from one record to its judged pairs.

mod documents;
pub mod explanation;
pub mod models;
mod verdict;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::domain::{self, Domains};
use crate::lang::LangPair;
use crate::learn::{self, Lesson};
use crate::lexicon::{self, Evidence};
use crate::phrase::Fingerprint;
use crate::record::{Body, Fault, Input, Invalid, Limits, Pair};
use crate::text::{self, Words};
use crate::{align, filter, graph};
use models::Models;
use verdict::Bench;

#[derive(Clone, Debug)]
pub struct Settings {
    pub align: align::Settings,
    pub domain: domain::Settings,
    pub filter: filter::Settings,
    pub graph: graph::Settings,
    pub learn: learn::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: Limits,
    pub models: models::Settings,
    pub explain: bool,
}

/// A pair that has been judged on its own, and still has to pass the weigh role.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub pair: Pair,
    /// There exactly when the verdict so far is `keep`.
    pub fingerprint: Option<Fingerprint>,
    /// There if the language pair is being learnt, and the score is high enough.
    pub lesson: Option<Lesson>,
}

impl Candidate {
    pub fn new(pair: Pair, fingerprint: Option<Fingerprint>) -> Self {
        Candidate { pair, fingerprint, lesson: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Scored {
    /// In document order. Every sentence is in exactly one.
    pub candidates: Vec<Candidate>,
    /// The source and the target sentence of each anchor of a document pair.
    pub anchors: Vec<(u32, u32)>,
}

/// The stages of scoring, for whoever wants to time them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Text,
    Align,
    Rules,
    Link,
    Parse,
    Classify,
    Phrases,
}

impl Stage {
    pub const ALL: [Stage; 7] =
        [Stage::Text, Stage::Align, Stage::Rules, Stage::Link, Stage::Parse, Stage::Classify, Stage::Phrases];

    pub fn code(self) -> &'static str {
        ["text", "align", "rules", "link", "parse", "classify", "phrases"][self as usize]
    }
}

/// Shared by all threads. A language's built-in models are opened when it is first met.
pub struct Scorer {
    settings: Settings,
    domains: Domains,
    pub models: Models,
}

impl Scorer {
    pub fn new(settings: Settings) -> anyhow::Result<Self> {
        let domains = Domains::load(&settings.domain)?;
        Ok(Scorer { models: Models::open(&settings)?, domains, settings })
    }

    /// A panic costs this record alone.
    pub fn score(&self, input: &Input) -> Result<Scored, Invalid> {
        self.score_observed(input, &mut |_| {})
    }

    /// Calls `finished` at the end of each stage. The core has no clock; the caller may.
    pub fn score_observed(&self, input: &Input, finished: &mut dyn FnMut(Stage)) -> Result<Scored, Invalid> {
        catch_unwind(AssertUnwindSafe(|| self.score_unguarded(input, finished))).unwrap_or_else(|panic| {
            let cause =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let cause: String = cause.unwrap_or("a panic").chars().take(200).collect();
            Err(Invalid::new(
                &*input.id,
                Fault::InternalError,
                format!("a fault in bitextd; please report it: {cause}"),
            ))
        })
    }

    fn score_unguarded(&self, input: &Input, finished: &mut dyn FnMut(Stage)) -> Result<Scored, Invalid> {
        let models = self.models.of(input.langs());
        let mut bench =
            Bench { settings: &self.settings, domains: &self.domains, models: &models, input, finished };
        match &input.body {
            Body::Pair { src, tgt } => {
                let pair = bench.pair(text::clean(src), text::clean(tgt));
                Ok(Scored { candidates: vec![bench.judge(pair, None, None)], anchors: Vec::new() })
            }
            Body::Documents { src, tgt } => documents::score(&mut bench, src, tgt),
        }
    }

    /// The word links of two sides that are in the order of `langs`.
    pub fn link(&self, langs: LangPair, first: &Words, second: &Words) -> Vec<(u16, u16)> {
        let judge = &self.models.of(langs).judge;
        let [first, second] = judge.look_up([first, second]);
        lexicon::link(
            &judge.knowledge,
            &first,
            &second,
            &Evidence::between(&judge.knowledge, &first, &second),
        )
        .links
    }
}

#[cfg(test)]
mod tests;
