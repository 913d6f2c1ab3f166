//! Searches `scored`, which alone knows every published pair.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::PairId;
use bitextd_core::weigh::{BanCause, BanList, BannedPair, Site};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

use crate::kafka::client::TopicScanner;
use crate::settings::Topic;

/// The fields of an output record that say whose it is.
#[derive(Deserialize)]
pub struct PublishedPair<'a> {
    pub id: PairId,
    src_lang: Lang,
    tgt_lang: Lang,
    src_url: Option<Cow<'a, str>>,
    tgt_url: Option<Cow<'a, str>>,
}

impl<'a> PublishedPair<'a> {
    /// Returns `None` for a tombstone, and for a record that bitextd did not write.
    pub fn read(message: &'a BorrowedMessage<'_>) -> Option<PublishedPair<'a>> {
        serde_json::from_slice(message.payload()?).ok()
    }

    pub fn langs(&self) -> LangPair {
        LangPair::new(self.src_lang, self.tgt_lang)
    }

    /// The sites of the list that either URL is on.
    pub fn sites_among<'list>(&self, bans: &'list BanList) -> Vec<&'list Site> {
        self.src_url.iter().chain(&self.tgt_url).flat_map(|url| bans.sites_of_url(url)).collect()
    }
}

/// The published pairs that some bans cover.
#[derive(Default)]
pub struct CoveredPairs {
    by_langs: BTreeMap<LangPair, BTreeMap<PairId, BanCause>>,
    /// The banned sites that have any of the pairs.
    pub sites: BTreeSet<Site>,
}

impl CoveredPairs {
    /// Searches between those offsets of `scored`.
    pub fn find(scanner: &TopicScanner, bans: &BanList, starts: &[i64], ends: &[i64]) -> Result<Self> {
        let mut covered = CoveredPairs::default();
        if bans.is_empty() {
            return Ok(covered);
        }
        scanner.scan_topic(Topic::Scored, starts, ends, |message| {
            let Some(pair) = PublishedPair::read(message) else { return Ok(()) };
            let sites = pair.sites_among(bans);
            let cause_by_site = sites.first().map(|site| BanCause::Site(site.key()));
            for cause in bans.cause_of(pair.id).into_iter().chain(cause_by_site) {
                let known = covered.by_langs.entry(pair.langs()).or_default().entry(pair.id).or_default();
                *known = known.followed_by(cause);
            }
            covered.sites.extend(sites.into_iter().cloned());
            Ok(())
        })?;
        Ok(covered)
    }

    pub fn count(&self) -> usize {
        self.by_langs.values().map(BTreeMap::len).sum()
    }

    pub fn contains(&self, id: PairId) -> bool {
        self.by_langs.values().any(|pairs| pairs.contains_key(&id))
    }

    pub fn by_lang_pair(&self) -> impl Iterator<Item = (LangPair, Vec<BannedPair>)> {
        self.by_langs.iter().map(|(langs, pairs)| {
            (*langs, pairs.iter().map(|(&id, &cause)| BannedPair { id, cause }).collect())
        })
    }
}
