//! Reads an input record. Whatever the bytes are, the result is an [`Input`] or an [`Invalid`].

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::input::{Body, Document, Input, Provenance};
use super::invalid::{Fault, Invalid};
use super::limits::Limits;
use crate::language::LangTag;

/// The longest `id`. It goes into every output record, and into headers and logs.
const MAX_ID_BYTES: usize = 4096;

/// The languages of records that name none.
#[derive(Clone, Copy, Debug, Default)]
pub struct LangDefaults {
    pub src: Option<LangTag>,
    pub tgt: Option<LangTag>,
}

/// What is wrong with a record, and its cause in words, before it is known what to call the record.
type Failure = (Fault, String);

impl Input {
    /// Reads one JSON record. `origin` says where it came from, and is its id if it has none.
    pub fn parse(
        bytes: &[u8],
        origin: &str,
        defaults: LangDefaults,
        limits: &Limits,
    ) -> Result<Input, Invalid> {
        let at_origin = |(fault, error)| Invalid::new(origin, fault, error);
        let fields = RawFields::parse(bytes, limits).map_err(at_origin)?;
        let id = fields.id().map_err(at_origin)?;
        let id = id.as_deref().unwrap_or(origin);
        fields.input(id, defaults, limits).map_err(|(fault, error)| {
            let place = if id == origin { String::new() } else { format!(" (at {origin})") };
            Invalid::new(id, fault, error + &place)
        })
    }
}

