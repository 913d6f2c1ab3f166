//! The records of the `candidates` topic, which is what the score role says to the weigh role.
//!
//! A record is `btx`, a version byte and a postcard [`Head`]. After the head of some pairs, their
//! [`Row`]s follow to the end of the record. Those two types are the stored format: a change to
//! either is a new version, and the old one must still be read.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::learn::{TrainingPair, Version};
use bitextd_core::record::{Pair, PairId, Reason, Verdict};
use bitextd_core::score::Candidate;
use bitextd_core::score::phrase::Fingerprint;
use bitextd_core::weigh::{Site, Withdrawal};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

const MAGIC: &[u8] = b"btx";
const VERSION: u8 = 1;

/// What an operator takes back.
#[derive(Clone, Debug, PartialEq)]
pub enum Ban {
    Site(Site),
    /// In order.
    Pairs(Vec<PairId>),
}

impl Ban {
    pub fn covers(&self, id: PairId, urls: [Option<&str>; 2]) -> bool {
        match self {
            Ban::Site(site) => urls.into_iter().flatten().any(|url| site.covers(url)),
            Ban::Pairs(ids) => ids.binary_search(&id).is_ok(),
        }
    }

    pub fn withdrawal(&self) -> Withdrawal {
        match self {
            Ban::Site(site) => Withdrawal::Site(site.clone()),
            Ban::Pairs(ids) => Withdrawal::Pairs(ids.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Pairs that were found in `scored`, and that the ban which follows covers.
    Published { langs: LangPair, ids: Vec<PairId> },
    /// `searched` is how far each partition of `scored` was searched for those pairs.
    Ban { ban: Ban, searched: Vec<i64> },
    /// Forget what was learnt after this version.
    Rollback(Version),
}

#[derive(Debug)]
pub enum Record {
    /// Some of one input record's pairs. `entered` is that record's timestamp.
    Pairs {
        entered: Option<i64>,
        candidates: Vec<Candidate>,
    },
    Command(Command),
}

#[derive(Debug, PartialEq)]
pub enum Unreadable {
    Newer(u8),
    /// No release of bitextd wrote this.
    Foreign,
}

#[derive(Serialize, Deserialize)]
enum Head<'a> {
    Pairs {
        entered: Option<i64>,
        doc: &'a str,
        langs: [&'a str; 2],
        urls: [Option<&'a str>; 2],
        meta: Option<&'a str>,
    },
    Published {
        langs: LangPair,
        ids: Vec<[u8; 16]>,
    },
    BanSite {
        site: String,
        searched: Vec<i64>,
    },
    BanPairs {
        ids: Vec<[u8; 16]>,
        searched: Vec<i64>,
    },
    Rollback(Version),
}

#[derive(Serialize, Deserialize)]
struct Row<'a> {
    id: [u8; 16],
    texts: [&'a str; 2],
    sents: [Cow<'a, [u32]>; 2],
    reasons: Cow<'a, [Reason]>,
    score: f32,
    match_degree: Option<f32>,
    model: &'a str,
    provisional: bool,
    lesson: Cow<'a, Option<TrainingPair>>,
    fingerprint: Cow<'a, Option<Fingerprint>>,
    features: Cow<'a, Option<BTreeMap<String, f32>>>,
    tokens: [Cow<'a, Option<Vec<String>>>; 2],
    heads: [Cow<'a, Option<Vec<i32>>>; 2],
    links: Cow<'a, Option<Vec<(u16, u16)>>>,
    phrases: Cow<'a, Option<Vec<(String, String)>>>,
    domains: Cow<'a, BTreeMap<String, f32>>,
}

fn append(value: &impl Serialize, record: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, record).expect("every length is known, and a vector grows")
}

fn begin(head: &Head<'_>) -> Vec<u8> {
    append(head, [MAGIC, &[VERSION]].concat())
}

/// The start of a record of pairs: what `pair` shares with the others of its input record.
pub fn head_of(pair: &Pair, entered: Option<i64>) -> Vec<u8> {
    begin(&Head::Pairs {
        entered,
        doc: &pair.doc,
        langs: [pair.src_lang.as_str(), pair.tgt_lang.as_str()],
        urls: [pair.src_url.as_deref(), pair.tgt_url.as_deref()],
        meta: pair.meta.as_deref().map(RawValue::get),
    })
}

pub fn append_row(Candidate { pair, fingerprint, lesson }: &Candidate, record: Vec<u8>) -> Vec<u8> {
    let row = Row {
        id: pair.id.0,
        texts: [&pair.src, &pair.tgt],
        sents: [Cow::Borrowed(&pair.src_sents), Cow::Borrowed(&pair.tgt_sents)],
        reasons: Cow::Borrowed(&pair.reasons),
        score: pair.score,
        match_degree: pair.match_degree,
        model: &pair.model,
        provisional: pair.provisional,
        lesson: Cow::Borrowed(lesson),
        fingerprint: Cow::Borrowed(fingerprint),
        features: Cow::Borrowed(&pair.features),
        tokens: [&pair.src_tokens, &pair.tgt_tokens].map(Cow::Borrowed),
        heads: [&pair.src_heads, &pair.tgt_heads].map(Cow::Borrowed),
        links: Cow::Borrowed(&pair.links),
        phrases: Cow::Borrowed(&pair.phrases),
        domains: Cow::Borrowed(&pair.domains),
    };
    append(&row, record)
}

impl Command {
    pub fn encode(&self) -> Vec<u8> {
        let bytes = |ids: &[PairId]| ids.iter().map(|id| id.0).collect();
        begin(&match self.clone() {
            Command::Published { langs, ids } => Head::Published { langs, ids: bytes(&ids) },
            Command::Ban { ban: Ban::Site(site), searched } => {
                Head::BanSite { site: site.to_string(), searched }
            }
            Command::Ban { ban: Ban::Pairs(ids), searched } => Head::BanPairs { ids: bytes(&ids), searched },
            Command::Rollback(version) => Head::Rollback(version),
        })
    }

    /// `None` for anything else. Pairs are not decoded.
    pub fn decode(record: &[u8]) -> Option<Command> {
        Command::of(open(record).ok()?.0)
    }

    fn of(head: Head<'_>) -> Option<Command> {
        let ids = |all: Vec<[u8; 16]>| all.into_iter().map(PairId).collect();
        Some(match head {
            Head::Pairs { .. } => return None,
            Head::Published { langs, ids: all } => Command::Published { langs, ids: ids(all) },
            Head::BanSite { site, searched } => Command::Ban { ban: Ban::Site(site.parse().ok()?), searched },
            Head::BanPairs { ids: all, searched } => Command::Ban { ban: Ban::Pairs(ids(all)), searched },
            Head::Rollback(version) => Command::Rollback(version),
        })
    }
}

fn open(record: &[u8]) -> Result<(Head<'_>, &[u8]), Unreadable> {
    match record.strip_prefix(MAGIC) {
        Some([VERSION, rest @ ..]) => postcard::take_from_bytes(rest).map_err(|_| Unreadable::Foreign),
        // Text that happens to begin with the magic has a printable character next.
        Some([version @ ..b' ', ..]) if *version > VERSION => Err(Unreadable::Newer(*version)),
        _ => Err(Unreadable::Foreign),
    }
}

pub fn decode(record: &[u8]) -> Result<Record, Unreadable> {
    match open(record)? {
        (Head::Pairs { entered, doc, langs, urls, meta }, rows) => {
            decode_rows(doc, langs, urls, meta, rows).map(|candidates| Record::Pairs { entered, candidates })
        }
        (head, _) => Command::of(head).map(Record::Command),
    }
    .ok_or(Unreadable::Foreign)
}

fn decode_rows(
    doc: &str,
    langs: [&str; 2],
    urls: [Option<&str>; 2],
    meta: Option<&str>,
    mut rows: &[u8],
) -> Option<Vec<Candidate>> {
    let (src_lang, tgt_lang): (Lang, Lang) = (langs[0].parse().ok()?, langs[1].parse().ok()?);
    let (doc, [src_url, tgt_url]) = (Arc::<str>::from(doc), urls.map(|url| url.map(Arc::<str>::from)));
    let meta = meta.map(|json| RawValue::from_string(json.to_owned()).map(Arc::from)).transpose().ok()?;
    let (mut candidates, mut model) = (Vec::new(), Arc::<str>::default());
    while !rows.is_empty() {
        let row: Row<'_>;
        (row, rows) = postcard::take_from_bytes(rows).ok()?;
        if src_lang == tgt_lang || row.reasons.is_empty() != row.fingerprint.is_some() {
            return None;
        }
        if *model != *row.model {
            model = row.model.into();
        }
        let [src_sents, tgt_sents] = row.sents.map(Cow::into_owned);
        let [src_tokens, tgt_tokens] = row.tokens.map(Cow::into_owned);
        let [src_heads, tgt_heads] = row.heads.map(Cow::into_owned);
        let pair = Pair {
            id: PairId(row.id),
            doc: doc.clone(),
            src_lang,
            tgt_lang,
            src: row.texts[0].to_owned(),
            tgt: row.texts[1].to_owned(),
            src_sents,
            tgt_sents,
            verdict: if row.reasons.is_empty() { Verdict::Keep } else { Verdict::Drop },
            reasons: row.reasons.into_owned(),
            score: row.score,
            match_degree: row.match_degree,
            weight: None,
            rev: None,
            model: model.clone(),
            domains: row.domains.into_owned(),
            provisional: row.provisional,
            src_url: src_url.clone(),
            tgt_url: tgt_url.clone(),
            meta: meta.clone(),
            features: row.features.into_owned(),
            src_tokens,
            tgt_tokens,
            src_heads,
            tgt_heads,
            links: row.links.into_owned(),
            phrases: row.phrases.into_owned(),
        };
        candidates.push(Candidate {
            pair,
            fingerprint: row.fingerprint.into_owned(),
            lesson: row.lesson.into_owned(),
        });
    }
    Some(candidates)
}

/// About how long the pair's JSON is. It is exact, but for what the weigh role adds, wherever it
/// could come near `room`.
pub fn output_bytes(pair: &Pair, room: usize) -> usize {
    /// Names of fields, and numbers.
    const FIXED: usize = 400;
    /// A weight, a `rev`, a reason, and the message's key.
    const ADDED_LATER: usize = 112;
    /// A byte becomes at most `\u001f`.
    const WORST_ESCAPE: usize = 6;

    let urls = pair.src_url.iter().chain(&pair.tgt_url).map(|url| url.len()).sum::<usize>();
    let texts = pair.src.len() + pair.tgt.len() + pair.doc.len() + pair.model.len() + urls;
    let meta = pair.meta.as_ref().map_or(0, |meta| meta.get().len());
    let domains = pair.domains.keys().map(|name| name.len() + 16).sum::<usize>();
    let estimate = FIXED + texts + meta + domains + 4 * (pair.src_sents.len() + pair.tgt_sents.len());
    let explained = pair.features.is_some() || pair.src_tokens.is_some() || pair.tgt_tokens.is_some();
    if !explained && WORST_ESCAPE * estimate < room {
        return estimate;
    }
    ADDED_LATER + serde_json::to_vec(pair).expect("a pair is JSON").len()
}

#[cfg(test)]
mod tests;
