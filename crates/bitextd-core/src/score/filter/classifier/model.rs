//! A trained classifier, and its file.

use anyhow::Result;

use super::fluency::Fluency;
use super::network::Network;
use super::no_evidence;
use crate::language::LangPair;
use crate::logistic::{log_odds, sigmoid};
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::store::{Model, Store};
use crate::score::filter::features::{ADDED_WITH_LANGUAGE_MODELS, COUNT, FROM_TREES, Features, NAMES};
use crate::score::filter::word_clues::{CLUE_COUNT, CLUE_NAMES};

/// Version 2 ends in the network for words.
const FORMAT: Format = Format { magic: b"BTXDCLAS", name: "classifier", version: 2 };

/// The logit of a bead's confidence is added to the pair's own with this weight.
const BEAD_WEIGHT: f32 = 0.5;
/// No bead is believed further than this, for or against.
const MAX_BEAD_CONFIDENCE: f32 = 0.98;

/// It gives the log-odds that a pair is a translation.
pub type PairNetwork = Network<COUNT, 96>;
/// It gives a word's support: the log-odds that the other side translates the word.
pub type WordNetwork = Network<CLUE_COUNT, 24>;

#[derive(Clone)]
pub struct Classifier {
    pub(crate) pair_network: PairNetwork,
    pub(crate) word_network: WordNetwork,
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
        Classifier {
            pair_network: Network::zeroed(),
            word_network: Network::zeroed(),
            fluency: Default::default(),
            checksum: 0,
        }
    }

    /// Whether it was trained before a language had vectors and word order of its own. Then it gives no
    /// weight to any feature that came with them.
    pub fn predates_language_models(&self) -> bool {
        !self.reads_any(&ADDED_WITH_LANGUAGE_MODELS)
    }

    /// Whether a pair's score depends on its tags and trees.
    pub fn reads_trees(&self) -> bool {
        self.reads_any(&FROM_TREES)
    }

    /// Whether it gives weight to a feature whose name has one of these endings.
    fn reads_any(&self, endings: &[&str]) -> bool {
        let mut used = NAMES.iter().zip(&self.pair_network.scalings).filter(|(_, input)| input.scale > 0.0);
        used.any(|(name, _)| endings.iter().any(|ending| name.ends_with(ending)))
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let mut classifier = Classifier {
            pair_network: Network::read(&mut file, &NAMES)?,
            fluency: [Fluency(file.section()?), Fluency(file.section()?)],
            checksum: file.checksum,
            ..Classifier::untrained()
        };
        if file.version >= 2 {
            classifier.word_network = Network::read(&mut file, &CLUE_NAMES)?;
        }
        Ok(classifier)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut file = SectionWriter::default();
        self.pair_network.write(&mut file, &NAMES);
        file.section(&self.fluency[0].0).section(&self.fluency[1].0);
        self.word_network.write(&mut file, &CLUE_NAMES);
        file.finish(&FORMAT)
    }

    /// The probability that the sides translate each other.
    /// A pair from a document comes with the confidence of its bead.
    pub fn score(&self, features: &Features, bead_confidence: Option<f32>) -> f32 {
        let logit = self.pair_network.logit(features) - no_evidence::penalty(features);
        sigmoid(logit + bead_confidence.map_or(0.0, weighted_bead_logit))
    }

    /// The logit of an average pair, and what each feature adds to it.
    pub fn logit_contributions(&self, features: &Features) -> (f32, Features) {
        let (average_logit, mut parts) = self.pair_network.parts(features);
        no_evidence::add_to_parts(features, &mut parts);
        (average_logit, parts)
    }
}

fn weighted_bead_logit(confidence: f32) -> f32 {
    let confidence = confidence.clamp(1.0 - MAX_BEAD_CONFIDENCE, MAX_BEAD_CONFIDENCE);
    BEAD_WEIGHT * log_odds(confidence)
}
