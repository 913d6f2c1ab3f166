//! The stored form of [`LexiconCounts`]: a model file, packed by zstd.

use anyhow::{Context, Result, ensure};

use super::LexiconCounts;
use super::counts::Cell;
use super::memory::{Memory, Recent};
use crate::models::container::{Format, Reader, Writer};

const FORMAT: Format = Format { magic: b"BTXDCNTS", name: "snapshot", version: 1 };

/// Far more than the learner's bounds allow.
const LARGEST: u64 = 256 << 20;

impl LexiconCounts {
    pub fn write(&self) -> Vec<u8> {
        let mut file = Writer::default();
        file.section(self.langs.to_string().as_bytes()).section(&[self.totals]);
        file.section(&self.stems[0]).section(&self.stems[1]);
        let Memory { pairs, phrases, sites } = &self.memory;
        file.section(&self.cells).section(&pairs.0).section(&phrases.0).section(sites);
        zstd::bulk::compress(&file.finish(&FORMAT), 1).expect("zstd packs any bytes")
    }

    pub fn read(packed: &[u8]) -> Result<LexiconCounts> {
        let mut bytes = Vec::new();
        std::io::copy(&mut std::io::Read::take(zstd::Decoder::new(packed)?, LARGEST), &mut bytes)
            .context("this snapshot is damaged")?;
        let mut file = Reader::new(bytes.into(), &FORMAT)?;
        let (langs, totals) = (file.text()?.parse().map_err(anyhow::Error::msg)?, file.value()?);
        let counts = LexiconCounts {
            langs,
            totals,
            stems: [file.section()?.into(), file.section()?.into()],
            cells: file.section()?.into(),
            memory: Memory {
                pairs: Recent(file.section()?.into()),
                phrases: Recent(file.section()?.into()),
                sites: file.section()?.into(),
            },
        };
        let is_known =
            |cell: &Cell| (0..2).all(|side| (cell.stems[side] as usize) < counts.stems[side].len());
        let whole = counts.cells.iter().all(is_known);
        ensure!(whole && counts.memory.is_whole(), "this snapshot's tables differ in size");
        Ok(counts)
    }
}
