//! Counts the pages that results have come from. The id of a pair of pages is its two URLs.

use bitextd_core::record::Pair;
use bitextd_core::weigh::registered_domain_of;
use hashbrown::HashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::telemetry::PagesBySite;

/// Past this many the pages that were met are forgotten, and one that is met again counts again.
const MAX_REMEMBERED_PAGES: usize = 3_500_000;

#[derive(Default)]
pub struct PairedPages(HashSet<u64>);

impl PairedPages {
    pub fn count(&mut self, pair: &Pair, pages: &mut PagesBySite) {
        let Some(urls) = pair.src_url.as_deref().zip(pair.tgt_url.as_deref()) else { return };
        if pair.doc.strip_prefix(urls.0).and_then(|rest| rest.strip_prefix(' ')) != Some(urls.1) {
            return;
        }
        if self.0.len() >= MAX_REMEMBERED_PAGES {
            self.0.clear();
        }
        for url in [urls.0, urls.1] {
            if self.0.insert(xxh3_64(url.as_bytes())) {
                pages.count_paired(&registered_domain_of(pair), 1);
            }
        }
    }
}
