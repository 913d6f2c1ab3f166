//! The partners that links and URLs name for a page.

use hashbrown::HashMap;

use super::url_patterns::UrlPattern;
use crate::pages::address::key_of;
use crate::pages::signature::Signature;

/// A language switcher that leads more pages than this to one place leads to a front page.
const MOST_LINKS_TO_A_VERSION: usize = 3;

/// The pages in which partners are sought, by their URLs. A page is known by its place among them.
pub struct Directory {
    by_address: HashMap<u64, usize>,
    by_neutral_key: HashMap<u64, Vec<usize>>,
    /// For the key of each page that these offer as a version, those that do so.
    by_alternate: HashMap<u64, Vec<usize>>,
}

impl Directory {
    pub fn new(pages: &[&Signature]) -> Directory {
        let mut directory = Directory {
            by_address: HashMap::new(),
            by_neutral_key: HashMap::new(),
            by_alternate: HashMap::new(),
        };
        for (place, page) in pages.iter().enumerate() {
            directory.by_address.insert(key_of(&page.address), place);
            directory.by_neutral_key.entry(page.neutral_key).or_default().push(place);
            for key in &page.alternates {
                directory.by_alternate.entry(*key).or_default().push(place);
            }
        }
        directory
    }

    /// For each of the pages of one language, the partners that a link in either direction or its URL names.
    pub fn named_partners(&self, seekers: &[&Signature]) -> Vec<Vec<usize>> {
        let mut links_to: HashMap<u64, usize> = HashMap::new();
        for key in seekers.iter().flat_map(|page| &page.alternates) {
            *links_to.entry(*key).or_default() += 1;
        }
        let partners_of = |page: &&Signature| {
            let own_links = page.alternates.iter().filter(|key| links_to[*key] <= MOST_LINKS_TO_A_VERSION);
            let linked = own_links.filter_map(|key| self.by_address.get(key));
            let linking = self.by_alternate.get(&key_of(&page.address));
            let linking =
                linking.filter(|places| places.len() <= MOST_LINKS_TO_A_VERSION).into_iter().flatten();
            let twins = self.by_neutral_key.get(&page.neutral_key).into_iter().flatten();
            linked.chain(linking).chain(twins.take(MOST_LINKS_TO_A_VERSION)).copied().collect()
        };
        seekers.iter().map(partners_of).collect()
    }

    pub fn by_patterns(&self, page: &Signature, patterns: &[UrlPattern]) -> Vec<usize> {
        let addresses = patterns.iter().filter_map(|pattern| pattern.apply(&page.address));
        addresses.filter_map(|address| self.by_address.get(&key_of(&address)).copied()).collect()
    }
}
