//! JSON whose keys are named as the columns of a table may be: `de` and `en`, or `source` and `target`.

use bitextd_core::language::LangTag;
use bitextd_core::record::Fault;

use super::fields::{Fields, fields_of, record_of};
use crate::formats::read::columns::{ColumnRole, ColumnRoles, LangEvidence, SIDES};
use crate::formats::read::options::{Column, InputOptions};
use crate::formats::read::record::Failure;

/// FLORES has a key for each of some 200 languages.
const MAX_KEYS: usize = 1000;

/// Which key holds what, by its position. Each array has the source first, then the target.
pub struct KeyLayout {
    keys: Vec<String>,
    text: [usize; 2],
    /// The language for which the key of the text is named.
    langs: [Option<LangTag>; 2],
    lang_keys: [Option<usize>; 2],
    url_keys: [Option<usize>; 2],
}

impl KeyLayout {
    /// Gives `None` if the keys name no pair. An error is the rest of a sentence about whatever has them.
    pub fn of(
        keys: Vec<String>,
        options: &InputOptions,
        is_in_lang: impl Fn(usize, LangTag) -> bool,
    ) -> Result<Option<Self>, String> {
        if keys.len() > MAX_KEYS || keys.iter().any(|key| key == "src_doc" || key == "tgt_doc") {
            return Ok(None);
        }
        let roles = ColumnRoles::of(&keys, options, is_in_lang);
        let requested = [&options.src_col, &options.tgt_col].map(|column| match column.as_ref()? {
            Column::Index(index) => (*index < keys.len()).then_some(*index),
            Column::Name(name) => keys
                .iter()
                .position(|key| key == name)
                .or(keys.iter().position(|key| key.eq_ignore_ascii_case(name))),
        });
        let own = ["src", "tgt"].map(|name| keys.iter().position(|key| key == name));
        let text = match (requested, own) {
            ([Some(src), Some(tgt)], _) | (_, [Some(src), Some(tgt)]) => [src, tgt],
            _ => match roles.text_columns(options)? {
                Some(text) => text,
                None => return Ok(None),
            },
        };
        let flags = [options.src_lang, options.tgt_lang];
        Ok(Some(KeyLayout {
            keys,
            text,
            langs: [0, 1].map(|side| roles.lang_or_flag(text[side], flags[side])),
            lang_keys: SIDES.map(|side| roles.position(ColumnRole::Lang(side))),
            url_keys: SIDES.map(|side| roles.position(ColumnRole::Url(side))),
        }))
    }

    pub fn has_languages(&self) -> bool {
        (0..2).all(|side| self.langs[side].is_some() || self.lang_keys[side].is_some())
    }

    fn record(&self, fields: &Fields) -> Result<String, Failure> {
        let langs = self.langs.map(|lang| lang.map(|lang| format!("\"{lang}\"")));
        let value = |key: Option<usize>| Some(fields[key?].1.get()).filter(|json| *json != "null");
        let mut own_fields = Vec::new();
        for (side, names) in
            [["src", "src_lang", "src_url"], ["tgt", "tgt_lang", "tgt_url"]].into_iter().enumerate()
        {
            let (key, text) = &fields[self.text[side]];
            if !text.get().starts_with('"') && key != names[0] {
                return Err((
                    Fault::BadField,
                    format!("{:?} is not a string", key.chars().take(60).collect::<String>()),
                ));
            }
            let values = [
                Some(text.get()),
                value(self.lang_keys[side]).or(langs[side].as_deref()),
                value(self.url_keys[side]),
            ];
            own_fields.extend(names.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?))));
        }
        let is_placed = |key: usize| {
            self.text.contains(&key)
                || self.lang_keys.contains(&Some(key))
                || self.url_keys.contains(&Some(key))
        };
        let others = (0..fields.len()).filter(|&key| !is_placed(key) && value(Some(key)).is_some());
        Ok(record_of(&own_fields, others.map(|key| &fields[key])))
    }
}

/// The records of a file mostly have the same keys, so the latest layout is kept.
#[derive(Default)]
pub struct NamedKeys {
    latest: Option<KeyLayout>,
}

impl NamedKeys {
    /// Rewrites the JSON as a record of ours. Gives `None` if its keys name no pair.
    pub fn rewrite(&mut self, json: &str, options: &InputOptions) -> Option<Result<String, Failure>> {
        let fields = fields_of(json)?;
        let keys = || fields.iter().map(|(key, _)| key);
        if !self.latest.as_ref().is_some_and(|layout| keys().eq(&layout.keys)) {
            let is_in_lang = |key: usize, tag| {
                let text = serde_json::from_str::<String>(fields[key].1.get()).ok();
                LangEvidence::of(text.as_deref().into_iter(), tag) == LangEvidence::For
            };
            match KeyLayout::of(keys().cloned().collect(), options, is_in_lang) {
                Ok(layout) => self.latest = Some(layout?),
                Err(cause) => return Some(Err((Fault::BadField, format!("the record {cause}")))),
            }
        }
        Some(self.latest.as_ref()?.record(&fields))
    }
}
