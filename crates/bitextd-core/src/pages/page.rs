//! A page as it was crawled, and its JSON record.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::value::RawValue;

use crate::language::LangTag;
use crate::record::{Fault, Invalid, Limits};

/// What is wrong with a page, and its cause in words.
pub type Failure = (Fault, String);

/// A URL goes into every pair of its page, and two of them make a record's id.
const MAX_URL_BYTES: usize = 2040;

#[derive(Clone, Debug, Serialize)]
pub struct Page {
    pub url: String,
    #[serde(flatten)]
    pub content: Content,
    /// What the crawler or the server took the language for. It is only a hint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lang: Option<LangTag>,
    /// This may be any JSON, and is on one line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meta: Option<Box<RawValue>>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Content {
    Html(String),
    /// Text that is already extracted, a paragraph a line.
    Text(String),
}

impl Content {
    pub fn as_str(&self) -> &str {
        let (Content::Html(content) | Content::Text(content)) = self;
        content
    }
}

impl Page {
    pub fn new(url: String, content: Content, lang: Option<LangTag>) -> Result<Page, Failure> {
        if url.trim().is_empty() {
            return Err((Fault::BadField, "the page's URL is empty".into()));
        }
        if url.len() > MAX_URL_BYTES {
            return Err((Fault::OverLimit, format!("the page's URL is longer than {MAX_URL_BYTES} bytes")));
        }
        Ok(Page { url, content, lang, meta: None })
    }

    /// Reads one JSON record. `origin` says where it came from.
    pub fn parse(bytes: &[u8], origin: &str, limits: &Limits) -> Result<Page, Invalid> {
        let page = limits.check_record_bytes(bytes.len()).map_err(|cause| (Fault::OverLimit, cause));
        let page = page.and_then(|()| Page::from_fields(&fields_of(bytes)?));
        page.map_err(|(fault, error)| Invalid::new(origin, fault, error))
    }

    /// Whether a JSON record is meant as a page, and not as a pair.
    pub fn is_meant_by(bytes: &[u8]) -> bool {
        // This is asked of every record, and few pairs have either key.
        let may_have = |key: &[u8]| memchr::memmem::find(bytes, key).is_some();
        if !may_have(br#""url""#) && !may_have(br#""html""#) {
            return false;
        }
        fields_of(bytes).is_ok_and(|fields| {
            let has = |name: &str| fields.contains_key(name);
            (has("html") || has("url") && has("text"))
                && !["src", "tgt", "src_doc", "tgt_doc", "translation"].into_iter().any(has)
        })
    }

    fn from_fields(fields: &Fields) -> Result<Page, Failure> {
        let string = |name: &str| {
            let value = fields.get(name).map(|json| serde_json::from_str::<String>(json.get())).transpose();
            value.map_err(|error| {
                (Fault::BadField, format!("{name:?} must be a string of valid text: {error}"))
            })
        };
        let content = match string("html")? {
            Some(html) => Some(Content::Html(html)),
            None => string("text")?.map(Content::Text),
        };
        let Some((url, content)) = string("url")?.zip(content) else {
            return Err((Fault::BadField, r#"a page needs "url", and "html" or "text""#.into()));
        };
        // A hint that names no language, such as "unknown", is no reason to lose the page.
        let lang = string("lang")?.and_then(|code| code.parse().ok());
        // JSON has line ends only between its tokens, so they can become spaces.
        let one_line = |json: &&RawValue| RawValue::from_string(json.get().replace(['\n', '\r'], " ")).ok();
        Ok(Page { meta: fields.get("meta").and_then(one_line), ..Page::new(url, content, lang)? })
    }
}

/// The fields of a JSON object that are not null, not yet decoded.
type Fields<'a> = BTreeMap<String, &'a RawValue>;

fn fields_of(bytes: &[u8]) -> Result<Fields<'_>, Failure> {
    let fields = serde_json::from_slice::<Fields>(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
    let mut fields = fields.map_err(|error| match error.is_data() {
        true => (Fault::NotJson, "the record is not a JSON object".to_owned()),
        false => (Fault::NotJson, format!("the record is not JSON: {error}")),
    })?;
    fields.retain(|_, json| json.get() != "null");
    Ok(fields)
}
