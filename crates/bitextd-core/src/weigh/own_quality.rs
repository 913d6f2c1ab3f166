//! What a live pair remembers so that its `quality` can be worked out again. The figure keeps moving after
//! the pair's admission, as more of its site comes in.

use serde::{Deserialize, Serialize};

use super::site_evidence::SitePair;
use crate::record::{Pair, quality_of};

/// The journal stores this.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum OwnQuality {
    /// The pair has no site, so its quality is final.
    Final(f32),
    OnSite {
        score: f32,
        site_pair: SitePair,
    },
}

/// A pair that an earlier release admitted counts as a usual kept one.
impl Default for OwnQuality {
    fn default() -> Self {
        OwnQuality::Final(0.75)
    }
}

impl OwnQuality {
    pub fn of(pair: &Pair) -> Self {
        match SitePair::of(pair) {
            Some(site_pair) => OwnQuality::OnSite { score: pair.score, site_pair },
            None => OwnQuality::Final(pair.quality()),
        }
    }

    /// The pair's quality, with the `machine` that `machine_of` finds from its site.
    pub fn given(self, machine_of: impl FnOnce(&SitePair) -> f32) -> f32 {
        match self {
            OwnQuality::Final(quality) => quality,
            OwnQuality::OnSite { score, site_pair } => quality_of(score, Some(machine_of(&site_pair))),
        }
    }
}
