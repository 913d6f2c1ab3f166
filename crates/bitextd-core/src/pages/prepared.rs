//! A page that is ready to be paired, and the input record that two such pages make.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use strum::{IntoStaticStr, VariantArray};

use super::extract::Extracted;
use super::page::{Failure, Page};
use super::settings::Settings;
use super::signature::{Signature, sign};
use crate::language::LangTag;
use crate::record::{Body, Document, Input, Provenance};

/// Why a page has no partner. It is stored, so a new reason goes at the end.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub enum UnpairedReason {
    NoText,
    UnknownLanguage,
    /// Its language is in none of the wanted pairs.
    OtherLanguage,
    /// A later crawl of its URL has taken its place.
    Replaced,
    /// An earlier crawl of its URL had the same text, and was paired.
    Repeated,
    NoPartner,
    /// It had to make room before its time was up.
    CrowdedOut,
    /// Its partner came after its text had gone from where it was kept.
    TextExpired,
}

impl UnpairedReason {
    pub fn code(self) -> &'static str {
        self.into()
    }
}

/// It is stored on its way to its site's other pages, so a change here is a change of format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PreparedPage {
    pub site: String,
    pub text: PageText,
    pub signature: Result<Signature, UnpairedReason>,
}

/// What a page gives to the record of a pair.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PageText {
    pub url: String,
    /// This is empty if the page cannot be paired.
    pub text: String,
    /// This is JSON.
    meta: Option<String>,
}

impl PreparedPage {
    /// Fails only for a page that passes a limit.
    pub fn from_page(page: &Page, settings: &Settings) -> Result<PreparedPage, Failure> {
        let extracted = Extracted::from_page(page, settings)?;
        let text = extracted.text();
        let signature = match extracted.language {
            _ if text.is_empty() => Err(UnpairedReason::NoText),
            None => Err(UnpairedReason::UnknownLanguage),
            Some(language) if !settings.wants_lang(language.tag.lang) => Err(UnpairedReason::OtherLanguage),
            Some(language) => Ok(sign(&extracted, language, &text)),
        };
        let text = PageText {
            url: page.url.clone(),
            text: if signature.is_ok() { text } else { String::new() },
            meta: page.meta.as_ref().map(|meta| meta.get().to_owned()),
        };
        Ok(PreparedPage { site: extracted.address.site().to_owned(), text, signature })
    }
}

/// The document pair of two pages. If either has a `meta`, the pair's holds both, as `src` and `tgt`.
pub fn pair_record([src, tgt]: [PageText; 2], tags: [LangTag; 2]) -> Input {
    let meta = (src.meta.is_some() || tgt.meta.is_some()).then(|| {
        let [src, tgt] = [&src, &tgt].map(|page| page.meta.as_deref().unwrap_or("null"));
        format!(r#"{{"src":{src},"tgt":{tgt}}}"#)
    });
    let id = format!("{} {}", src.url, tgt.url);
    let provenance = Provenance {
        src_url: Some(src.url.into()),
        tgt_url: Some(tgt.url.into()),
        meta: meta.and_then(|json| RawValue::from_string(json).ok()).map(Arc::from),
    };
    let body = Body::Documents { src: Document::Text(src.text), tgt: Document::Text(tgt.text) };
    Input::new(id.into(), tags, body, provenance)
}

/// Writes a pair of pages as an input record whose languages are bare codes. A script or a region, which few
/// readers expect there, stands beside them.
#[derive(Serialize)]
pub struct PairLine<'a> {
    #[serde(flatten)]
    record: Input,
    #[serde(skip_serializing_if = "Option::is_none")]
    src_tag: &'a Option<LangTag>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tgt_tag: &'a Option<LangTag>,
}

impl<'a> PairLine<'a> {
    pub fn of(pair: &'a Input) -> Self {
        let record = Input { src_tag: None, tgt_tag: None, ..pair.clone() };
        PairLine { record, src_tag: &pair.src_tag, tgt_tag: &pair.tgt_tag }
    }
}