/// The fields of a JSON object, not yet decoded, so that an error can name its field.
struct RawFields<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> RawFields<'a> {
    fn parse(bytes: &'a [u8], limits: &Limits) -> Result<Self, Failure> {
        limits.check_record_bytes(bytes.len()).map_err(|cause| (Fault::OverLimit, cause))?;
        let not_json = |cause: String| (Fault::NotJson, cause);
        let text = std::str::from_utf8(bytes).map_err(|error| {
            not_json(format!("the record is not UTF-8, from byte {} on", error.valid_up_to()))
        })?;
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            return Err(not_json("the record is empty".into()));
        }
        if is_nested_deeper_than(text, limits.json_depth) {
            return Err((
                Fault::OverLimit,
                format!("the JSON is nested deeper than limits.json_depth, {}", limits.json_depth),
            ));
        }
        match serde_json::from_str(text) {
            Ok(fields) => Ok(RawFields(fields)),
            Err(error) if error.is_data() => Err(not_json("the record is not a JSON object".into())),
            Err(error) => Err(not_json(format!("the record is not JSON: {error}"))),
        }
    }

    /// A null counts as absent.
    fn get(&self, name: &str) -> Option<&'a str> {
        self.0.get(name).map(|value| value.get()).filter(|json| *json != "null")
    }

    fn string(&self, name: &str) -> Result<Option<String>, Failure> {
        self.get(name).map(|json| decode_field(name, json, "a string")).transpose()
    }

    fn id(&self) -> Result<Option<String>, Failure> {
        let id = match self.get("id") {
            Some(number) if number.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                Some(number.to_owned())
            }
            _ => self.string("id")?,
        };
        match id {
            Some(id) if id.len() > MAX_ID_BYTES => {
                Err((Fault::OverLimit, format!("\"id\" is longer than {MAX_ID_BYTES} bytes")))
            }
            id => Ok(id.filter(|id| !id.is_empty())),
        }
    }

    fn lang(&self, name: &str, default: Option<LangTag>) -> Result<LangTag, Failure> {
        match self.string(name)? {
            Some(code) => {
                code.parse().map_err(|error| (Fault::UnknownLanguage, format!("{name:?}: {error}")))
            }
            None => default.ok_or_else(|| missing_field(name)),
        }
    }

    /// A record that bitextd wrote has its script and region in a field of their own, which is read if it fits.
    fn tag(&self, lang_field: &str, tag_field: &str, default: Option<LangTag>) -> Result<LangTag, Failure> {
        let beside = self.string(tag_field).ok().flatten().and_then(|tag| tag.parse().ok());
        Ok(self.lang(lang_field, default)?.or_more_specific(beside))
    }

    fn document(&self, name: &str, limits: &Limits) -> Result<Document, Failure> {
        let expected = "a string or an array of strings";
        match self.get(name).ok_or_else(|| missing_field(name))? {
            json if json.starts_with('[') => {
                // The entries are counted first, since an empty one takes eight times its bytes to hold.
                let most = limits.sentences;
                if decode_field::<Vec<IgnoredAny>>(name, json, expected)?.len() > most {
                    let cause = format!(
                        "{name:?} has more sentences than limits.sentences, {most}: cut the document up"
                    );
                    return Err((Fault::OverLimit, cause));
                }
                decode_field(name, json, expected).map(Document::Sentences)
            }
            json => decode_field(name, json, expected).map(Document::Text),
        }
    }

    fn body(&self, limits: &Limits) -> Result<Body, Failure> {
        let has_any = |names: [&str; 2]| names.iter().any(|name| self.get(name).is_some());
        let side = |name| self.string(name)?.ok_or_else(|| missing_field(name));
        match (has_any(["src", "tgt"]), has_any(["src_doc", "tgt_doc"])) {
            (true, false) => Ok(Body::Pair { src: side("src")?, tgt: side("tgt")? }),
            (false, true) => Ok(Body::Documents {
                src: self.document("src_doc", limits)?,
                tgt: self.document("tgt_doc", limits)?,
            }),
            _ => Err((
                Fault::BadField,
                r#"a record needs either "src" and "tgt", or "src_doc" and "tgt_doc""#.into(),
            )),
        }
    }

    fn input(&self, id: &str, defaults: LangDefaults, limits: &Limits) -> Result<Input, Failure> {
        let body = self.body(limits)?;
        let src_tag = self.tag("src_lang", "src_tag", defaults.src)?;
        let tgt_tag = self.tag("tgt_lang", "tgt_tag", defaults.tgt)?;
        if !src_tag.differs_from(tgt_tag) {
            return Err((Fault::BadField, format!(r#""src_lang" and "tgt_lang" are both {}"#, src_tag.lang)));
        }
        // JSON has line ends and tabs only between its tokens, so they can become spaces.
        let one_line = |json: &str| RawValue::from_string(json.replace(['\n', '\r', '\t'], " "));
        let meta = self.get("meta").map(one_line).transpose();
        let provenance = Provenance {
            src_url: self.string("src_url")?.map(Arc::from),
            tgt_url: self.string("tgt_url")?.map(Arc::from),
            meta: meta.map_err(|error| (Fault::BadField, format!("\"meta\": {error}")))?.map(Arc::from),
        };
        Ok(Input::new(id.into(), [src_tag, tgt_tag], body, provenance))
    }
}

fn missing_field(name: &str) -> Failure {
    (Fault::BadField, format!("{name:?} is missing"))
}

fn decode_field<'a, T: Deserialize<'a>>(name: &str, json: &'a str, expected: &str) -> Result<T, Failure> {
    serde_json::from_str(json).map_err(|error| {
        let cause = if error.is_data() {
            format!("must be {expected}")
        } else {
            "holds a \\u escape that is half of a surrogate pair".into()
        };
        (Fault::BadField, format!("{name:?} {cause}"))
    })
}

fn is_nested_deeper_than(json: &str, limit: usize) -> bool {
    // Most records have too few brackets to be worth scanning.
    if memchr::memchr2_iter(b'[', b'{', json.as_bytes()).nth(limit).is_none() {
        return false;
    }
    let mut depth = 0usize;
    let mut quoted = false;
    let mut escaped = false;
    json.bytes().any(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = quoted,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > limit
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;

    fn parse(bytes: impl AsRef<[u8]>) -> Result<Input, Invalid> {
        let defaults = LangDefaults { src: Some(Lang::DE.into()), tgt: Some(Lang::EN.into()) };
        Input::parse(bytes.as_ref(), "in.jsonl:7", defaults, &Limits::default())
    }

    #[test]
    fn too_many_sentences_are_refused_before_they_are_held() {
        let record = format!(r#"{{"src_doc": [{}""], "tgt_doc": "a"}}"#, r#""","#.repeat(60_000));
        let peak = crate::text::linear_work::peak_bytes_of(|| {
            assert!(parse(&record).unwrap_err().error.contains("limits.sentences"));
        });
        assert!(peak < record.len(), "{peak}");
    }

    #[test]
    fn a_record_gets_its_origin_as_id_and_the_default_languages() {
        let input = parse("\u{feff}{\"src\":\"Ja\",\"tgt\":\"Yes\",\"src_url\":null,\"other\":1}\r").unwrap();
        assert_eq!((&*input.id, input.src_lang, input.tgt_lang), ("in.jsonl:7", Lang::DE, Lang::EN));
    }

    #[test]
    fn a_written_record_reads_back_with_its_meta_on_one_line() {
        let json = "{\"id\":17,\"src_lang\":\"zho\",\"src_doc\":[\"\",\"好\"],\"tgt_doc\":\"Good\",\"meta\":[1e400,\n2]}";
        let written = serde_json::to_string(&parse(json).unwrap()).unwrap();
        assert_eq!(
            written,
            r#"{"id":"17","src_lang":"zh","tgt_lang":"en","src_doc":["","好"],"tgt_doc":"Good","meta":[1e400, 2]}"#
        );
        assert_eq!(serde_json::to_string(&parse(&written).unwrap()).unwrap(), written);
    }

    #[test]
    fn script_and_region_survive_being_written_and_read_again() {
        let json = r#"{"src":"a","tgt":"b","src_lang":"pt_br","tgt_lang":"pt","tgt_tag":"pt-PT"}"#;
        let again = parse(serde_json::to_string(&parse(json).unwrap()).unwrap()).unwrap();
        assert_eq!(again.tags().map(|tag| tag.to_string()), ["pt-BR", "pt-PT"]);
    }

    #[test]
    fn a_bad_record_names_its_fault_and_its_cause() {
        let deep = format!(r#"{{"src":"a","tgt":"b","meta":{}"#, "[".repeat(100_000));
        let cases: [(&[u8], Fault, &str); 11] = [
            (b"", Fault::NotJson, "empty"),
            (b"{\"src\":\"\xff\"}", Fault::NotJson, "not UTF-8, from byte 8"),
            (b"{\"src\":", Fault::NotJson, "not JSON"),
            (b"[1]", Fault::NotJson, "not a JSON object"),
            (br#"{"src":"a"}"#, Fault::BadField, "\"tgt\" is missing"),
            (br#"{"src":1,"tgt":"b"}"#, Fault::BadField, "\"src\" must be a string"),
            (br#"{"src":"\ud800","tgt":"b"}"#, Fault::BadField, "surrogate"),
            (br#"{"src_doc":[1],"tgt_doc":""}"#, Fault::BadField, "array of strings"),
            (br#"{"src":"a","tgt":"b","src_lang":"eng"}"#, Fault::BadField, "both en"),
            (br#"{"id":"x","src":"a","tgt":"b","src_lang":"xx"}"#, Fault::UnknownLanguage, "at in.jsonl:7"),
            (deep.as_bytes(), Fault::OverLimit, "json_depth"),
        ];
        for (bytes, fault, cause) in cases {
            let invalid = parse(bytes).unwrap_err();
            assert_eq!(invalid.fault, fault, "{invalid:?}");
            assert!(invalid.error.contains(cause), "{invalid:?}");
        }
    }

    #[test]
    fn brackets_inside_text_are_not_nesting() {
        assert!(parse(format!(r#"{{"src":"\"{}","tgt":"b"}}"#, "[".repeat(500))).is_ok());
    }
}
