//! Fits the model to pairs that people judged, by stochastic gradient descent on a ridge logistic loss.
//!
//! Judges differ widely, and each language has its own. So a language pair's share of machine translation
//! is taken for its judges' habit: it is fitted, and then left out of the model.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::clues::{ClueGroup, SLOT_COUNT, clues_of};
use super::model::{FeatureInput, MachineModel};
use crate::language::LangPair;
use crate::logistic::sigmoid;
use crate::record::{Pair, TYPICAL_MACHINE};
use crate::score::filter::features::NAMES;
use crate::text::Words;

const EPOCHS: usize = 24;
const FIRST_RATE: f32 = 0.2;
/// The loss of all pairs together gains half of this times each squared weight.
const RIDGE: f32 = 1.5;
/// What a standardised feature counts for beside the clues, of which a whole group counts for about 1.
const FEATURE_VALUE: f32 = 0.06;
/// A feature that varies less than this within language pairs only tells them apart.
const LEAST_DEVIATION: f32 = 0.01;

/// A record with the fields of `output.explain`, and what a person made of it.
pub struct JudgedPair {
    pub pair: Pair,
    pub is_machine: bool,
}

struct Example {
    langs: LangPair,
    /// These are as recorded at first, and then standardised.
    features: Vec<f32>,
    clues: [ClueGroup; 6],
    is_machine: bool,
}

/// A weight for each feature, and one for each slot of clues.
struct Weights {
    features: Vec<f32>,
    clues: Vec<f32>,
}

pub fn train(judged_pairs: &[JudgedPair]) -> Result<MachineModel> {
    let mut examples = judged_pairs.iter().map(example_of).collect::<Result<Vec<_>>>()?;
    let machine_count = examples.iter().filter(|example| example.is_machine).count();
    ensure!(
        0 < machine_count && machine_count < examples.len(),
        "{machine_count} of the {} scored pairs are marked as machine translation: both kinds are needed",
        examples.len()
    );
    let inputs: Vec<FeatureInput> = (0..NAMES.len()).map(|index| input_of(&examples, index)).collect();
    for example in &mut examples {
        for (value, input) in example.features.iter_mut().zip(&inputs) {
            *value = FEATURE_VALUE * input.standardise(*value);
        }
    }
    let weights = fit(&mut examples);

    let typical_log_odds = (TYPICAL_MACHINE / (1.0 - TYPICAL_MACHINE)).ln();
    let means = means_by_langs(&examples, |example| weights.log_odds(example));
    let biases: Vec<_> = means.into_iter().map(|(langs, mean)| (langs, typical_log_odds - mean)).collect();
    let weighted_inputs = inputs
        .iter()
        .zip(&weights.features)
        .map(|(input, weight)| FeatureInput { weight: FEATURE_VALUE * weight, ..*input });
    let step = weights.clues.iter().fold(f32::MIN_POSITIVE, |most, weight| weight.abs().max(most)) / 127.0;
    Ok(MachineModel {
        features: weighted_inputs.enumerate().filter(|(_, input)| input.scale > 0.0).collect(),
        clue_weights: weights.clues.iter().map(|weight| (weight / step).round() as i8).collect(),
        clue_weight_step: step,
        bias_of_other_langs: biases.iter().map(|(_, bias)| bias).sum::<f32>() / biases.len() as f32,
        biases,
        checksum: 0,
    })
}

fn example_of(JudgedPair { pair, is_machine }: &JudgedPair) -> Result<Example> {
    let lack = || format!("the pair of {} lacks what this release's `clean --explain` writes", pair.doc);
    let recorded = |name: &String| pair.features.as_ref()?.get(name).copied();
    let features = NAMES.iter().map(recorded).collect::<Option<_>>().with_context(lack)?;
    let langs = pair.langs();
    let links = pair.links.as_ref().with_context(lack)?;
    let mut links: Vec<_> = links.iter().map(|(src, tgt)| langs.order(pair.src_lang, *src, *tgt)).collect();
    links.sort_unstable();
    let (first, second) = pair.sides();
    let clues = clues_of([&Words::new(first, langs.first), &Words::new(second, langs.second)], &links);
    Ok(Example { langs, features, clues, is_machine: *is_machine })
}

fn means_by_langs(examples: &[Example], value_of: impl Fn(&Example) -> f32) -> BTreeMap<LangPair, f32> {
    let mut sums = BTreeMap::<LangPair, (f32, f32)>::new();
    for example in examples {
        let (sum, count) = sums.entry(example.langs).or_default();
        *sum += value_of(example);
        *count += 1.0;
    }
    sums.into_iter().map(|(langs, (sum, count))| (langs, sum / count)).collect()
}

