//! What an export holds of one pair: a few numbers in memory, and the text in a temporary file.

use bitextd_core::language::LangTag;
use bitextd_core::record::PairId;
use bitextd_core::weigh::SitePair;
use serde::{Deserialize, Serialize};

use super::judges::JudgeNumber;
use crate::batch::spill::{SpillFile, SpillLocation};

pub struct PooledPair {
    pub id: PairId,
    /// On Kafka this is the `rev` that the pair was published with; in a file, its number.
    pub position: u64,
    pub text_location: SpillLocation,
    pub score: f32,
    pub machine: f32,
    pub quality: f32,
    pub site_pair: Option<SitePair>,
    pub weight: f32,
    pub words: u32,
    /// This stays 0 unless the selection has a domain.
    pub domain_similarity: f32,
    pub judge: JudgeNumber,
    /// Whether the pair says nothing of the script or the region that its set asks for.
    pub is_variant_assumed: bool,
}

/// The two sides, their tags and their URLs, in the order of the language pair.
#[derive(Serialize, Deserialize)]
pub struct PooledText<'a> {
    pub tags: [LangTag; 2],
    #[serde(borrow)]
    pub sides: [&'a str; 2],
    #[serde(borrow)]
    pub urls: [Option<&'a str>; 2],
}

impl PooledPair {
    /// A key that sorts pairs into the order in which they were kept.
    pub fn arrival_order(&self) -> (u64, PairId) {
        (self.position, self.id)
    }

    /// [`Vec::retain`], for a test that reads the disk.
    pub fn try_retain(
        pairs: &mut Vec<PooledPair>,
        is_kept: impl FnMut(&PooledPair) -> anyhow::Result<bool>,
    ) -> anyhow::Result<()> {
        let mut verdicts = pairs.iter().map(is_kept).collect::<anyhow::Result<Vec<_>>>()?.into_iter();
        pairs.retain(|_| verdicts.next() == Some(true));
        Ok(())
    }

    pub fn read_text<'b>(
        &self,
        texts: &SpillFile,
        buffer: &'b mut Vec<u8>,
    ) -> anyhow::Result<PooledText<'b>> {
        texts.read(self.text_location, buffer)?;
        Ok(postcard::from_bytes(buffer)?)
    }
}
