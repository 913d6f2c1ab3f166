//! The sums that are kept for a site, and how they move a pair's own figure.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::logistic::{log_odds, sigmoid};
use crate::record::host::registered_domain_of;
use crate::record::{Pair, TYPICAL_MACHINE};
use crate::weigh::journal::LangPairCode;

/// Log-odds are summed as whole numbers of this fraction, so that no sum depends on the order of the pairs.
/// The journal stores such sums.
const STEPS_PER_NAT: f32 = 1024.0;
/// No single pair counts as further than this from a typical one, in log-odds.
const MAX_LEAN: f32 = 4.0;
/// A site's mean in one language pair is taken as if it had this many more pairs like those of its others.
const PRIOR_PAIRS: f32 = 4.0;
/// Its mean in those others is taken as if they had this many more typical pairs.
const PRIOR_PAIRS_OF_OTHER_LANGS: f32 = 2.0;
/// How far a site's mean moves the log-odds of each of its pairs.
const SITE_WEIGHT: f32 = 1.5;

/// The kept pairs of a site. A pair's *lean* is how far its own log-odds are above those of a typical pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub pairs: u32,
    pub lean_steps: i64,
}

impl Tally {
    /// A tally that is full stays as it is.
    pub fn with(self, more: Tally) -> Tally {
        let lean_steps = self.lean_steps.saturating_add(more.lean_steps);
        self.pairs.checked_add(more.pairs).map_or(self, |pairs| Tally { pairs, lean_steps })
    }

    /// A site that was forgotten on the way may hold less than its part, and then nothing is left.
    pub fn without(self, part: Tally) -> Tally {
        if self.pairs <= part.pairs {
            return Tally::default();
        }
        Tally { pairs: self.pairs - part.pairs, lean_steps: self.lean_steps - part.lean_steps }
    }

    fn mean_lean(self, prior_pairs: f32, expected: f32) -> f32 {
        (self.lean_steps as f32 / STEPS_PER_NAT + prior_pairs * expected) / (self.pairs as f32 + prior_pairs)
    }
}

/// All that the evidence of sites needs of one pair. The journal stores it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SitePair {
    /// A hash of the registered domain.
    pub site: u64,
    /// A hash of the registered domain and the language pair.
    pub site_in_langs: u64,
    machine_alone: f32,
}

impl SitePair {
    /// Gives `None` for a pair with no URL, or with no figure of its own.
    pub fn of(pair: &Pair) -> Option<SitePair> {
        let machine_alone = pair.machine_alone?;
        let domain = Some(registered_domain_of(pair)).filter(|domain| !domain.is_empty())?;
        let site = xxh3_64(domain.as_bytes());
        let site_in_langs = xxh3_64_with_seed(LangPairCode::of(pair.langs()).as_bytes(), site);
        Some(SitePair { site, site_in_langs, machine_alone })
    }

    pub fn tally(&self) -> Tally {
        let lean = (log_odds(self.machine_alone) - log_odds(TYPICAL_MACHINE)).clamp(-MAX_LEAN, MAX_LEAN);
        Tally { pairs: 1, lean_steps: (lean * STEPS_PER_NAT).round() as i64 }
    }

    /// The pair's `machine`, given all kept pairs of its site and those of them that are in its language pair.
    /// A kept pair is no evidence for itself.
    pub fn machine_among(&self, whole_site: Tally, same_langs: Tally, is_kept: bool) -> f32 {
        let own = if is_kept { self.tally() } else { Tally::default() };
        self.machine_given(same_langs.without(own), whole_site.without(same_langs))
    }

    /// The pair's `machine`, given the site's other pairs in its language pair and those in any other. A site
    /// may have people translate one language and a machine the rest, so the others only set what is expected.
    pub(super) fn machine_given(&self, same_langs: Tally, other_langs: Tally) -> f32 {
        if same_langs.pairs == 0 && other_langs.pairs == 0 {
            return self.machine_alone;
        }
        let expected_lean = other_langs.mean_lean(PRIOR_PAIRS_OF_OTHER_LANGS, 0.0);
        let site_lean = same_langs.mean_lean(PRIOR_PAIRS, expected_lean);
        sigmoid(log_odds(self.machine_alone) + SITE_WEIGHT * site_lean)
    }
}
