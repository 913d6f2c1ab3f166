//! The `translation` records of Hugging Face's data sets.

use bitextd_core::language::LangTag;
use bitextd_core::record::Fault;
use serde_json::value::RawValue;

use super::fields::{MAX_FIELDS, fields_of, record_of};
use crate::formats::read::language_choice::LangChoiceError;
use crate::formats::read::options::InputOptions;
use crate::formats::read::record::Failure;

/// Rewrites `{"translation": {"zh": …, "en": …}}` as a record of ours. Any other JSON gives `None`.
pub fn to_record(json: &str, options: &InputOptions) -> Option<Result<String, Failure>> {
    if !json.contains("\"translation\"") {
        return None;
    }
    let fields = fields_of(json)?;
    let field = |name: &str| fields.iter().find(|(key, _)| key == name).map(|(_, value)| value.get());
    let is_our_record = field("src").or(field("src_doc")).is_some();
    if is_our_record {
        return None;
    }
    let texts = fields_of(field("translation")?)?;
    if fields.len().max(texts.len()) > MAX_FIELDS {
        return Some(Err((Fault::OverLimit, format!("the record has more than {MAX_FIELDS} fields"))));
    }
    let (langs, texts): (Vec<LangTag>, Vec<&RawValue>) =
        texts.into_iter().filter_map(|(code, text)| Some((code.parse::<LangTag>().ok()?, text))).unzip();
    let (src, tgt) = match options.choose_langs(&langs) {
        Ok(chosen) => chosen,
        Err(cause) => {
            let fault =
                if cause == LangChoiceError::TooFew { Fault::UnknownLanguage } else { Fault::BadField };
            return Some(Err((fault, format!("\"translation\" {}", cause.explain(&langs)))));
        }
    };
    let [src_lang, tgt_lang] =
        options.with_flagged_subtags([langs[src], langs[tgt]]).map(|tag| format!("\"{tag}\""));
    let own_fields = [
        ("src_lang", &*src_lang),
        ("tgt_lang", &*tgt_lang),
        ("src", texts[src].get()),
        ("tgt", texts[tgt].get()),
    ];
    Some(Ok(record_of(&own_fields, fields.iter().filter(|(key, _)| key != "translation"))))
}
