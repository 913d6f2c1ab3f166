//! What becomes of the chosen pairs on their way into the files: their order, their weights, and the cut
//! between training and validation.

use std::str::FromStr;

use anyhow::ensure;
use bitextd_core::weigh::TestSets;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::chosen::ChosenPairs;
use super::pooled_pair::PooledPair;
use crate::console::counted;
use crate::usage_error::UsageError;

/// The manifest records this under the names of its fields.
#[derive(Serialize, Clone, Debug, Default)]
pub struct Arrangement {
    pub clip_weights: Option<WeightRange>,
    pub shuffle: bool,
    /// How many pairs of each language pair are set aside.
    pub validation: Option<u64>,
    /// It decides the shuffled order, and which pairs are set aside.
    pub seed: u64,
}

#[derive(Serialize, Clone, Copy, Debug)]
pub struct WeightRange {
    min: f32,
    max: f32,
}

impl FromStr for WeightRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (min, max) = text.split_once(',').unwrap_or_default();
        match [min, max].map(|bound| bound.trim().parse::<f32>()) {
            [Ok(min), Ok(max)] if (0.0..=max).contains(&min) && max > 0.0 && max.is_finite() => {
                Ok(WeightRange { min, max })
            }
            _ => Err("expected the least and the greatest weight, such as 0.2,3"),
        }
    }
}

impl Arrangement {
    pub(super) fn apply(&self, chosen: &mut ChosenPairs) -> anyhow::Result<()> {
        if let Some(size) = self.validation {
            self.set_aside(size, chosen)?;
        }
        for pairs in chosen.training.values_mut().chain(chosen.validation.values_mut()) {
            if self.shuffle {
                pairs.sort_unstable_by_key(|pair| self.random_order(pair));
            } else {
                pairs.sort_unstable_by_key(PooledPair::arrival_order);
            }
            if let Some(WeightRange { min, max }) = self.clip_weights {
                pairs.iter_mut().for_each(|pair| pair.weight = pair.weight.clamp(min, max));
            }
        }
        Ok(())
    }

    /// The validation pairs serve as a test set, for the training pairs of every language pair.
    fn set_aside(&self, size: u64, chosen: &mut ChosenPairs) -> anyhow::Result<()> {
        let ChosenPairs { training, validation, texts, counts, .. } = chosen;
        let mut buffer = Vec::new();
        let mut sentences = Vec::new();
        for (label, pairs) in training.iter_mut() {
            pairs.sort_unstable_by_key(|pair| self.random_order(pair));
            let drawn: Vec<_> = pairs.drain(..pairs.len().min(size as usize)).collect();
            for pair in &drawn {
                sentences.extend(pair.read_text(texts, &mut buffer)?.sides.map(str::to_owned));
            }
            validation.insert(*label, drawn);
        }
        let held_out = TestSets::from_iter(sentences);
        for (label, pairs) in training {
            let undrawn = pairs.len() as u64;
            PooledPair::try_retain(pairs, |pair| {
                Ok(!pair.read_text(texts, &mut buffer)?.sides.iter().any(|side| held_out.contains(side)))
            })?;
            ensure!(
                !pairs.is_empty(),
                UsageError(format!(
                    "--validation {size} leaves nothing to train on of the {} of {label}; ask for fewer, or \
                     leave that language pair out with --lang-pair",
                    counted(undrawn + validation[label].len() as u64, "pair")
                ))
            );
            let overlapping = undrawn - pairs.len() as u64;
            counts.overlaps_validation += overlapping;
            counts.exported -= overlapping;
        }
        Ok(())
    }

    /// A pair's place depends on its text and the seed alone, unless it has copies.
    fn random_order(&self, pair: &PooledPair) -> (u128, u64) {
        (xxh3_128_with_seed(&pair.id.0, self.seed), pair.position)
    }
}
