//! What is known of each site's pairs, in bounded memory: verdicts, machine translation, templates and samples.
//!
//! A pair counts for its host and for its registered domain. So a site's figures are of a name that `withdraw`
//! takes, and an owner with a thousand small hosts shows as well as one bad host of a good owner.

use std::cmp::Reverse;
use std::sync::Arc;

use bitextd_core::public_suffix::registered_domain;
use bitextd_core::record::{Flag, Reason, TYPICAL_MACHINE, Verdict};
use xxhash_rust::xxh3::xxh3_64;

use super::kept_means::KeptMeans;
use super::sample_pair::{SampleDraw, SamplePair};
use super::site_map::{Ranking, SiteChoice, SiteMap, SiteSearch, SiteSize};
use super::templates::Templates;
use super::verdict_counts::VerdictCounts;

/// A site is ranked as if it had this many more average pairs, so that one that lost its only pair does not
/// crowd out one that lost nine hundred of a thousand.
const PRIOR_PAIRS: f64 = 20.0;
/// Past this much quoted text, the smaller sites lose theirs until half of it is free.
const MAX_QUOTED_BYTES: usize = 32 << 20;

/// The pairs that are quoted of a site.
#[derive(Clone, Debug, Default)]
pub struct SiteQuotes {
    pub kept: SampleDraw<4>,
    pub dropped: SampleDraw<4>,
    pub templates: Templates,
}

impl SiteQuotes {
    fn bytes(&self) -> usize {
        let samples = self.kept.samples().chain(self.dropped.samples()).map(SamplePair::bytes);
        samples.chain(self.templates.largest_first().iter().map(|template| template.bytes())).sum()
    }
}

/// The hosts that a site's pairs have come from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Hosts {
    #[default]
    None,
    Itself,
    /// This has the hash of the subdomain, whose own figures say the same.
    OneSubdomain(u64),
    Several,
}

#[derive(Clone, Debug, Default)]
pub struct SiteFigures {
    pub verdicts: VerdictCounts,
    pub means: KeptMeans,
    reasons: [u32; Reason::ALL.len()],
    flags: [u32; Flag::ALL.len()],
    hosts: Hosts,
    pub quotes: SiteQuotes,
}

impl SiteSize for SiteFigures {
    fn size(&self) -> u64 {
        self.verdicts.total()
    }
}

impl SiteFigures {
    /// The most common reason comes first.
    pub fn reasons(&self) -> Vec<(Reason, u64)> {
        let counted = Reason::ALL.into_iter().zip(self.reasons.map(u64::from));
        let mut reasons: Vec<_> = counted.filter(|(_, count)| *count > 0).collect();
        reasons.sort_by_key(|(_, count)| Reverse(*count));
        reasons
    }

    pub fn flags(&self) -> impl Iterator<Item = (Flag, u64)> {
        Flag::ALL.into_iter().zip(self.flags.map(u64::from)).filter(|(_, count)| *count > 0)
    }

    pub fn template_pairs(&self) -> u64 {
        self.reasons[Reason::Template as usize].into()
    }

    pub fn has_several_hosts(&self) -> bool {
        self.hosts == Hosts::Several
    }

    /// Gives the bytes that it has newly quoted.
    fn add(&mut self, sample: &Arc<SamplePair>, host: Hosts) -> usize {
        self.hosts = if self.hosts == Hosts::None || self.hosts == host { host } else { Hosts::Several };
        self.verdicts.count(sample.facts.verdict);
        self.means.add(&sample.facts);
        let count_at = |counts: &mut [u32], index: usize| {
            if let Some(count) = counts.get_mut(index) {
                *count = count.saturating_add(1);
            }
        };
        sample.reasons.iter().for_each(|reason| count_at(&mut self.reasons, *reason as usize));
        sample.flags.iter().for_each(|flag| count_at(&mut self.flags, *flag as usize));
        if sample.reasons.contains(&Reason::Template) {
            return self.quotes.templates.add(sample);
        }
        let draw = if sample.facts.verdict == Verdict::Keep {
            &mut self.quotes.kept
        } else {
            &mut self.quotes.dropped
        };
        if draw.offer(sample) { sample.bytes() } else { 0 }
    }
}

/// What makes a site stand out.
#[derive(Clone, Copy)]
pub enum Notable {
    LowKeepRate,
    MachineTranslation,
    Templates,
    Size,
}

#[derive(Default)]
pub struct Sites {
    map: SiteMap<SiteFigures>,
    verdicts: VerdictCounts,
    /// This may be too high, since it does not fall when a quote is replaced.
    quoted_bytes: usize,
}

impl Sites {
    pub fn add(&mut self, sample: &Arc<SamplePair>) {
        let host = sample.host.as_str();
        if host.is_empty() {
            return;
        }
        self.verdicts.count(sample.facts.verdict);
        self.quoted_bytes += self.map.entry(host).add(sample, Hosts::Itself);
        if let Some(domain) = registered_domain(host).filter(|domain| *domain != host) {
            self.quoted_bytes +=
                self.map.entry(domain).add(sample, Hosts::OneSubdomain(xxh3_64(host.as_bytes())));
        }
        if self.quoted_bytes > MAX_QUOTED_BYTES {
            self.forget_quotes_of_smaller_sites();
        }
    }

