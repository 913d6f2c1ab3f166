//! Writes scored pairs as records of `candidates`, and reads any record back.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::language::LangTag;
use bitextd_core::record::{Flag, Pair, PairId, Verdict, quality_of};
use bitextd_core::score::Candidate;
use serde_json::value::RawValue;

use super::command::Command;
use super::stored::{
    DecodeError, Extension, OpenRecord, StoredHead, StoredPair, StoredPairs, append_extended, begin_record,
    open_record,
};

#[derive(Debug)]
pub enum CandidatesRecord {
    /// Some of one input record's pairs. `entered` is that record's timestamp.
    Pairs {
        entered: Option<i64>,
        candidates: Vec<Candidate>,
    },
    Command(Command),
}

/// Starts a record of pairs with what `pair` shares with the others of its input record.
pub fn encode_head(pair: &Pair, entered: Option<i64>) -> Vec<u8> {
    // Every release reads a whole tag as its language, so script and region need no field of their own.
    let tags = pair.tags().map(|tag| tag.to_string());
    let head = StoredHead::Pairs {
        entered,
        doc: &pair.doc,
        langs: [&tags[0], &tags[1]],
        urls: [pair.src_url.as_deref(), pair.tgt_url.as_deref()],
        meta: pair.meta.as_deref().map(RawValue::get),
    };
    let settings = pair.settings.as_ref().map(|json| Extension::Settings(json.get().into()));
    begin_record(settings.as_slice(), &head)
}

pub fn append_pair(
    Candidate { pair, fingerprint, cap_keys, training_pair: lesson }: &Candidate,
    record: Vec<u8>,
) -> Vec<u8> {
    let stored = StoredPair {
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
    let mut extensions = Vec::from_iter(cap_keys.clone().map(Extension::CapKeys));
    extensions.extend(pair.machine_alone.map(Extension::MachineAlone));
    extensions.extend((!pair.flags.is_empty()).then(|| Extension::Flags(pair.flags.clone())));
    append_extended(&extensions, &stored, record)
}

pub fn decode_record(record: &[u8]) -> Result<CandidatesRecord, DecodeError> {
    let OpenRecord { head, head_extensions, pairs } = open_record(record)?;
    match head {
        StoredHead::Pairs { entered, doc, langs, urls, meta } => {
            let settings = match &head_extensions[..] {
                [Extension::Settings(json)] => Some(json.as_str()),
                _ => None,
            };
            let candidates = decode_pairs(doc, langs, urls, [meta, settings], pairs)?;
            Ok(CandidatesRecord::Pairs { entered, candidates })
        }
        head => Command::from_head(head).map(CandidatesRecord::Command).ok_or(DecodeError::Foreign),
    }
}

/// A pair that the score role could not have written makes the record a foreign one.
fn decode_pairs(
    doc: &str,
    langs: [&str; 2],
    urls: [Option<&str>; 2],
    [meta, settings]: [Option<&str>; 2],
    mut pairs: StoredPairs<'_>,
) -> Result<Vec<Candidate>, DecodeError> {
    let src_tag: LangTag = langs[0].parse().map_err(|_| DecodeError::Foreign)?;
    let tgt_tag: LangTag = langs[1].parse().map_err(|_| DecodeError::Foreign)?;
    let doc = Arc::<str>::from(doc);
    let [src_url, tgt_url] = urls.map(|url| url.map(Arc::<str>::from));
    let meta = meta.map(decode_json).transpose()?;
    let settings = settings.map(decode_json).transpose()?;
    let mut candidates = Vec::new();
    let mut model = Arc::<str>::default();
    while let Some((stored, extensions)) = pairs.read_next()? {
        if src_tag == tgt_tag || stored.reasons.is_empty() != stored.fingerprint.is_some() {
            return Err(DecodeError::Foreign);
        }
        if *model != *stored.model {
            model = stored.model.into();
        }
        let [src_sents, tgt_sents] = stored.sents.map(Cow::into_owned);
        let [src_tokens, tgt_tokens] = stored.tokens.map(Cow::into_owned);
        let [src_heads, tgt_heads] = stored.heads.map(Cow::into_owned);
        let pair = Pair {
            id: PairId(stored.id),
            doc: doc.clone(),
            src_lang: src_tag.lang,
            tgt_lang: tgt_tag.lang,
            src_tag: src_tag.if_specific(),
            tgt_tag: tgt_tag.if_specific(),
            src: stored.texts[0].to_owned(),
            tgt: stored.texts[1].to_owned(),
            src_sents,
            tgt_sents,
            verdict: if stored.reasons.is_empty() { Verdict::Keep } else { Verdict::Drop },
            reasons: stored.reasons.into_owned(),
            flags: Vec::new(),
            score: stored.score,
            machine: None,
            quality: Some(quality_of(stored.score, None)),
            machine_alone: None,
            match_degree: stored.match_degree,
            weight: None,
            rev: None,
            model: model.clone(),
            domains: stored.domains.into_owned(),
            provisional: stored.provisional,
            settings: settings.clone(),
            src_url: src_url.clone(),
            tgt_url: tgt_url.clone(),
            meta: meta.clone(),
            features: stored.features.into_owned(),
            src_tokens,
            tgt_tokens,
            src_heads,
            tgt_heads,
            links: stored.links.into_owned(),
            phrases: stored.phrases.into_owned(),
        };
        let mut candidate = Candidate::new(pair, stored.fingerprint.into_owned());
        candidate.training_pair = stored.lesson.into_owned();
        for extension in extensions {
            match extension {
                Extension::CapKeys(keys) => candidate.cap_keys = Some(keys),
                Extension::MachineAlone(machine) => candidate.pair.set_machine_alone(machine),
                Extension::Flags(flags) if flags.contains(&Flag::Unknown) => {
                    return Err(DecodeError::UnknownAddition);
                }
                Extension::Flags(flags) => candidate.pair.flags = flags,
                Extension::Settings(_) => return Err(DecodeError::Foreign),
            }
        }
        candidates.push(candidate);
    }
    Ok(candidates)
}

fn decode_json(json: &str) -> Result<Arc<RawValue>, DecodeError> {
    RawValue::from_string(json.to_owned()).map(Arc::from).map_err(|_| DecodeError::Foreign)
}

#[cfg(test)]
mod tests;
