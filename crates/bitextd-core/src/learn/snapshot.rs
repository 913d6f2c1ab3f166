//! The stored form of [`LexiconCounts`]: a model file, packed by zstd.

use anyhow::{Context, Result, ensure};

use super::counts::{LexiconCounts, TranslationCount};
use super::history::{History, RecentHashes};
use crate::models::container::{Format, SectionReader, SectionWriter};

const FORMAT: Format = Format { magic: b"BTXDCNTS", name: "snapshot", version: 1 };

/// This is far more than the learner's bounds allow.
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

impl LexiconCounts {
    pub fn write(&self) -> Vec<u8> {
        let mut file = SectionWriter::default();
        file.section(self.langs.to_string().as_bytes()).section(&[self.totals]);
        file.section(&self.stems[0]).section(&self.stems[1]);
        let History { pairs, phrases, sites } = &self.history;
        file.section(&self.translations).section(&pairs.0).section(&phrases.0).section(sites);
        zstd::bulk::compress(&file.finish(&FORMAT), 1).expect("zstd packs any bytes")
    }

    pub fn read(packed: &[u8]) -> Result<LexiconCounts> {
        let mut bytes = Vec::new();
        std::io::copy(&mut std::io::Read::take(zstd::Decoder::new(packed)?, MAX_UNPACKED_BYTES), &mut bytes)
            .context("this snapshot is damaged")?;
        let mut file = SectionReader::new(bytes.into(), &FORMAT)?;
        let langs = file.text()?.parse().map_err(anyhow::Error::msg)?;
        let totals = file.value()?;
        let counts = LexiconCounts {
            langs,
            totals,
            stems: [file.section()?.into(), file.section()?.into()],
            translations: file.section()?.into(),
            history: History {
                pairs: RecentHashes(file.section()?.into()),
                phrases: RecentHashes(file.section()?.into()),
                sites: file.section()?.into(),
            },
        };
        let is_known = |translation: &TranslationCount| {
            (0..2).all(|side| (translation.stems[side] as usize) < counts.stems[side].len())
        };
        let stems_are_known = counts.translations.iter().all(is_known);
        ensure!(stems_are_known && counts.history.has_valid_sizes(), "this snapshot's tables differ in size");
        Ok(counts)
    }
}
