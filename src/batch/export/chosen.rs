//! The pairs that go into a set.

use std::collections::BTreeMap;

use super::counts::ExportCounts;
use super::judges::{JudgedPairs, Judges};
use super::pooled_pair::{PooledPair, PooledText};
use crate::batch::spill::SpillFile;
use crate::formats::write::training_set::{ExportedPair, SetLabel, Split};

pub struct ChosenPairs {
    pub training: BTreeMap<SetLabel, Vec<PooledPair>>,
    pub validation: BTreeMap<SetLabel, Vec<PooledPair>>,
    pub counts: ExportCounts,
    pub texts: SpillFile,
    pub judges: Judges,
}

impl ChosenPairs {
    /// Each part gets files of its own.
    pub fn parts(&self) -> impl Iterator<Item = (SetLabel, Split, &[PooledPair])> {
        self.training.iter().flat_map(|(&label, training)| {
            let validation = self.validation.get(&label).map(|pairs| (label, Split::Validation, &pairs[..]));
            [(label, Split::Train, &training[..])].into_iter().chain(validation)
        })
    }

    pub fn judged_by(&self) -> Vec<JudgedPairs<'_>> {
        self.judges.tally(self.parts().flat_map(|(_, _, pairs)| pairs).map(|pair| pair.judge))
    }

    /// Fetches a pair's text from the disk into `buffer`, and puts its source first.
    pub fn read<'b>(
        &self,
        pair: &PooledPair,
        label: SetLabel,
        buffer: &'b mut Vec<u8>,
    ) -> anyhow::Result<ExportedPair<'b>> {
        let direction = label.direction();
        let PooledText { tags, sides, urls } = pair.read_text(&self.texts, buffer)?;
        let PooledPair { id, score, weight, machine, quality, .. } = *pair;
        Ok(ExportedPair {
            id,
            tags: direction.order(tags),
            text: direction.order(sides),
            urls: direction.order(urls),
            score,
            weight,
            machine,
            quality,
        })
    }
}
