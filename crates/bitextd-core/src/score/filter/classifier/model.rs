//! A trained classifier, and its file.

use anyhow::{Context, Result, ensure};

use super::Fluency;
use super::network::{Input, Network, sigmoid};
use crate::language::{Lang, LangPair};
use crate::models::container::{Format, Reader, Section, Writer, embedded};
use crate::score::filter::features::{COUNT, Features, NAMES};

const FORMAT: Format = Format { magic: b"BTXDCLAS", name: "classifier", version: 1 };

/// What the logit of a bead's confidence adds to the pair's own, and how far it is believed.
const BEAD_WEIGHT: f32 = 0.5;
const SUREST_BEAD: f32 = 0.98;

#[derive(Clone)]
pub struct Classifier {
    pub(super) network: Box<Network>,
    pub fluency: [Fluency; 2],
    pub checksum: u64,
}

impl Classifier {
    /// The one that was trained with the built-in lexicon of `langs`.
    pub fn builtin(langs: LangPair) -> Option<Self> {
        let bytes = match (langs.first, langs.second) {
            (Lang::ZH, Lang::EN) => embedded!("zh-en.classifier"),
            (Lang::DE, Lang::EN) => embedded!("de-en.classifier"),
            (Lang::FR, Lang::EN) => embedded!("fr-en.classifier"),
            _ => return None,
        };
        Some(Classifier::read(bytes).expect("a built-in model opens"))
    }

    /// For any language pair: it needs no lexicon and no parser.
    pub fn generic() -> Self {
        Classifier::read(embedded!("generic.classifier")).expect("a built-in model opens")
    }

    pub fn untrained() -> Self {
        Classifier { network: bytemuck::zeroed_box(), fluency: Default::default(), checksum: 0 }
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = Reader::new(bytes, &FORMAT)?;
        let mut classifier = Classifier { checksum: file.checksum, ..Classifier::untrained() };
        let (names, inputs) = (file.text()?, file.section::<Input>()?);
        ensure!(names.split(' ').count() == inputs.len(), "its tables differ in size");
        for (name, input) in names.split(' ').zip(inputs.iter()) {
            let place = NAMES.iter().position(|known| known == name);
            let place =
                place.with_context(|| format!("this release has no feature {name:?}: upgrade bitextd"))?;
            classifier.network.inputs[place] = *input;
        }
        classifier.network.output = file.value()?;
        classifier.fluency = [Fluency(file.section()?), Fluency(file.section()?)];
        Ok(classifier)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut file = Writer::default();
        file.section(NAMES.join(" ").as_bytes())
            .section(&self.network.inputs)
            .section(&[self.network.output]);
        file.section(&self.fluency[0].0).section(&self.fluency[1].0).finish(&FORMAT)
    }

    /// The probability that the sides translate each other.
    /// A pair from a document comes with the confidence of its bead.
    pub fn score(&self, features: &Features, bead_confidence: Option<f32>) -> f32 {
        sigmoid(
            self.network.logit(&self.network.standardise(features)) + bead_confidence.map_or(0.0, bead_part),
        )
    }

    /// The logit of an average pair, and what each feature adds to it.
    pub fn parts(&self, features: &Features) -> (f32, Features) {
        (self.network.logit(&[0.0; COUNT]), self.network.parts(&self.network.standardise(features)))
    }
}

fn bead_part(confidence: f32) -> f32 {
    let confidence = confidence.clamp(1.0 - SUREST_BEAD, SUREST_BEAD);
    BEAD_WEIGHT * (confidence / (1.0 - confidence)).ln()
}
