//! How many pages of each site wait, are paired, and have left unpaired, in bounded memory.

use std::collections::{BTreeMap, BTreeSet};

use bitextd_core::pages::{Changes, HeldPages, UnpairedReason};

use super::site_map::{SiteChoice, SiteMap, SiteSearch, SiteSize};

/// An example's URL is cut off after this many bytes.
const MAX_URL_BYTES: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct UnpairedPages {
    pub count: u64,
    /// The URL of the first of them.
    pub example: String,
}

#[derive(Clone, Debug, Default)]
pub struct SitePages {
    pub waiting: u64,
    pub paired: u64,
    pub unpaired_by_reason: BTreeMap<UnpairedReason, UnpairedPages>,
    /// The partition of the pair role in which its pages wait.
    partition: i32,
}

impl SitePages {
    pub fn unpaired(&self) -> u64 {
        self.unpaired_by_reason.values().map(|pages| pages.count).sum()
    }

    pub fn total(&self) -> u64 {
        self.waiting + self.paired + self.unpaired()
    }
}

impl SiteSize for SitePages {
    fn size(&self) -> u64 {
        self.total()
    }
}

/// The pages of all sites, the forgotten ones too.
#[derive(Clone, Copy, Debug, Default)]
pub struct PageTotals {
    pub waiting: u64,
    pub paired: u64,
    pub unpaired: u64,
}

#[derive(Default)]
pub struct PagesBySite {
    map: SiteMap<SitePages>,
    pub totals: PageTotals,
}

impl PagesBySite {
    pub fn count_waiting(&mut self, site: &str) {
        self.totals.waiting += 1;
        self.map.entry(site).waiting += 1;
    }

    pub fn count_paired(&mut self, site: &str, pages: u64) {
        self.totals.paired += pages;
        self.map.entry(site).paired += pages;
    }

    pub fn count_unpaired(&mut self, site: &str, url: &str, reason: UnpairedReason) {
        self.totals.unpaired += 1;
        let pages = self.map.entry(site).unpaired_by_reason.entry(reason).or_default();
        pages.count += 1;
        if pages.count == 1 {
            let end = url.floor_char_boundary(MAX_URL_BYTES);
            pages.example = format!("{}{}", &url[..end], if end < url.len() { "…" } else { "" });
        }
    }

    pub(super) fn add_changes(&mut self, partition: i32, held: &HeldPages, changes: &Changes) {
        for (site, pages) in &changes.paired_by_site {
            self.count_paired(site, *pages);
        }
        for page in &changes.unpaired {
            self.count_unpaired(&page.site, &page.url, page.reason);
        }
        let of_held_pages = changes.pages.iter().filter_map(|number| Some(&held.get(*number)?.site));
        let of_others = changes.unpaired.iter().map(|page| &page.site).chain(changes.paired_by_site.keys());
        self.set_waiting(partition, held, of_held_pages.chain(of_others).collect());
    }

    pub(super) fn restore(&mut self, partition: i32, held: &HeldPages) {
        self.give_up(&[partition]);
        let waiting = held.oldest_first().filter(|(_, page)| !page.is_paired());
        self.set_waiting(partition, held, waiting.map(|(_, page)| &page.site).collect());
    }

    /// The waiting pages of these partitions are now another process's.
    pub(super) fn give_up(&mut self, partitions: &[i32]) {
        for site in self.map.0.values_mut().filter(|site| partitions.contains(&site.partition)) {
            site.waiting = 0;
        }
    }

    fn set_waiting(&mut self, partition: i32, held: &HeldPages, sites: BTreeSet<&String>) {
        for name in sites {
            let site = self.map.entry(name);
            site.waiting = held.waiting_in_site(name) as u64;
            site.partition = partition;
        }
    }

    /// Chooses `count` sites each by their waiting, their unpaired and their paired pages.
    pub fn choose(&self, search: SiteSearch, count: usize) -> SiteChoice<SitePages> {
        let if_any = |pages: u64| (pages > 0).then_some(pages as f64);
        self.map.choose(
            search,
            |site| site.total() > 0,
            &[
                (count, &|site| if_any(site.waiting)),
                (count, &|site| if_any(site.unpaired())),
                (count, &|site| if_any(site.paired)),
            ],
        )
    }
}
