//! The output lines of `clean`, which wait in a temporary file until their weights are final.
//!
//! Each entry of the file is the id of a weight, in eight bytes, and then a line of JSON.

use std::io::Write;
use std::path::Path;

use anyhow::Context;
use bitextd_core::record::Pair;
use bitextd_core::weigh::{FinalWeights, WeightId};
use memchr::memmem;

use super::summary::CleanSummary;
use crate::batch::spill::{SpillFile, SpillWriter};

/// The first match in a line is the field itself: the quotes in text before it are escaped.
const NULL_WEIGHT_FIELD: &[u8] = br#","weight":null"#;

/// This stands in place of the id for a line that will have no weight.
const NO_WEIGHT_ID: u64 = u64::MAX;

/// Lines that have `null` where their weight will stand.
pub struct UnweightedLines(SpillWriter);

impl UnweightedLines {
    pub fn new(scratch_folder: &Path) -> anyhow::Result<Self> {
        SpillWriter::new(scratch_folder).map(UnweightedLines)
    }

    pub fn push(&mut self, weight_id: Option<WeightId>, line: &[u8]) -> anyhow::Result<()> {
        let weight_id = weight_id.map_or(NO_WEIGHT_ID, |WeightId(number)| number);
        self.0.push(&[&weight_id.to_le_bytes(), line])?;
        Ok(())
    }

    pub fn finish(self, weights: FinalWeights, summary: CleanSummary) -> anyhow::Result<CleanedCorpus> {
        Ok(CleanedCorpus { lines: self.0.finish()?, weights, summary })
    }
}

/// The result of a whole run.
pub struct CleanedCorpus {
    lines: SpillFile,
    weights: FinalWeights,
    pub summary: CleanSummary,
}

impl CleanedCorpus {
    /// Writes one JSON line for every pair and every invalid record, in input order.
    pub fn write(&mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        let null_weight = memmem::Finder::new(NULL_WEIGHT_FIELD);
        self.for_each_line(|mut line, weight| {
            if let Some(weight) = weight {
                let field_start = null_weight.find(line).context("a kept pair has no weight field")?;
                let field_end = field_start + NULL_WEIGHT_FIELD.len();
                out.write_all(&line[..field_end - "null".len()])?;
                serde_json::to_writer(&mut *out, &weight)?;
                line = &line[field_end..];
            }
            out.write_all(line)?;
            Ok(out.write_all(b"\n")?)
        })
    }

    pub fn for_each_kept(&mut self, mut visit: impl FnMut(Pair) -> anyhow::Result<()>) -> anyhow::Result<()> {
        self.for_each_line(|line, weight| match weight {
            Some(_) => visit(Pair { weight, ..serde_json::from_slice(line)? }),
            None => Ok(()),
        })
    }

    fn for_each_line(
        &mut self,
        mut visit: impl FnMut(&[u8], Option<f32>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        self.lines.for_each(|entry| {
            let (weight_id, line) = entry.split_first_chunk().context("the temporary file is damaged")?;
            let weight = match u64::from_le_bytes(*weight_id) {
                NO_WEIGHT_ID => None,
                number => Some(self.weights.of(WeightId(number))),
            };
            visit(line, weight)
        })
    }
}
