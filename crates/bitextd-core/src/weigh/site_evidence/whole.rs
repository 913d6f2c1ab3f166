//! The evidence of a whole corpus, in all its language pairs. Until a site has to be forgotten, the order in
//! which pairs are added changes nothing.

use super::table::SiteTable;
use super::tally::SitePair;

/// This many just fill a hash table of 2^21 places.
type Table = SiteTable<1_835_008>;

#[derive(Default)]
pub struct SiteEvidence {
    by_site: Table,
    by_site_and_langs: Table,
}

impl SiteEvidence {
    pub fn add_kept(&mut self, pair: &SitePair) {
        self.by_site.add(pair.site, pair.tally());
        self.by_site_and_langs.add(pair.site_in_langs, pair.tally());
    }

    /// The `machine` of a pair, once all kept pairs have been added.
    pub fn machine_of(&self, pair: &SitePair, is_kept: bool) -> f32 {
        let same_langs = self.by_site_and_langs.tally(pair.site_in_langs);
        pair.machine_among(self.by_site.tally(pair.site), same_langs, is_kept)
    }

    pub fn bytes(&self) -> usize {
        self.by_site.slots.allocation_size() + self.by_site_and_langs.slots.allocation_size()
    }
}
