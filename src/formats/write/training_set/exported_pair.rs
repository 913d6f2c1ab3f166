//! What a training set holds of one sentence pair.

use bitextd_core::language::LangTag;
use bitextd_core::record::PairId;

/// A pair as it is written. Each array holds the source, then the target.
pub struct ExportedPair<'a> {
    pub id: PairId,
    pub tags: [LangTag; 2],
    pub text: [&'a str; 2],
    pub urls: [Option<&'a str>; 2],
    pub score: f32,
    pub weight: f32,
    pub machine: f32,
    pub quality: f32,
}
