//! The word order of one language, and its file.

use anyhow::{Result, ensure};

use super::clues::{Joint, joints, slot};
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::sorted_hashes::SortedHashes;
use crate::models::store::Model;
use crate::text::Words;

const FORMAT: Format = Format { magic: b"BTXDORDR", name: "model of word order", version: 1 };

pub(super) const STEPS_PER_NAT: f32 = 40.0;

pub struct WordOrder {
    /// The sorted hashes of the words that are seen as themselves.
    pub(super) common_words: SortedHashes,
    pub(super) weights: Section<i8>,
    /// The usual [`OrderJudgement::mean`] of real text. It tells how much the model knows.
    pub usual_mean: f32,
    /// The share of the language's sentences that end in a mark.
    pub final_mark_share: f32,
    pub checksum: u64,
}

/// Each value is the log of the odds that the text is real and not shuffled. All are 0 without a model.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrderJudgement {
    /// The mean over the places between two tokens.
    pub mean: f32,
    /// The sum over them.
    pub sum: f32,
    pub start: f32,
    pub end: f32,
}

impl Model for WordOrder {
    const EXTENSION: &'static str = "order";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let model = WordOrder {
            common_words: file.section()?.into(),
            weights: file.section()?,
            usual_mean: file.value()?,
            final_mark_share: file.value()?,
            checksum: file.checksum,
        };
        ensure!(!model.weights.is_empty(), "it has no weights");
        Ok(model)
    }
}

impl WordOrder {
    pub fn write(&self) -> Vec<u8> {
        let mut file = SectionWriter::default();
        file.section(&self.common_words).section(&self.weights);
        file.section(&[self.usual_mean]).section(&[self.final_mark_share]).finish(&FORMAT)
    }

    pub fn judge(&self, words: &Words) -> OrderJudgement {
        let joints = joints(words, &self.common_words);
        let [start, inner @ .., end] = joints.as_slice() else { return OrderJudgement::default() };
        let sum: f32 = inner.iter().map(|joint| self.log_odds(joint)).sum();
        // A short text is taken to be ordinary, as if it had one more joint of the usual kind.
        let mean = (sum + self.usual_mean) / (inner.len() + 1) as f32;
        OrderJudgement { mean, sum, start: self.log_odds(start), end: self.log_odds(end) }
    }

    fn log_odds(&self, joint: &Joint) -> f32 {
        let steps = joint.iter().map(|clue| i32::from(self.weights[slot(*clue, self.weights.len())]));
        steps.sum::<i32>() as f32 / STEPS_PER_NAT
    }
}
