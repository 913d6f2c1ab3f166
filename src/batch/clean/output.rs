//! The output lines of `clean`, which wait in a temporary file until their weights and their sites are final.
//!
//! Each entry of the file is a [`Pending`] in postcard's encoding, and then a line of JSON.

use std::io::Write;
use std::path::Path;

use anyhow::Context;
use bitextd_core::record::{Pair, quality_of};
use bitextd_core::weigh::{BatchWeigher, FinalWeights, SiteEvidence, SitePair, WeightId};
use memchr::memchr2;
use memchr::memmem::Finder;
use serde::{Deserialize, Serialize};

use super::summary::CleanSummary;
use crate::batch::spill::{SpillFile, SpillWriter};

/// The numbers that are put in at the end, in the order of a line. The first match of each is the field
/// itself: the quotes in text before it are escaped.
const FINAL_FIELDS: [&[u8]; 3] = [br#","machine":"#, br#","quality":"#, br#","weight":"#];

/// What a line's final numbers are worked out from.
#[derive(Default, Serialize, Deserialize)]
struct Pending {
    /// A pair has one exactly when it is kept.
    weight_id: Option<u64>,
    site_pair: Option<SitePair>,
    score: f32,
}

/// Lines that have `null` where their weight will stand, and each pair's own figure as its `machine`.
pub struct UnweightedLines {
    lines: SpillWriter,
}

impl UnweightedLines {
    pub fn new(scratch_folder: &Path) -> anyhow::Result<Self> {
        Ok(UnweightedLines { lines: SpillWriter::new(scratch_folder)? })
    }

    pub fn push_pair(&mut self, pair: &Pair, weight_id: Option<WeightId>, line: &[u8]) -> anyhow::Result<()> {
        let site_pair = SitePair::of(pair);
        let weight_id = weight_id.map(|WeightId(number)| number);
        self.push(&Pending { weight_id, site_pair, score: pair.score }, line)
    }

    pub fn push_invalid(&mut self, line: &[u8]) -> anyhow::Result<()> {
        self.push(&Pending::default(), line)
    }

    fn push(&mut self, pending: &Pending, line: &[u8]) -> anyhow::Result<()> {
        self.lines.push(&[&postcard::to_stdvec(pending)?, line])?;
        Ok(())
    }

    pub fn finish(self, weigher: BatchWeigher, summary: CleanSummary) -> anyhow::Result<CleanedCorpus> {
        let (weights, sites) = weigher.finish();
        Ok(CleanedCorpus { lines: self.lines.finish()?, weights, sites, summary })
    }
}

/// The result of a whole run.
pub struct CleanedCorpus {
    lines: SpillFile,
    weights: FinalWeights,
    sites: SiteEvidence,
    pub summary: CleanSummary,
}

/// Each is `None` where the line is right as it is.
struct FinalNumbers {
    machine: Option<f32>,
    quality: Option<f32>,
    weight: Option<f32>,
}

impl CleanedCorpus {
    /// Writes one JSON line for every pair and every invalid record, in input order.
    pub fn write(&mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        let fields = FINAL_FIELDS.map(Finder::new);
        self.for_each_line(|mut line, FinalNumbers { machine, quality, weight }| {
            for (field, number) in fields.iter().zip([machine, quality, weight]) {
                let Some(number) = number else { continue };
                let value_start = field.find(line).context("a pair lacks a field")? + field.needle().len();
                let (before, from_value) = line.split_at(value_start);
                out.write_all(before)?;
                serde_json::to_writer(&mut *out, &number)?;
                line = &from_value[memchr2(b',', b'}', from_value).context("a line is cut short")?..];
            }
            out.write_all(line)?;
            Ok(out.write_all(b"\n")?)
        })
    }

    pub fn for_each_kept(&mut self, mut visit: impl FnMut(Pair) -> anyhow::Result<()>) -> anyhow::Result<()> {
        self.for_each_line(|line, FinalNumbers { machine, weight, .. }| {
            if weight.is_none() {
                return Ok(());
            }
            let mut pair = Pair { weight, ..serde_json::from_slice(line)? };
            if let Some(machine) = machine {
                pair.set_machine(machine);
            }
            visit(pair)
        })
    }

    fn for_each_line(
        &mut self,
        mut visit: impl FnMut(&[u8], FinalNumbers) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        self.lines.for_each(|entry| {
            let (Pending { weight_id, site_pair, score }, line) =
                postcard::take_from_bytes(entry).context("the temporary file is damaged")?;
            let weight = weight_id.map(|number| self.weights.of(WeightId(number)));
            let machine = site_pair.map(|pair| self.sites.machine_of(&pair, weight.is_some()));
            let quality = machine.map(|machine| quality_of(score, Some(machine)));
            visit(line, FinalNumbers { machine, quality, weight })
        })
    }
}
