//! Sets aside the pages that are no partner for any other: stubs, and copies that were left untranslated.

use hashbrown::{HashMap, HashSet};

use crate::language::Lang;
use crate::pages::signature::Signature;

/// A paragraph that this many of a site's short pages have is none of their own.
const PAGES_WITH_A_NOTICE: usize = 3;
/// A stub has less than this share of its text to itself, and less than this width.
const MOST_OWN_SHARE: f32 = 0.25;
const MOST_OWN_WIDTH: f32 = 60.0;

/// Says for each page whether it may have a partner.
pub fn eligible_pages(pages: &[&Signature]) -> Vec<bool> {
    let mut pages_with: HashMap<u32, HashSet<u64>> = HashMap::new();
    // The languages that the site does keep under their codes. Elsewhere `/it/` and `/uk/` mean other things.
    let mut languages_in_urls: HashSet<Lang> = HashSet::new();
    for page in pages {
        for (hash, _) in &page.short_text {
            let holders = pages_with.entry(*hash).or_default();
            if holders.len() < PAGES_WITH_A_NOTICE {
                holders.insert(page.neutral_key);
            }
        }
        if page.named_languages.contains(&page.tag.lang) {
            languages_in_urls.insert(page.tag.lang);
        }
    }
    let is_stub = |page: &Signature| {
        let mut own = 0.0;
        let mut shared = 0.0;
        for (hash, width) in &page.short_text {
            *(if pages_with[hash].len() < PAGES_WITH_A_NOTICE { &mut own } else { &mut shared }) +=
                f32::from(*width);
        }
        own < MOST_OWN_WIDTH && own < MOST_OWN_SHARE * (own + shared)
    };
    let is_untranslated = |page: &Signature| {
        page.tag.lang.is_english()
            && page.misplaced_under().is_some_and(|lang| languages_in_urls.contains(&lang))
    };
    pages.iter().map(|page| !is_stub(page) && !is_untranslated(page)).collect()
}
