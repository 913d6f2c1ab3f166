//! The fields of a JSON object with other names than ours, and the record of ours that is made of them.

use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

/// A field takes far more memory than its shortest spelling takes bytes.
pub const MAX_FIELDS: usize = 10_000;

pub type Fields<'a> = Vec<(String, &'a RawValue)>;

/// The fields of a JSON object, in the order in which they are written, up to one more than [`MAX_FIELDS`].
pub fn fields_of(json: &str) -> Option<Fields<'_>> {
    struct InOrder;

    impl<'a> Visitor<'a> for InOrder {
        type Value = Fields<'a>;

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

/// `own_fields` have our names, and values in JSON. Of the others, those with our names keep their meaning,
/// and the rest go to `meta`.
pub fn record_of<'a>(
    own_fields: &[(&str, &str)],
    others: impl Iterator<Item = &'a (String, &'a RawValue)>,
) -> String {
    let entry = |key: &str, value: &str| format!("{}:{value}", serde_json::Value::from(key));
    let mut entries: Vec<String> = own_fields.iter().map(|(key, value)| entry(key, value)).collect();
    let mut for_meta = Vec::new();
    for (key, value) in others {
        match key.as_str() {
            "id" | "src_url" | "tgt_url" | "src_tag" | "tgt_tag" => entries.push(entry(key, value.get())),
            _ => for_meta.push((key, value.get())),
        }
    }
    match for_meta[..] {
        [] => {}
        [(key, meta)] if key == "meta" => entries.push(entry(key, meta)),
        _ => {
            let meta_entries: Vec<String> = for_meta.iter().map(|(key, value)| entry(key, value)).collect();
            entries.push(format!(r#""meta":{{{}}}"#, meta_entries.join(",")));
        }
    }
    format!("{{{}}}", entries.join(","))
}
