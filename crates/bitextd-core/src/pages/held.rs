//! The pages that are held for their partners, site by site. A batch and the daemon both pair through this.
//!
//! It holds signatures alone. The caller numbers the pages in the order of their arrival, keeps their text
//! under those numbers, and says what time it is. Every page is waiting or paired until it leaves.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::address::key_of;
use super::matching::{Match, is_sure_pair, match_site};
use super::prepared::{PreparedPage, UnpairedReason};
use super::settings::Settings;
use super::signature::Signature;
use crate::language::{LangPair, LangTag};

/// No more pages than this are tried for a sure pair, so that a page costs the same in any site.
const MOST_TWINS_TRIED: usize = 256;

pub type PageNumber = i64;

/// Two pages, in the order of their language pair.
pub type PagePair = [PageNumber; 2];

/// The daemon stores this, so a change here is a change of format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HeldPage {
    pub url: String,
    pub site: String,
    /// This is in milliseconds since 1970.
    pub arrived: u64,
    /// A page that has had a partner always has one here, though that may have left since.
    partners: Vec<PageNumber>,
    signature: Signature,
}

impl HeldPage {
    pub fn tag(&self) -> LangTag {
        self.signature.tag
    }

    /// The length of its text, in Latin letters.
    pub fn width(&self) -> usize {
        self.signature.width as usize
    }

    pub fn is_paired(&self) -> bool {
        !self.partners.is_empty()
    }
}

/// A page that has left with no partner.
#[derive(Clone, Debug, PartialEq)]
pub struct Unpaired {
    pub url: String,
    pub site: String,
    pub tag: Option<LangTag>,
    pub reason: UnpairedReason,
}

/// What has happened since it was last asked for.
#[derive(Default)]
pub struct Changes {
    /// The pages that have come, gone or found a partner.
    pub pages: BTreeSet<PageNumber>,
    /// How many pages of each site have found their first partner.
    pub paired_by_site: HashMap<String, u64>,
    pub unpaired: Vec<Unpaired>,
}

impl Changes {
    /// How many pages of all sites have found their first partner.
    pub fn paired(&self) -> u64 {
        self.paired_by_site.values().sum()
    }
}

#[derive(Default)]
struct SiteIndex {
    by_crawl_key: HashMap<u64, PageNumber>,
    by_twin_key: BTreeSet<(u64, PageNumber)>,
    waiting: usize,
}

pub struct HeldPages {
    settings: Settings,
    pages: BTreeMap<PageNumber, HeldPage>,
    sites: HashMap<String, SiteIndex>,
    waiting: usize,
    changes: Changes,
}

impl HeldPages {
    pub fn new(settings: Settings) -> Self {
        HeldPages {
            settings,
            pages: BTreeMap::new(),
            sites: HashMap::new(),
            waiting: 0,
            changes: Changes::default(),
        }
    }

    /// Takes stored pages back. That counts as no change.
    pub fn restore(settings: Settings, pages: BTreeMap<PageNumber, HeldPage>) -> Self {
        let mut held = HeldPages::new(settings);
        for (number, page) in pages {
            held.insert(number, page);
        }
        held
    }

    pub fn get(&self, number: PageNumber) -> Option<&HeldPage> {
        self.pages.get(&number)
    }

    pub fn oldest_first(&self) -> impl ExactSizeIterator<Item = (PageNumber, &HeldPage)> {
        self.pages.iter().map(|(number, page)| (*number, page))
    }

    pub fn count_in_site(&self, site: &str) -> usize {
        self.sites.get(site).map_or(0, |index| index.by_crawl_key.len())
    }

    /// How many of the pages have had no partner yet.
    pub fn waiting(&self) -> usize {
        self.waiting
    }

