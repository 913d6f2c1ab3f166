//! The way in to scoring: it groups records by language pair, and keeps a panic to its own record.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use serde_json::value::RawValue;

use super::candidate::{Candidate, ScoredRecord};
use super::documents::score_documents;
use super::domain::Domains;
use super::filter::Judge;
use super::filter::screening::BlockLists;
use super::judging_settings::JudgingSettings;
use super::models::{Models, PairModels};
use super::phrase::Fingerprint;
use super::settings::Settings;
use super::stage::Stage;
use super::verdict::{Purpose, ScoringContext};
use crate::language::LangPair;
use crate::models::lexicon::{self, WordPairEvidence};
use crate::record::{Body, Fault, Input, Invalid, Pair};
use crate::text::{self, Words};

/// How many characters of a panic's message go into the record's error.
const MAX_PANIC_MESSAGE_CHARS: usize = 200;

/// One scorer is shared by all threads. A language's built-in models are opened when it is first met.
pub struct Scorer {
    settings: Settings,
    /// What each pair gets as its field `settings`.
    changed_settings: Option<Arc<RawValue>>,
    domains: Domains,
    pub models: Models,
}

impl Scorer {
    pub fn new(settings: Settings, domains: Domains) -> anyhow::Result<Self> {
        let changed_settings = JudgingSettings::of(&settings).changes();
        Ok(Scorer { models: Models::open(&settings)?, changed_settings, domains, settings })
    }

    /// The core reads no text file, so the caller brings the lists that the settings name.
    pub fn with_block_lists(mut self, block_lists: BlockLists) -> Self {
        self.settings.block_lists = Arc::new(block_lists);
        self
    }

    pub fn score(&self, input: &Input) -> Result<ScoredRecord, Invalid> {
        self.score_all(&[input], &mut |_| {}).remove(0)
    }

    /// Gives what [`Scorer::score`] would for each input, in less time. A panic costs its own record alone.
    /// Calls `on_stage_end` at the end of each stage: the core has no clock, and the caller may.
    pub fn score_all(
        &self,
        inputs: &[&Input],
        on_stage_end: &mut dyn FnMut(Stage),
    ) -> Vec<Result<ScoredRecord, Invalid>> {
        self.score_for(Purpose::Output, inputs, on_stage_end)
    }

    /// Gives the candidates that have a training pair, in far less time than [`Scorer::score_all`]. They lack
    /// what only output and weighing need.
    pub fn candidates_to_learn_from(&self, inputs: &[&Input]) -> impl Iterator<Item = Candidate> + use<> {
        let scored = self.score_for(Purpose::Learning, inputs, &mut |_| {});
        let candidates = scored.into_iter().flatten().flat_map(|scored| scored.candidates);
        candidates.filter(|candidate| candidate.training_pair.is_some())
    }

    fn score_for(
        &self,
        purpose: Purpose,
        inputs: &[&Input],
        on_stage_end: &mut dyn FnMut(Stage),
    ) -> Vec<Result<ScoredRecord, Invalid>> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.score_unguarded(purpose, inputs, on_stage_end)));
        match (outcome, inputs) {
            (Ok(results), _) => results,
            (Err(panic), [input]) => vec![Err(internal_error(input, &*panic))],
            // Scoring the records one by one finds the record that is to blame.
            (Err(_), _) => {
                inputs.iter().flat_map(|input| self.score_for(purpose, &[input], on_stage_end)).collect()
            }
        }
    }

    fn score_unguarded(
        &self,
        purpose: Purpose,
        inputs: &[&Input],
        on_stage_end: &mut dyn FnMut(Stage),
    ) -> Vec<Result<ScoredRecord, Invalid>> {
        let mut results = Vec::from_iter(inputs.iter().map(|_| Ok(ScoredRecord::default())));
        let mut jobs: Vec<_> = inputs.iter().zip(&mut results).collect();
        let group_of = |input: &Input| (input.langs(), self.models.misfit_script(input.tags()));
        jobs.sort_by_cached_key(|(input, _)| group_of(input));
        for same_langs in jobs.chunk_by_mut(|(input, _), (next, _)| group_of(input) == group_of(next)) {
            let (langs, script_misfits) = group_of(same_langs[0].0);
            if let Err(cause) = self.settings.limits.check_lang_pair(langs) {
                for (input, result) in same_langs {
                    **result = Err(Invalid::new(&*input.id, Fault::OverLimit, &cause));
                }
                continue;
            }
            let models = self.models_for(langs, script_misfits);
            let mut context = ScoringContext {
                settings: &self.settings,
                domains: &self.domains,
                models: &models,
                purpose,
                on_stage_end,
            };
            // A document pair is a batch in itself. Sentence pairs wait, to be judged together.
            let mut pending_pairs = Vec::with_capacity(same_langs.len());
            let mut pending_results = Vec::with_capacity(same_langs.len());
            for (input, result) in same_langs {
                match &input.body {
                    Body::Pair { src, tgt } => {
                        pending_pairs.push(context.pending_pair(input, text::clean(src), text::clean(tgt)));
                        pending_results.push(result);
                    }
                    Body::Documents { src, tgt } => **result = score_documents(&mut context, input, src, tgt),
                }
            }
            for (result, candidate) in pending_results.into_iter().zip(context.judge(pending_pairs)) {
                **result = Ok(ScoredRecord { candidates: vec![candidate], anchors: Vec::new() });
            }
        }
        for candidate in results.iter_mut().flatten().flat_map(|scored| &mut scored.candidates) {
            candidate.pair.settings = self.changed_settings.clone();
        }
        results
    }

    /// Returns the word links of two sides that are in the order of `langs`.
    pub fn link(&self, langs: LangPair, first: &Words, second: &Words) -> Vec<(u16, u16)> {
        links_between(&self.models.for_langs(langs).judge, [first, second])
    }

    /// Gives the fingerprint of a pair that was kept earlier, without judging it again. Gives `None` if a
    /// side is empty or too long.
    pub fn fingerprint(&self, pair: &Pair) -> Option<Fingerprint> {
        let langs = pair.langs();
        let (first, second) = pair.sides();
        let sides = [&Words::new(first, langs.first), &Words::new(second, langs.second)];
        if !sides.iter().all(|side| (1..=self.settings.filter.token_limit()).contains(&side.len())) {
            return None;
        }
        let models = self.models_for(langs, self.models.misfit_script(pair.tags()));
        let links = links_between(&models.judge, sides);
        Some(Fingerprint::of(sides[0], sides[1], &links, self.settings.phrase_length))
    }

    fn models_for(&self, langs: LangPair, script_misfits: bool) -> Arc<PairModels> {
        if script_misfits { self.models.for_any_script(langs) } else { self.models.for_langs(langs) }
    }
}

fn links_between(judge: &Judge, sides: [&Words; 2]) -> Vec<(u16, u16)> {
    let [first, second] = judge.look_up(sides);
    let evidence = WordPairEvidence::between(&judge.word_models, &first, &second);
    lexicon::link(&judge.word_models, &first, &second, &evidence).links
}

fn internal_error(input: &Input, panic: &(dyn Any + Send)) -> Invalid {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    let cause: String = message.unwrap_or("a panic").chars().take(MAX_PANIC_MESSAGE_CHARS).collect();
    Invalid::new(&*input.id, Fault::InternalError, format!("a fault in bitextd; please report it: {cause}"))
}
