//! A trained model, and its file.

use anyhow::{Context, Result, ensure};
use bytemuck::{Pod, Zeroable};

use super::clues::{SLOT_COUNT, clues_of};
use crate::language::LangPair;
use crate::logistic::sigmoid;
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::store::Model;
use crate::score::filter::features::{Features, NAMES};
use crate::simd::prefetch;
use crate::text::Words;

const FORMAT: Format = Format { magic: b"BTXDMACH", name: "model of machine translation", version: 1 };

/// No pair is believed further than this, in log-odds, for or against.
const MAX_LOG_ODDS: f32 = 6.0;

/// One of the score's features, as this model uses it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FeatureInput {
    pub mean: f32,
    /// One over its standard deviation.
    pub scale: f32,
    pub weight: f32,
}

impl FeatureInput {
    /// A value far outside the training data counts as one at its edge.
    pub fn standardise(&self, value: f32) -> f32 {
        ((value - self.mean) * self.scale).clamp(-3.0, 3.0)
    }
}

pub struct MachineModel {
    /// Each comes with its index in [`NAMES`].
    pub(super) features: Vec<(usize, FeatureInput)>,
    /// The weight of each slot of clues, as a number of steps.
    pub(super) clue_weights: Section<i8>,
    pub(super) clue_weight_step: f32,
    /// These make the typical pair of each trained language pair come out as typical.
    pub(super) biases: Vec<(LangPair, f32)>,
    pub(super) bias_of_other_langs: f32,
    pub checksum: u64,
}

impl Model for MachineModel {
    const EXTENSION: &'static str = "machine";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        // Features are stored by name, so a release may add or reorder them.
        let mut features = Vec::new();
        for (name, input) in file.text()?.split_whitespace().zip(file.section::<FeatureInput>()?.iter()) {
            let index = NAMES.iter().position(|known| known == name);
            let index =
                index.with_context(|| format!("this release has no feature {name:?}: upgrade bitextd"))?;
            features.push((index, *input));
        }
        let mut biases = Vec::new();
        for (label, bias) in file.text()?.split_whitespace().zip(file.section::<f32>()?.iter()) {
            biases.push((label.parse::<LangPair>().map_err(anyhow::Error::msg)?, *bias));
        }
        let [bias_of_other_langs, clue_weight_step] = file.value::<[f32; 2]>()?;
        let clue_weights = file.section::<i8>()?;
        ensure!(clue_weights.len() == SLOT_COUNT, "its table of clues has the wrong size");
        let checksum = file.checksum;
        Ok(MachineModel { features, clue_weights, clue_weight_step, biases, bias_of_other_langs, checksum })
    }
}

impl MachineModel {
    /// One model serves every language pair, under this label.
    pub const LABEL: &str = "pairs";

    pub fn write(&self) -> Vec<u8> {
        let (names, inputs): (Vec<_>, Vec<_>) =
            self.features.iter().map(|(index, input)| (NAMES[*index].as_str(), *input)).unzip();
        let (labels, biases): (Vec<_>, Vec<_>) =
            self.biases.iter().map(|(langs, bias)| (langs.to_string(), *bias)).unzip();
        let mut file = SectionWriter::default();
        file.section(names.join(" ").as_bytes()).section(&inputs);
        file.section(labels.join(" ").as_bytes()).section(&biases);
        file.section(&[self.bias_of_other_langs, self.clue_weight_step]);
        file.section(&self.clue_weights).finish(&FORMAT)
    }

    /// The pair's `machine_alone`. The sides and the links are in the order of the language pair.
    pub fn probability(
        &self,
        langs: LangPair,
        sides: [&Words; 2],
        links: &[(u16, u16)],
        features: &Features,
    ) -> f32 {
        let clues = clues_of(sides, links);
        for slot in clues.iter().flat_map(|group| &group.slots) {
            prefetch(&self.clue_weights, *slot as usize);
        }
        let bias = self.biases.iter().find(|(trained_langs, _)| *trained_langs == langs);
        let mut log_odds = bias.map_or(self.bias_of_other_langs, |(_, bias)| *bias);
        for (index, input) in &self.features {
            log_odds += input.weight * input.standardise(features[*index]);
        }
        for group in clues {
            let steps: i32 =
                group.slots.iter().map(|slot| i32::from(self.clue_weights[*slot as usize])).sum();
            log_odds += steps as f32 * self.clue_weight_step * group.value;
        }
        sigmoid(log_odds.clamp(-MAX_LOG_ODDS, MAX_LOG_ODDS))
    }
}