    pub fn waiting_in_site(&self, site: &str) -> usize {
        self.sites.get(site).map_or(0, |index| index.waiting)
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Holds the page in place of any earlier crawl of its URL. Returns false if it has left at once.
    pub fn add(&mut self, number: PageNumber, page: PreparedPage, arrived: u64) -> bool {
        let PreparedPage { site, text, signature } = page;
        let url = text.url;
        let signature = match signature {
            Ok(signature) => signature,
            Err(reason) => {
                self.changes.unpaired.push(Unpaired { url, site, tag: None, reason });
                return false;
            }
        };
        // One URL may serve several languages, by a cookie or a header, and those do not replace each other.
        if let Some(&earlier) =
            self.sites.get(&site).and_then(|index| index.by_crawl_key.get(&crawl_key(&signature)))
        {
            let held = &self.pages[&earlier];
            // A copy that is past half of its wait might leave just before this crawl's other pages come.
            let is_fresh = arrived.saturating_sub(held.arrived) <= 1000 * self.settings.wait_seconds / 2;
            if is_fresh
                && held.signature.text_hash == signature.text_hash
                && self.partners_of(held).next().is_some()
            {
                let reason = UnpairedReason::Repeated;
                self.changes.unpaired.push(Unpaired { url, site, tag: Some(signature.tag), reason });
                return false;
            }
            self.release(earlier, UnpairedReason::Replaced);
        }
        self.insert(number, HeldPage { url, site, arrived, partners: Vec::new(), signature });
        self.changes.pages.insert(number);
        true
    }

    /// Lets a page go. The reason counts only if it has had no partner.
    pub fn release(&mut self, number: PageNumber, reason: UnpairedReason) {
        let Some(page) = self.pages.remove(&number) else { return };
        if let Some(index) = self.sites.get_mut(&page.site) {
            index.waiting -= usize::from(!page.is_paired());
            index.by_crawl_key.remove(&crawl_key(&page.signature));
            for key in twin_keys(&page.signature) {
                index.by_twin_key.remove(&(key, number));
            }
            if index.by_crawl_key.is_empty() {
                self.sites.remove(&page.site);
            }
        }
        self.changes.pages.insert(number);
        if !page.is_paired() {
            self.waiting -= 1;
            self.changes.unpaired.push(Unpaired {
                tag: Some(page.tag()),
                url: page.url,
                site: page.site,
                reason,
            });
        }
    }

    /// The pairs of one page that need not wait for the rest of its site.
    pub fn sure_pairs_of(&self, number: PageNumber) -> Vec<PagePair> {
        let Some(page) = self.pages.get(&number) else { return Vec::new() };
        let index = &self.sites[&page.site];
        let keys = [page.signature.neutral_key].into_iter().chain(page.signature.alternates.iter().copied());
        let with_key = |key| index.by_twin_key.range((key, PageNumber::MIN)..=(key, PageNumber::MAX));
        let others: BTreeSet<PageNumber> =
            keys.flat_map(with_key).take(MOST_TWINS_TRIED).map(|(_, other)| *other).collect();
        let sure_pair = |other: PageNumber| {
            let langs = LangPair::new(page.tag().lang, self.pages[&other].tag().lang);
            let (first, second) = langs.order(page.tag().lang, number, other);
            let is_sure = self.settings.wants_pair(langs)
                && self.is_free([first, second])
                && is_sure_pair(&self.pages[&first].signature, &self.pages[&second].signature);
            is_sure.then_some([first, second])
        };
        others.into_iter().filter_map(sure_pair).collect()
    }

    /// All further pairs of a site, judged by all that is held of it.
    pub fn pairs_in_site(&self, site: &str) -> Vec<PagePair> {
        let Some(index) = self.sites.get(site) else { return Vec::new() };
        let mut numbers: Vec<PageNumber> = index.by_crawl_key.values().copied().collect();
        numbers.sort_unstable();
        let pages: Vec<&HeldPage> = numbers.iter().map(|number| &self.pages[number]).collect();
        let mut earlier = Vec::new();
        for (first, page) in pages.iter().enumerate() {
            for second in page.partners.iter().filter_map(|partner| numbers.binary_search(partner).ok()) {
                if LangPair::new(page.tag().lang, pages[second].tag().lang).first == page.tag().lang {
                    earlier.push(Match { first, second });
                }
            }
        }
        let signatures: Vec<&Signature> = pages.iter().map(|page| &page.signature).collect();
        let matches = match_site(&signatures, &earlier, &self.settings);
        matches.into_iter().map(|Match { first, second }| [numbers[first], numbers[second]]).collect()
    }

    /// Records a pair, and gives its two languages. Returns `None` if either page has left or has found
    /// another partner since the pair was proposed.
    pub fn bind(&mut self, [first, second]: PagePair) -> Option<[LangTag; 2]> {
        if !self.is_free([first, second]) {
            return None;
        }
        for (number, partner) in [(first, second), (second, first)] {
            let mut partners = self.pages[&number].partners.clone();
            if partners.is_empty() {
                self.waiting -= 1;
                let site = self.pages[&number].site.as_str();
                *self.changes.paired_by_site.entry_ref(site).or_default() += 1;
                self.sites.entry_ref(site).and_modify(|index| index.waiting -= 1);
            }
            partners.retain(|earlier| self.pages.contains_key(earlier));
            partners.push(partner);
            self.pages.get_mut(&number)?.partners = partners;
            self.changes.pages.insert(number);
        }
        Some([first, second].map(|number| self.pages[&number].tag()))
    }

    fn is_free(&self, [first, second]: PagePair) -> bool {
        let Some((first, second)) = self.pages.get(&first).zip(self.pages.get(&second)) else { return false };
        self.partners_of(first).all(|partner| partner.tag().lang != second.tag().lang)
            && self.partners_of(second).all(|partner| partner.tag() != first.tag())
    }

    /// The partners that are still held. One that has left, or was crawled anew, frees its place.
    fn partners_of<'a>(&'a self, page: &'a HeldPage) -> impl Iterator<Item = &'a HeldPage> {
        page.partners.iter().filter_map(|partner| self.pages.get(partner))
    }

    fn insert(&mut self, number: PageNumber, page: HeldPage) {
        let index = self.sites.entry_ref(page.site.as_str()).or_default();
        index.by_crawl_key.insert(crawl_key(&page.signature), number);
        index.by_twin_key.extend(twin_keys(&page.signature).map(|key| (key, number)));
        index.waiting += usize::from(!page.is_paired());
        self.waiting += usize::from(!page.is_paired());
        self.pages.insert(number, page);
    }
}

/// Two crawls of one page share this.
fn crawl_key(signature: &Signature) -> u64 {
    key_of(&format!("{} {}", signature.tag.lang, signature.address))
}

/// The keys under which a page's versions look for it: that of a link to it, and that of its URL with no language.
fn twin_keys(signature: &Signature) -> [u64; 2] {
    [key_of(&signature.address), signature.neutral_key]
}
