//! The keep rate of each site, in bounded memory.

use bitextd_core::record::Reason;
use bitextd_core::weigh::host_of;
use hashbrown::HashMap;

use super::pair_facts::PairFacts;
use super::verdict_counts::VerdictCounts;

/// When this many sites are known, the half with the fewest pairs is forgotten.
const MAX_SITES: usize = 8192;
/// A site is ranked as if it had this many more pairs of average quality, so that one that lost
/// its only pair does not crowd out one that lost nine hundred of a thousand.
const PRIOR_PAIRS: f64 = 20.0;

#[derive(Clone, Debug, Default)]
pub struct SiteCounts {
    pub verdicts: VerdictCounts,
    reasons: [u32; Reason::ALL.len()],
}

impl SiteCounts {
    pub fn most_common_reason(&self) -> Option<Reason> {
        let counted = Reason::ALL.into_iter().zip(self.reasons).filter(|(_, count)| *count > 0);
        counted.rev().max_by_key(|(_, count)| *count).map(|(reason, _)| reason)
    }

    fn keep_rate(&self, prior_pairs: f64, prior_rate: f64) -> f64 {
        (self.verdicts.kept as f64 + prior_pairs * prior_rate) / (self.verdicts.total() as f64 + prior_pairs)
    }
}

#[derive(Clone, Debug, Default)]
pub struct SiteKeepRates(HashMap<String, SiteCounts>);

impl SiteKeepRates {
    pub fn add(&mut self, url: &str, facts: &PairFacts) {
        let host = host_of(url);
        if host.is_empty() {
            return;
        }
        if self.0.len() == MAX_SITES && !self.0.contains_key(&*host) {
            self.forget_smaller_half();
        }
        let site = self.0.entry_ref(&*host).or_default();
        site.verdicts.count(facts.verdict);
        for reason in facts.reasons() {
            if let Some(count) = site.reasons.get_mut(reason as usize) {
                *count = count.saturating_add(1);
            }
        }
    }

    fn forget_smaller_half(&mut self) {
        let mut sites: Vec<_> = self.0.drain().collect();
        sites.sort_unstable_by(|(host_a, a), (host_b, b)| {
            b.verdicts.total().cmp(&a.verdicts.total()).then_with(|| host_a.cmp(host_b))
        });
        self.0.extend(sites.into_iter().take(MAX_SITES / 2));
    }

    /// Chooses `count` sites by their keep rate with the prior, and lists them by their plain keep
    /// rate, the worst first.
    pub fn worst(&self, count: usize) -> Vec<(&str, &SiteCounts)> {
        let mut all = VerdictCounts::default();
        for site in self.0.values() {
            all += site.verdicts;
        }
        let mean_rate = all.kept as f64 / all.total() as f64;
        let mut sites: Vec<_> = self.0.iter().map(|(host, site)| (host.as_str(), site)).collect();
        for prior_pairs in [PRIOR_PAIRS, 0.0] {
            let rate = |site: &SiteCounts| site.keep_rate(prior_pairs, mean_rate);
            sites.sort_unstable_by(|(host_a, a), (host_b, b)| {
                rate(a).total_cmp(&rate(b)).then_with(|| host_a.cmp(host_b))
            });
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

    fn add(sites: &mut SiteKeepRates, host: &str, kept: usize, dropped: usize) {
        let mut pair = Pair::new("d".into(), Lang::DE, Lang::EN, "Ja".into(), "Yes".into());
        let url = format!("https://{host}/page");
        (0..kept).for_each(|_| sites.add(&url, &PairFacts::of(&pair)));
        pair.reject(Reason::LowScore);
        (0..dropped).for_each(|_| sites.add(&url, &PairFacts::of(&pair)));
    }

    #[test]
    fn a_large_bad_site_outlasts_and_outranks_any_number_of_sites_with_one_pair() {
        let mut sites = SiteKeepRates::default();
        add(&mut sites, "Bad.example", 100, 900);
        add(&mut sites, "good.example", 50_000, 10);
        (0..3 * MAX_SITES).for_each(|n| add(&mut sites, &format!("{n}.example"), 0, 1));
        assert!(sites.0.len() <= MAX_SITES);
        let [(host, site)] = sites.worst(1)[..] else { panic!("one was asked for") };
        assert_eq!(
            (host, site.verdicts.total(), site.most_common_reason()),
            ("bad.example", 1000, Some(Reason::LowScore))
        );
    }
}
