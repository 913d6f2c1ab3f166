//! The weights of `--weights`, which the Spark job has solved for over a whole corpus.

use std::fmt;
use std::path::Path;

use anyhow::{Context, ensure};
use bitextd_core::record::PairId;
use hashbrown::HashMap;

use super::chosen::ChosenPairs;
use crate::console::counted;
use crate::formats::read::read_spark_weights;
use crate::formats::text::name_of;

pub struct SolvedWeights {
    folder: String,
    by_id: HashMap<PairId, f32>,
}

/// How many of the exported pairs got their weight from the folder, and how many kept their own.
#[derive(serde::Serialize)]
pub struct WeightsUsed {
    folder: String,
    replaced: u64,
    missing: u64,
}

impl SolvedWeights {
    pub fn read(folder: &Path) -> anyhow::Result<Self> {
        let mut by_id = HashMap::new();
        read_spark_weights(folder, |id, weight| _ = by_id.insert(id, weight)).context("--weights")?;
        Ok(SolvedWeights { folder: name_of(folder), by_id })
    }

    pub fn of(&self, id: PairId) -> Option<f32> {
        self.by_id.get(&id).copied()
    }

    /// A folder that has none of the pairs is taken for a mistake.
    pub fn use_in(&self, chosen: &ChosenPairs) -> anyhow::Result<WeightsUsed> {
        let mut used = WeightsUsed { folder: self.folder.clone(), replaced: 0, missing: 0 };
        for pair in chosen.parts().flat_map(|(_, _, pairs)| pairs) {
            let count = if self.of(pair.id).is_some() { &mut used.replaced } else { &mut used.missing };
            *count += 1;
        }
        ensure!(
            used.replaced > 0,
            "--weights: {} has a weight for none of these pairs; is it the result of another corpus?",
            self.folder
        );
        Ok(used)
    }
}

impl fmt::Display for WeightsUsed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "weights from {} for {}", self.folder, counted(self.replaced, "pair"))?;
        if self.missing > 0 {
            write!(f, ", and unchanged for {} that it lacks", counted(self.missing, "pair"))?;
        }
        Ok(())
    }
}