    fn forget_quotes_of_smaller_sites(&mut self) {
        let mut sites = Vec::from_iter(&mut self.map.0);
        sites.sort_unstable_by_key(|(name, site)| (Reverse(site.size()), *name));
        self.quoted_bytes = 0;
        for (_, site) in sites {
            if self.quoted_bytes > MAX_QUOTED_BYTES / 2 {
                site.quotes = SiteQuotes::default();
            }
            self.quoted_bytes += site.quotes.bytes();
        }
    }

    /// Chooses so many sites for each way of standing out.
    pub fn choose(&self, search: SiteSearch, wanted: &[(Notable, usize)]) -> SiteChoice<SiteFigures> {
        let mean_drop_rate = self.verdicts.dropped as f64 / self.verdicts.total() as f64;
        let drop_rate = |site: &SiteFigures| {
            Some(
                (site.verdicts.dropped as f64 + PRIOR_PAIRS * mean_drop_rate)
                    / (site.size() as f64 + PRIOR_PAIRS),
            )
        };
        let machine = |site: &SiteFigures| site.means.machine_with_prior(PRIOR_PAIRS, TYPICAL_MACHINE.into());
        let templates = |site: &SiteFigures| Some(site.template_pairs() as f64).filter(|pairs| *pairs > 0.0);
        let size = |site: &SiteFigures| Some(site.size() as f64);
        let ranking = |&(notable, count): &(Notable, usize)| -> Ranking<SiteFigures> {
            match notable {
                Notable::LowKeepRate => (count, &drop_rate),
                Notable::MachineTranslation => (count, &machine),
                Notable::Templates => (count, &templates),
                Notable::Size => (count, &size),
            }
        };
        let says_something_new = |site: &SiteFigures| !matches!(site.hosts, Hosts::OneSubdomain(_));
        self.map.choose(search, says_something_new, &Vec::from_iter(wanted.iter().map(ranking)))
    }
}

#[cfg(test)]
mod tests {
    use bitextd_core::language::Lang;
    use bitextd_core::record::Pair;

    use super::*;
    use crate::telemetry::site_map::MAX_SITES;

    fn add(sites: &mut Sites, host: &str, pairs: usize, change: impl Fn(&mut Pair)) {
        for number in 0..pairs {
            let mut pair = Pair::new("d".into(), Lang::DE, Lang::EN, format!("Ja {number}"), "Yes".into());
            pair.src_url = Some(format!("https://{host}/page").into());
            change(&mut pair);
            sites.add(&Arc::new(SamplePair::of(&pair)));
        }
    }

    fn drop_it(pair: &mut Pair) {
        pair.reject(Reason::LowScore);
    }

    fn names(choice: &SiteChoice<SiteFigures>) -> Vec<&str> {
        choice.sites.iter().map(|(name, _)| name.as_str()).collect()
    }

    #[test]
    fn a_large_bad_host_outlasts_and_outranks_any_number_of_sites_with_one_pair() {
        let mut sites = Sites::default();
        add(&mut sites, "Bad.large.example", 100, |_| {});
        add(&mut sites, "bad.large.example", 900, drop_it);
        add(&mut sites, "good.large.example", 50_000, |_| {});
        (0..3 * MAX_SITES).for_each(|n| add(&mut sites, &format!("{n}.example"), 1, drop_it));
        assert!(sites.map.0.len() <= MAX_SITES);
        let worst = sites.choose(SiteSearch::ALL, &[(Notable::LowKeepRate, 1)]);
        assert_eq!(names(&worst), ["bad.large.example"]);
        assert_eq!(worst.sites[0].1.reasons(), [(Reason::LowScore, 900)]);
    }

    #[test]
    fn an_owner_of_many_small_machine_translated_hosts_shows_as_one_site() {
        let mut sites = Sites::default();
        for n in 0..100 {
            add(&mut sites, &format!("{n}.games.example"), 5, |pair| pair.set_machine_alone(0.75));
            add(&mut sites, &format!("{n}.example"), 1, |pair| pair.set_machine_alone(0.99));
        }
        add(&mut sites, "ministry.example", 500, |pair| pair.set_machine_alone(0.05));
        let suspect = sites.choose(SiteSearch::ALL, &[(Notable::MachineTranslation, 1)]);
        let [(name, site)] = &suspect.sites[..] else { panic!("one was asked for") };
        assert_eq!((&**name, site.size(), site.means.machine()), ("games.example", 500, Some(0.75)));
        assert!(site.has_several_hosts() && site.quotes.kept.samples().count() == 4);
    }

    #[test]
    fn a_search_finds_any_site_and_a_domain_with_one_host_is_not_listed_twice() {
        let mut sites = Sites::default();
        for (host, pairs) in [("www.small.example", 1), ("large.example", 9), ("read.example", 2)] {
            add(&mut sites, host, pairs, |_| {});
        }
        let search = SiteSearch { text: "small", is_pinned: &|name| name == "read.example" };
        assert_eq!(
            names(&sites.choose(search, &[(Notable::Size, 5)])),
            ["read.example", "www.small.example"]
        );
    }

    #[test]
    fn long_text_from_many_sites_is_bounded_and_the_largest_keeps_its_samples() {
        let mut sites = Sites::default();
        add(&mut sites, "large.example", 9, |_| {});
        for n in 0..3000 {
            add(&mut sites, &format!("{n}.example"), 2, |pair| pair.tgt = "long ".repeat(2000));
        }
        assert!(sites.map.0.values().map(|site| site.quotes.bytes()).sum::<usize>() <= MAX_QUOTED_BYTES);
        assert_eq!(sites.map.0["large.example"].quotes.kept.samples().count(), 4);
    }
}
