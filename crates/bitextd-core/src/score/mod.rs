//! The score role: a pure function from one record to its judged pairs.

pub mod align;
mod documents;
pub mod domain;
pub mod explanation;
pub mod filter;
mod lesson;
pub mod models;
pub mod phrase;
pub mod train_generic;
mod verdict;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::language::LangPair;
use crate::learn::{self, TrainingPair};
use crate::models::lexicon::{self, Evidence};
use crate::record::{Body, Fault, Input, Invalid, Limits, Pair};
use crate::score::domain::Domains;
use crate::score::phrase::Fingerprint;
use crate::text::{self, Words};
use models::Models;
use verdict::Bench;

#[derive(Clone, Debug)]
pub struct Settings {
    pub align: align::Settings,
    pub domain: domain::Settings,
    pub filter: filter::Settings,
    pub learn: learn::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: Limits,
    pub models: models::Settings,
    /// The most tokens on either side of a phrase pair.
    pub phrase_length: usize,
    pub explain: bool,
}

/// A pair that has been judged on its own, and still has to pass the weigh role.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub pair: Pair,
    /// There exactly when the verdict so far is `keep`.
    pub fingerprint: Option<Fingerprint>,
    /// There if the language pair is being learnt, and the score is high enough.
    pub lesson: Option<TrainingPair>,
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
    pub fn new(settings: Settings, domains: Domains) -> anyhow::Result<Self> {
        Ok(Scorer { models: Models::open(&settings)?, domains, settings })
    }

    pub fn score(&self, input: &Input) -> Result<Scored, Invalid> {
        self.score_all(&[input], &mut |_| {}).remove(0)
    }

    /// Gives what [`Scorer::score`] would for each, in less time. A panic costs its own record alone.
    /// Calls `finished` at the end of each stage: the core has no clock, and the caller may.
    pub fn score_all(
        &self,
        inputs: &[&Input],
        finished: &mut dyn FnMut(Stage),
    ) -> Vec<Result<Scored, Invalid>> {
        let all = catch_unwind(AssertUnwindSafe(|| self.score_unguarded(inputs, finished)));
        all.unwrap_or_else(|panic| {
            let [input] = inputs else {
                return inputs.iter().flat_map(|input| self.score_all(&[input], finished)).collect();
            };
            let cause =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let cause: String = cause.unwrap_or("a panic").chars().take(200).collect();
            let error = format!("a fault in bitextd; please report it: {cause}");
            vec![Err(Invalid::new(&*input.id, Fault::InternalError, error))]
        })
    }

    fn score_unguarded(
        &self,
        inputs: &[&Input],
        finished: &mut dyn FnMut(Stage),
    ) -> Vec<Result<Scored, Invalid>> {
        let mut results = Vec::from_iter(inputs.iter().map(|_| Ok(Scored::default())));
        let mut jobs: Vec<_> = inputs.iter().zip(&mut results).collect();
        jobs.sort_by_key(|(input, _)| input.langs());
        for jobs in jobs.chunk_by_mut(|(one, _), (next, _)| one.langs() == next.langs()) {
            let models = self.models.of(jobs[0].0.langs());
            let mut bench =
                Bench { settings: &self.settings, domains: &self.domains, models: &models, finished };
            let (mut cases, mut waiting) = (Vec::with_capacity(jobs.len()), Vec::with_capacity(jobs.len()));
            for (input, result) in jobs {
                match &input.body {
                    Body::Pair { src, tgt } => {
                        cases.push(bench.case(input, text::clean(src), text::clean(tgt)));
                        waiting.push(result);
                    }
                    Body::Documents { src, tgt } => **result = documents::score(&mut bench, input, src, tgt),
                }
            }
            for (result, candidate) in waiting.into_iter().zip(bench.judge(cases)) {
                **result = Ok(Scored { candidates: vec![candidate], anchors: Vec::new() });
            }
        }
        results
    }

    /// The word links of two sides that are in the order of `langs`.
    pub fn link(&self, langs: LangPair, first: &Words, second: &Words) -> Vec<(u16, u16)> {
        let judge = &self.models.of(langs).judge;
        let [first, second] = judge.look_up([first, second]);
        lexicon::link(
            &judge.word_models,
            &first,
            &second,
            &Evidence::between(&judge.word_models, &first, &second),
        )
        .links
    }
}

#[cfg(test)]
mod tests;
