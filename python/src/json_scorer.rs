//! A scorer with JSON on both sides: settings and input records in, and output records out.

use bitextd_core::record::{Input, Invalid, LangDefaults, Reason, Verdict};
use bitextd_core::score::{Candidate, Scorer};
use bitextd_core::settings::PipelineSettings;
use bitextd_core::weigh::WeighRules;

use crate::batches::Batch;
use crate::{files, settings};

pub struct JsonScorer {
    pub(crate) scorer: Scorer,
    pub(crate) settings: PipelineSettings,
    /// Of these, only the check for test sets is used.
    rules: WeighRules,
}

impl JsonScorer {
    pub fn open(settings_json: &str) -> anyhow::Result<Self> {
        let settings = settings::from_json(settings_json)?;
        let test_sets = files::read_test_sets(&settings.filter.test_sets)?;
        let rules = WeighRules::new(&settings.graph, &settings.dedupe, test_sets);
        let scorer = Scorer::new(settings.clone().scoring(), files::read_domains(&settings.domain)?)?;
        let scorer = scorer.with_block_lists(files::read_block_lists(&settings.filter)?);
        Ok(JsonScorer { scorer, settings, rules })
    }

    pub fn settings_json(&self) -> String {
        to_json(&self.settings)
    }

    /// Says what the languages that have been met lack, once for each.
    pub fn take_notes(&self) -> Vec<String> {
        self.scorer.models.take_notes_on_missing_parts()
    }

    /// Gives a JSON array of output records.
    pub fn score_batch(&self, batch: &Batch, langs: LangDefaults) -> String {
        let parse = |(position, json): (usize, &&[u8])| {
            Input::parse(json, &position.to_string(), langs, &self.settings.limits)
        };
        let line_of = |result: &Result<Candidate, Invalid>| match result {
            Ok(candidate) => to_json(&candidate.pair),
            Err(invalid) => to_json(invalid),
        };
        let results = self.judge((batch.first_position..).zip(batch.records).map(parse).collect());
        format!("[{}]", Vec::from_iter(results.iter().map(line_of)).join(","))
    }

    /// Gives a result for each pair and for each invalid record, in order.
    pub(crate) fn judge(&self, records: Vec<Result<Input, Invalid>>) -> Vec<Result<Candidate, Invalid>> {
        let inputs: Vec<&Input> = records.iter().flatten().collect();
        let mut scored_inputs = self.scorer.score_all(&inputs, &mut |_| {}).into_iter();
        let mut results = Vec::with_capacity(records.len());
        for record in records {
            match record.and_then(|_| scored_inputs.next().expect("each input has a result")) {
                Ok(scored) => results.extend(scored.candidates.into_iter().map(Ok)),
                Err(invalid) => results.push(Err(invalid)),
            }
        }
        for Candidate { pair, .. } in results.iter_mut().flatten() {
            if pair.verdict == Verdict::Keep && self.rules.is_in_test_set(pair) {
                pair.reject(Reason::TestSet);
            }
        }
        results
    }
}

pub(crate) fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("records and settings are JSON")
}
