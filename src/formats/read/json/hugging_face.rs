//! The `translation` records of Hugging Face's data sets.

use bitextd_core::language::LangTag;
use bitextd_core::record::Fault;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::formats::read::context::ReadContext;
use crate::formats::read::language_choice::LangChoiceError;
use crate::formats::read::record::Failure;

/// A field takes far more memory than its shortest spelling takes bytes.
const MAX_FIELDS: usize = 10_000;

/// Rewrites `{"translation": {"zh": …, "en": …}}` as a record of ours. Any other JSON gives `None`.
pub fn to_record(json: &str, context: &ReadContext) -> Option<Result<String, Failure>> {
    if !json.contains("\"translation\"") {
        return None;
    }
    let fields = entries(json)?;
    let field = |name: &str| fields.iter().find(|(key, _)| key == name).map(|(_, value)| value.get());
    let is_our_record = field("src").or(field("src_doc")).is_some();
    if is_our_record {
        return None;
    }
    let texts = entries(field("translation")?)?;
    if fields.len().max(texts.len()) > MAX_FIELDS {
        return Some(Err((Fault::OverLimit, format!("the record has more than {MAX_FIELDS} fields"))));
    }
    let (langs, texts): (Vec<LangTag>, Vec<&RawValue>) =
        texts.into_iter().filter_map(|(code, text)| Some((code.parse::<LangTag>().ok()?, text))).unzip();
    let (src, tgt) = match context.options.choose_langs(&langs) {
        Ok(chosen) => chosen,
        Err(cause) => {
            let fault =
                if cause == LangChoiceError::TooFew { Fault::UnknownLanguage } else { Fault::BadField };
            return Some(Err((fault, format!("\"translation\" {}", cause.explain(&langs)))));
        }
    };
    let [src_tag, tgt_tag] = context.options.with_flagged_subtags([langs[src], langs[tgt]]);
    let mut record = format!(
        r#"{{"src_lang":"{}","tgt_lang":"{}","src":{},"tgt":{}"#,
        src_tag, tgt_tag, texts[src], texts[tgt]
    );
    let entry = |key: &str, value: &RawValue| format!("{}:{value}", serde_json::Value::from(key));
    let mut meta_entries = Vec::new();
    for (key, value) in fields.iter().filter(|(key, _)| key != "translation") {
        match key.as_str() {
            "id" | "src_url" | "tgt_url" => record += &format!(",{}", entry(key, value)),
            _ => meta_entries.push(entry(key, value)),
        }
    }
    match (field("meta"), meta_entries.len()) {
        (_, 0) => {}
        (Some(meta), 1) => record += &format!(r#","meta":{meta}"#),
        _ => record += &format!(r#","meta":{{{}}}"#, meta_entries.join(",")),
    }
    Some(Ok(record + "}"))
}

/// The entries of a JSON object, in the order in which they are written, up to one more than [`MAX_FIELDS`].
fn entries(json: &str) -> Option<Vec<(String, &RawValue)>> {
    struct InOrder;

    impl<'a> Visitor<'a> for InOrder {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            let first_entries = std::iter::from_fn(|| map.next_entry().transpose()).take(MAX_FIELDS + 1);
            let entries = first_entries.collect::<Result<Vec<_>, _>>()?;
            while entries.len() > MAX_FIELDS && map.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {}
            Ok(entries)
        }
    }

    let mut parser = serde_json::Deserializer::from_str(json);
    let entries = parser.deserialize_map(InOrder).ok()?;
    parser.end().ok().map(|()| entries)
}
