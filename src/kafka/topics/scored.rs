//! Searches `scored`, which alone knows every published pair.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::PairId;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

use crate::kafka::client::TopicScanner;
use crate::kafka::topics::candidates::Ban;
use crate::settings::Topic;

/// The fields of an output record that say whose it is.
#[derive(Deserialize)]
pub struct PublishedPair<'a> {
    id: PairId,
    src_lang: Lang,
    tgt_lang: Lang,
    src_url: Option<Cow<'a, str>>,
    tgt_url: Option<Cow<'a, str>>,
}

impl<'a> PublishedPair<'a> {
    /// Returns `None` for a record that bitextd did not write.
    pub fn read(message: &'a BorrowedMessage<'_>) -> Option<PublishedPair<'a>> {
        serde_json::from_slice(message.payload()?).ok()
    }

    pub fn langs(&self) -> LangPair {
        LangPair::new(self.src_lang, self.tgt_lang)
    }
}

/// Finds the pairs between those offsets of `scored` that a ban covers.
pub fn find_banned_pairs(
    scanner: &TopicScanner,
    bans: &[Ban],
    starts: &[i64],
    ends: &[i64],
) -> Result<BTreeMap<LangPair, Vec<PairId>>> {
    let mut found = BTreeMap::<_, BTreeSet<_>>::new();
    scanner.scan_topic(Topic::Scored, starts, ends, |message| {
        if let Some(pair) = PublishedPair::read(message)
            && bans.iter().any(|ban| ban.covers(pair.id, [pair.src_url.as_deref(), pair.tgt_url.as_deref()]))
        {
            found.entry(pair.langs()).or_default().insert(pair.id);
        }
        Ok(())
    })?;
    Ok(found.into_iter().map(|(langs, ids)| (langs, ids.into_iter().collect())).collect())
}
