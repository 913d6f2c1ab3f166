//! What judged the pairs of an export: the models and the settings that their records name.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Context;
use bitextd_core::record::Pair;
use bitextd_core::score::JudgingSettings;
use hashbrown::HashMap;
use serde::Serialize;
use serde_json::Value;

/// Stands for one [`Judge`] among the [`Judges`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct JudgeNumber(u32);

/// What a record says of how it was judged.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Judge {
    model: Arc<str>,
    is_provisional: bool,
    changed_settings: Option<String>,
}

#[derive(Default)]
pub struct Judges {
    numbers: HashMap<Judge, JudgeNumber>,
    by_number: Vec<(Judge, JudgingSettings)>,
}

/// An entry of the manifest's `judged_by`.
#[derive(Serialize)]
pub struct JudgedPairs<'a> {
    pub model: &'a str,
    pub provisional: bool,
    pub pairs: u64,
    pub settings: &'a BTreeMap<String, Value>,
}

impl Judges {
    pub fn number_of(&mut self, pair: &Pair) -> anyhow::Result<JudgeNumber> {
        let judge = Judge {
            model: pair.model.clone(),
            is_provisional: pair.provisional,
            changed_settings: pair.settings.as_ref().map(|json| json.get().to_owned()),
        };
        if let Some(number) = self.numbers.get(&judge) {
            return Ok(*number);
        }
        let settings = JudgingSettings::of_record(judge.changed_settings.as_deref())
            .with_context(|| format!("the \"settings\" of the pair {} are not a JSON object", pair.id))?;
        let number = JudgeNumber(self.by_number.len() as u32);
        self.numbers.insert(judge.clone(), number);
        self.by_number.push((judge, settings));
        Ok(number)
    }

    /// The values that one setting had.
    pub fn values_of(&self, key: &str) -> impl Iterator<Item = &Value> {
        self.by_number.iter().filter_map(move |(_, settings)| settings.0.get(key))
    }

    /// Counts the pairs of each judge. The order does not depend on that in which the judges were met.
    pub fn tally(&self, judge_of_each_pair: impl Iterator<Item = JudgeNumber>) -> Vec<JudgedPairs<'_>> {
        let mut counts = vec![0; self.by_number.len()];
        for JudgeNumber(number) in judge_of_each_pair {
            counts[number as usize] += 1;
        }
        let mut used: Vec<_> = self.by_number.iter().zip(counts).filter(|(_, pairs)| *pairs > 0).collect();
        used.sort_by_key(|((judge, _), _)| (&judge.model, judge.is_provisional, &judge.changed_settings));
        let mut tally = Vec::new();
        for ((judge, JudgingSettings(settings)), pairs) in used {
            tally.push(JudgedPairs {
                model: &judge.model,
                provisional: judge.is_provisional,
                pairs,
                settings,
            });
        }
        tally
    }
}
