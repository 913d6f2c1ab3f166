//! The keep rate of each site, in bounded memory.

use bitextd_core::record::{Reason, Verdict};
use bitextd_core::weigh::host_of;
use hashbrown::HashMap;

use super::PairFacts;

/// When this many sites are known, the half with the fewest pairs is forgotten.
const MOST_SITES: usize = 8192;
/// A site is ranked as if it had this many more pairs of average quality, so that one that lost
/// its only pair does not crowd out one that lost nine hundred of a thousand.
const PRIOR_PAIRS: f64 = 20.0;

#[derive(Clone, Debug, Default)]
pub struct Site {
    pub kept: u64,
    pub pairs: u64,
    reasons: [u32; Reason::ALL.len()],
}

impl Site {
    pub fn main_reason(&self) -> Option<Reason> {
        let counted = Reason::ALL.into_iter().zip(self.reasons).filter(|(_, count)| *count > 0);
        counted.rev().max_by_key(|(_, count)| *count).map(|(reason, _)| reason)
    }

    fn keep_rate(&self, prior_pairs: f64, prior_rate: f64) -> f64 {
        (self.kept as f64 + prior_pairs * prior_rate) / (self.pairs as f64 + prior_pairs)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sites(HashMap<String, Site>);

impl Sites {
    pub fn add(&mut self, url: &str, facts: &PairFacts) {
        let host = host_of(url);
        if host.is_empty() {
            return;
        }
        if self.0.len() == MOST_SITES && !self.0.contains_key(&*host) {
            let mut all: Vec<_> = self.0.drain().collect();
            all.sort_unstable_by(|a, b| b.1.pairs.cmp(&a.1.pairs).then_with(|| a.0.cmp(&b.0)));
            self.0.extend(all.into_iter().take(MOST_SITES / 2));
        }
        let site = self.0.entry_ref(&*host).or_default();
        site.pairs += 1;
        site.kept += u64::from(facts.verdict == Verdict::Keep);
        for reason in facts.reasons() {
            if let Some(count) = site.reasons.get_mut(reason as usize) {
                *count = count.saturating_add(1);
            }
        }
    }

    /// The worst first.
    pub fn worst(&self, count: usize) -> Vec<(&str, &Site)> {
        let (kept, pairs) = self.0.values().fold((0, 0), |sum, site| (sum.0 + site.kept, sum.1 + site.pairs));
        let mean = kept as f64 / pairs as f64;
        let mut sites: Vec<_> = self.0.iter().map(|(host, site)| (host.as_str(), site)).collect();
        for prior in [PRIOR_PAIRS, 0.0] {
            let rate = |site: &Site| site.keep_rate(prior, mean);
            sites.sort_unstable_by(|a, b| rate(a.1).total_cmp(&rate(b.1)).then_with(|| a.0.cmp(b.0)));
            sites.truncate(count);
        }
        sites
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bitextd_core::language::Lang;
    use bitextd_core::record::Pair;

    fn add(sites: &mut Sites, host: &str, kept: usize, dropped: usize) {
        let mut pair = Pair::new("d".into(), Lang::DE, Lang::EN, "Ja".into(), "Yes".into());
        let url = format!("https://{host}/page");
        (0..kept).for_each(|_| sites.add(&url, &PairFacts::of(&pair)));
        pair.reject(Reason::LowScore);
        (0..dropped).for_each(|_| sites.add(&url, &PairFacts::of(&pair)));
    }

    #[test]
    fn a_large_bad_site_outlasts_and_outranks_any_number_of_sites_with_one_pair() {
        let mut sites = Sites::default();
        add(&mut sites, "Bad.example", 100, 900);
        add(&mut sites, "good.example", 50_000, 10);
        (0..3 * MOST_SITES).for_each(|n| add(&mut sites, &format!("{n}.example"), 0, 1));
        assert!(sites.0.len() <= MOST_SITES);
        let [(host, site)] = sites.worst(1)[..] else { panic!("one was asked for") };
        assert_eq!((host, site.pairs, site.main_reason()), ("bad.example", 1000, Some(Reason::LowScore)));
    }
}