/// A feature that is of no use gets a scale of 0.
fn input_of(examples: &[Example], index: usize) -> FeatureInput {
    let value_of = |example: &Example| example.features[index];
    let mean_of =
        |term: &dyn Fn(&Example) -> f32| examples.iter().map(term).sum::<f32>() / examples.len() as f32;
    let mean = mean_of(&value_of);
    let deviation = mean_of(&|example| (value_of(example) - mean).powi(2)).sqrt();
    let means = means_by_langs(examples, value_of);
    let deviation_within_langs =
        mean_of(&|example| (value_of(example) - means[&example.langs]).powi(2)).sqrt();
    let scale = if deviation_within_langs < LEAST_DEVIATION { 0.0 } else { 1.0 / deviation };
    FeatureInput { mean, scale, weight: 0.0 }
}

fn fit(examples: &mut [Example]) -> Weights {
    let mut weights = Weights { features: vec![0.0; NAMES.len()], clues: vec![0.0; SLOT_COUNT] };
    let mut habits_of_judges = BTreeMap::<LangPair, f32>::new();
    let mut random = fastrand::Rng::with_seed(1);
    for epoch in 0..EPOCHS {
        let rate = FIRST_RATE * (1.0 - epoch as f32 / EPOCHS as f32).powi(2);
        let shrinkage = (-rate * RIDGE).exp();
        weights.features.iter_mut().chain(&mut weights.clues).for_each(|weight| *weight *= shrinkage);
        random.shuffle(examples);
        for example in &*examples {
            let habit = habits_of_judges.entry(example.langs).or_default();
            let probability = sigmoid(*habit + weights.log_odds(example));
            let step = rate * (f32::from(example.is_machine) - probability);
            *habit += step;
            weights.move_towards(example, step);
        }
    }
    weights
}

impl Weights {
    fn log_odds(&self, example: &Example) -> f32 {
        let mut log_odds: f32 =
            self.features.iter().zip(&example.features).map(|(weight, value)| weight * value).sum();
        for group in &example.clues {
            log_odds += group.value * group.slots.iter().map(|slot| self.clues[*slot as usize]).sum::<f32>();
        }
        log_odds
    }

    fn move_towards(&mut self, example: &Example, step: f32) {
        for (weight, value) in self.features.iter_mut().zip(&example.features) {
            *weight += step * value;
        }
        for group in &example.clues {
            for slot in &group.slots {
                self.clues[*slot as usize] += step * group.value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;
    use crate::models::store::Model;

    /// The machine of this toy puts a space before its full stop.
    fn sides(number: usize, is_machine: bool) -> [String; 2] {
        [format!("Satz Nummer {number}{}.", if is_machine { " " } else { "" }), format!("Line {number}.")]
    }

    fn judged(lang: Lang, number: usize, is_machine: bool) -> JudgedPair {
        let [src, tgt] = sides(number, is_machine);
        let mut pair = Pair::new("doc".into(), lang, Lang::EN, src, tgt);
        pair.features = Some(NAMES.iter().map(|name| (name.clone(), 0.0)).collect());
        pair.links = Some(vec![(0, 0)]);
        JudgedPair { pair, is_machine }
    }

    #[test]
    fn a_model_that_is_read_back_knows_a_mark_of_the_machine_in_new_pairs() {
        let judged_pairs: Vec<_> = (0..400).map(|number| judged(Lang::DE, number, number % 4 == 0)).collect();
        let model = MachineModel::from_bytes(train(&judged_pairs).unwrap().write().into()).unwrap();
        let [human, machine] = [false, true].map(|is_machine| {
            let [first, second] = sides(1000, is_machine);
            let sides = [&Words::new(&first, Lang::DE), &Words::new(&second, Lang::EN)];
            model.probability(judged_pairs[0].pair.langs(), sides, &[(0, 0)], &std::array::from_fn(|_| 0.0))
        });
        assert!(human < 0.2 && machine > 0.6, "{human} {machine}");
    }

    #[test]
    fn pairs_of_one_kind_or_without_features_are_refused() {
        let refusal = |judged_pairs: &[JudgedPair]| train(judged_pairs).err().unwrap().to_string();
        let mut human = judged(Lang::DE, 1, false);
        assert!(refusal(std::slice::from_ref(&human)).contains("both kinds"));
        human.pair.features = None;
        assert!(refusal(&[human]).contains("--explain"));
    }
}
