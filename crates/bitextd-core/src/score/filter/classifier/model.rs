//! A trained classifier, and its file.

use anyhow::{Context, Result, ensure};

use super::fluency::Fluency;
use super::network::{FeatureInput, Network, sigmoid};
use crate::language::LangPair;
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::store::{Model, Store};
use crate::score::filter::features::{ADDED_WITH_LANGUAGE_MODELS, COUNT, Features, NAMES};

const FORMAT: Format = Format { magic: b"BTXDCLAS", name: "classifier", version: 1 };

/// The logit of a bead's confidence is added to the pair's own with this weight.
const BEAD_WEIGHT: f32 = 0.5;
/// No bead is believed further than this, for or against.
const MAX_BEAD_CONFIDENCE: f32 = 0.98;

#[derive(Clone)]
pub struct Classifier {
    pub(super) network: Box<Network>,
    pub fluency: [Fluency; 2],
    pub checksum: u64,
}

impl Model for Classifier {
    const EXTENSION: &'static str = "classifier";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        Classifier::read(bytes)
    }
}

impl Classifier {
    /// This labels the classifier for any language pair, which needs no lexicon and no parser.
    pub const GENERIC_LABEL: &str = "generic";

    /// The classifier that was trained with the built-in lexicon of `langs`.
    pub fn builtin(langs: LangPair) -> Option<Self> {
        Store::builtin().open(&langs.to_string())
    }

    pub fn untrained() -> Self {
        Classifier { network: bytemuck::zeroed_box(), fluency: Default::default(), checksum: 0 }
    }

    /// Whether it was trained before a language had vectors and word order of its own. Then it gives no
    /// weight to any feature that came with them.
    pub fn predates_language_models(&self) -> bool {
        let mut used = NAMES.iter().zip(&self.network.inputs).filter(|(_, input)| input.scale > 0.0);
        !used.any(|(name, _)| ADDED_WITH_LANGUAGE_MODELS.iter().any(|ending| name.ends_with(ending)))
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let mut classifier = Classifier { checksum: file.checksum, ..Classifier::untrained() };
        // Weights are stored by the name of their feature, so a release may add or reorder features.
        let names = file.text()?;
        let inputs = file.section::<FeatureInput>()?;
        ensure!(names.split(' ').count() == inputs.len(), "its tables differ in size");
        for (name, input) in names.split(' ').zip(inputs.iter()) {
            let index = NAMES.iter().position(|known| known == name);
            let index =
                index.with_context(|| format!("this release has no feature {name:?}: upgrade bitextd"))?;
            classifier.network.inputs[index] = *input;
        }
        classifier.network.output = file.value()?;
        classifier.fluency = [Fluency(file.section()?), Fluency(file.section()?)];
        Ok(classifier)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut file = SectionWriter::default();
        file.section(NAMES.join(" ").as_bytes())
            .section(&self.network.inputs)
            .section(&[self.network.output]);
        file.section(&self.fluency[0].0).section(&self.fluency[1].0).finish(&FORMAT)
    }

    /// The probability that the sides translate each other.
    /// A pair from a document comes with the confidence of its bead.
    pub fn score(&self, features: &Features, bead_confidence: Option<f32>) -> f32 {
        let logit = self.network.logit(&self.network.standardise(features));
        sigmoid(logit + bead_confidence.map_or(0.0, weighted_bead_logit))
    }

    /// The logit of an average pair, and what each feature adds to it.
    pub fn logit_contributions(&self, features: &Features) -> (f32, Features) {
        (self.network.logit(&[0.0; COUNT]), self.network.parts(&self.network.standardise(features)))
    }
}

fn weighted_bead_logit(confidence: f32) -> f32 {
    let confidence = confidence.clamp(1.0 - MAX_BEAD_CONFIDENCE, MAX_BEAD_CONFIDENCE);
    BEAD_WEIGHT * (confidence / (1.0 - confidence)).ln()
}
