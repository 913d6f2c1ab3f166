//! Each site's share of machine translation, with some of its pairs, in bounded memory.

use std::collections::BTreeMap;

use bitextd_core::record::{Pair, PairId, TYPICAL_MACHINE, Verdict};
use bitextd_core::weigh::registered_domain_of;
use hashbrown::HashMap;

use crate::telemetry::SamplePair;

/// When this many sites are known, the half with the fewest pairs is forgotten.
const MAX_SITES: usize = 8192;
const SAMPLES_OF_EACH_SITE: usize = 4;
/// A site is chosen as if it had this many more typical pairs, so that one bad pair does not crowd out a
/// site with a thousand.
const PRIOR_PAIRS: f64 = 20.0;

/// The kept pairs of one registered domain.
#[derive(Default)]
pub struct MachineSite {
    pub pairs: u64,
    machine_sum: f64,
    quality_sum: f64,
    /// These are the pairs with the lowest ids, which is a fair draw that repeats.
    pub samples: BTreeMap<PairId, SamplePair>,
}

impl MachineSite {
    pub fn machine_share(&self) -> f64 {
        self.share_with_prior(0.0)
    }

    pub fn mean_quality(&self) -> f64 {
        self.quality_sum / self.pairs as f64
    }

    fn share_with_prior(&self, prior_pairs: f64) -> f64 {
        (self.machine_sum + prior_pairs * f64::from(TYPICAL_MACHINE)) / (self.pairs as f64 + prior_pairs)
    }
}

#[derive(Default)]
pub struct MachineSites(HashMap<String, MachineSite>);

impl MachineSites {
    pub fn add(&mut self, pair: &Pair) {
        let Some(machine) = pair.machine.filter(|_| pair.verdict == Verdict::Keep) else { return };
        let domain = registered_domain_of(pair);
        if domain.is_empty() {
            return;
        }
        if self.0.len() == MAX_SITES && !self.0.contains_key(&domain) {
            self.forget_smaller_half();
        }
        let site = self.0.entry(domain).or_default();
        site.pairs += 1;
        site.machine_sum += f64::from(machine);
        site.quality_sum += f64::from(pair.quality());
        if site.samples.keys().nth(SAMPLES_OF_EACH_SITE - 1).is_none_or(|last| pair.id < *last) {
            site.samples.insert(pair.id, SamplePair::of(pair));
            if site.samples.len() > SAMPLES_OF_EACH_SITE {
                site.samples.pop_last();
            }
        }
    }

    fn forget_smaller_half(&mut self) {
        let mut sites: Vec<_> = self.0.drain().collect();
        sites.sort_unstable_by(|(domain_a, a), (domain_b, b)| {
            b.pairs.cmp(&a.pairs).then(domain_a.cmp(domain_b))
        });
        self.0.extend(sites.into_iter().take(MAX_SITES / 2));
    }

    /// Chooses `count` sites by their share with the prior, and lists them by their plain share, the highest first.
    pub fn most_suspect(&self, count: usize) -> Vec<(&str, &MachineSite)> {
        let mut sites: Vec<_> = self.0.iter().map(|(domain, site)| (domain.as_str(), site)).collect();
        for prior_pairs in [PRIOR_PAIRS, 0.0] {
            sites.sort_unstable_by(|(domain_a, a), (domain_b, b)| {
                let by_share = b.share_with_prior(prior_pairs).total_cmp(&a.share_with_prior(prior_pairs));
                by_share.then(domain_a.cmp(domain_b))
            });
            sites.truncate(count);
        }
        sites
    }
}

#[cfg(test)]
mod tests {
    use bitextd_core::language::Lang;

    use super::*;

    fn add(sites: &mut MachineSites, host: &str, machine: f32, pairs: usize) {
        for number in 0..pairs {
            let mut pair = Pair::new("d".into(), Lang::DE, Lang::EN, format!("Ja {number}"), "Yes".into());
            pair.src_url = Some(format!("https://{host}/page").into());
            pair.set_machine_alone(machine);
            sites.add(&pair);
        }
    }

    #[test]
    fn a_large_machine_site_outlasts_and_outranks_any_number_of_sites_with_one_pair() {
        let mut sites = MachineSites::default();
        add(&mut sites, "de.games.example", 0.75, 50);
        add(&mut sites, "www.games.example", 0.25, 50);
        add(&mut sites, "ministry.example", 0.05, 500);
        (0..MAX_SITES + 10).for_each(|n| add(&mut sites, &format!("{n}.example"), 0.99, 1));
        assert!(sites.0.len() <= MAX_SITES);
        let [(domain, site)] = sites.most_suspect(1)[..] else { panic!("one was asked for") };
        assert_eq!((domain, site.pairs, site.machine_share()), ("games.example", 100, 0.5));
        assert_eq!(site.samples.len(), SAMPLES_OF_EACH_SITE);
    }
}
