//! JSON records, ours and Hugging Face's: one a line, or spread over the lines of an array.

use std::io::{self, BufRead};
use std::sync::Arc;

use bitextd_core::language::Lang;
use bitextd_core::record::{Fault, Input, LangDefaults};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::inputs::Unchosen;
use super::{Failure, Origins, Reading, Record, Stream, Unreadable, detect};
use crate::formats::text::{ENDLESS, Line, Lines, Text, endless};

pub fn read(mut text: Text, reading: Arc<Reading>) -> anyhow::Result<Stream> {
    let mut origins = Origins::new(&text);
    let limit = reading.limits.record_bytes;
    let spread = is_spread(text.peek(detect::starts_with_record)?);
    let parse =
        move |line: io::Result<Line>| Ok(line.map(|line| record(origins.next(line.number), line, &reading))?);
    Ok(if spread {
        let mut values = Values { text, limit, line: 1, in_array: false };
        Box::new(std::iter::from_fn(move || values.next().transpose()).map(parse))
    } else {
        Box::new(Lines::new(text, limit).without_blanks().map(parse))
    })
}

fn record(origin: String, line: Line, reading: &Reading) -> Record {
    let converted = match line.text() {
        Ok(text) => from_hugging_face(text, reading).transpose(),
        Err((Fault::BadField, cause)) => Err((Fault::NotJson, cause)),
        Err(failure) => Err(failure),
    };
    let json = match &converted {
        Ok(converted) => converted.as_ref().map_or(&line.bytes[..], |json| json.as_bytes()),
        Err(failure) => return Err(Unreadable::new(origin, failure.clone(), line.bytes)),
    };
    let defaults = LangDefaults { src: reading.inputs.src_lang, tgt: reading.inputs.tgt_lang };
    Input::parse(json, &origin, defaults, &reading.limits)
        .map_err(|invalid| Unreadable { invalid, bytes: line.bytes })
}

/// Rewrites `{"translation": {"zh": …, "en": …}}` as a record of ours. `None` for any other JSON.
fn from_hugging_face(json: &str, reading: &Reading) -> Option<Result<String, Failure>> {
    if !json.contains("\"translation\"") {
        return None;
    }
    let fields = entries(json)?;
    let field = |name: &str| fields.iter().find(|(key, _)| key == name).map(|(_, value)| value.get());
    let texts = entries(field("translation").filter(|_| field("src").or(field("src_doc")).is_none())?)?;
    let (langs, texts): (Vec<Lang>, Vec<&RawValue>) =
        texts.into_iter().filter_map(|(code, text)| Some((code.parse::<Lang>().ok()?, text))).unzip();
    let (src, tgt) = match reading.inputs.choose(&langs) {
        Ok(chosen) => chosen,
        Err(cause) => {
            let fault = if cause == Unchosen::TooFew { Fault::UnknownLanguage } else { Fault::BadField };
            return Some(Err((fault, format!("\"translation\" {}", cause.explain(&langs)))));
        }
    };
    let mut record = format!(
        r#"{{"src_lang":"{}","tgt_lang":"{}","src":{},"tgt":{}"#,
        langs[src], langs[tgt], texts[src], texts[tgt]
    );
    let entry = |key: &str, value: &RawValue| format!("{}:{value}", serde_json::Value::from(key));
    let mut extra = Vec::new();
    for (key, value) in fields.iter().filter(|(key, _)| key != "translation") {
        match key.as_str() {
            "id" | "src_url" | "tgt_url" => record += &format!(",{}", entry(key, value)),
            _ => extra.push(entry(key, value)),
        }
    }
    match (field("meta"), extra.len()) {
        (_, 0) => {}
        (Some(meta), 1) => record += &format!(r#","meta":{meta}"#),
        _ => record += &format!(r#","meta":{{{}}}"#, extra.join(",")),
    }
    Some(Ok(record + "}"))
}

/// The entries of a JSON object, in the order in which they are written.
fn entries(json: &str) -> Option<Vec<(String, &RawValue)>> {
    struct InOrder;

    impl<'a> Visitor<'a> for InOrder {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    let mut parser = serde_json::Deserializer::from_str(json);
    let entries = parser.deserialize_map(InOrder).ok()?;
    parser.end().ok().map(|()| entries)
}

/// Whether the file is an array of records or is pretty-printed, as against one record a line.
pub fn is_spread(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    match first {
        b"{" => second.starts_with(b"\""),
        b"[" => second.starts_with(b"{"),
        // A whole array on the first line of several is one bad record.
        [b'[', rest @ ..] => {
            rest.trim_ascii_start().starts_with(b"{") && (second.is_empty() || !rest.ends_with(b"]"))
        }
        _ => false,
    }
}

/// Cuts JSON into the elements of its outermost array, or into its outermost values.
struct Values {
    text: Text,
    limit: usize,
    line: u64,
    in_array: bool,
}

impl Values {
    fn next(&mut self) -> io::Result<Option<Line>> {
        let mut value = Line { number: self.line, bytes: Vec::new(), is_cut: false };
        let (mut length, mut depth, mut quoted, mut escaped) = (0u64, 0u64, false, false);
        while length <= ENDLESS.saturating_add(self.limit as u64) {
            let Some(&byte) = self.text.fill_buf()?.first() else {
                if depth > 0 || self.in_array {
                    let (name, line) = (self.text.name(), value.number);
                    return Err(io::Error::other(format!(
                        "{name}:{line}: the JSON is truncated, or a bracket is open"
                    )));
                }
                return Ok((length > 0).then_some(value));
            };
            if length > 0 && depth == 0 && (byte == b'\n' || !quoted && b",]".contains(&byte)) {
                return Ok(Some(value));
            }
            self.text.consume(1);
            self.line += u64::from(byte == b'\n');
            if length == 0 {
                value.number = self.line;
                if byte == b']' || byte == b'[' && !self.in_array {
                    self.in_array = byte == b'[';
                    continue;
                } else if byte == b',' || byte.is_ascii_whitespace() {
                    continue;
                }
            }
            length += 1;
            value.is_cut = length > self.limit as u64;
            if !value.is_cut {
                value.bytes.push(byte);
            }
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = quoted,
                b'"' => quoted = !quoted,
                // No string holds a line end, so a stray quote costs one record at most.
                b'\n' => quoted = false,
                b'{' | b'[' if !quoted => depth += 1,
                b'}' | b']' if !quoted && depth <= 1 => return Ok(Some(value)),
                b'}' | b']' if !quoted => depth -= 1,
                _ => {}
            }
        }
        Err(endless(self.text.name(), value.number, self.limit))
    }
}
