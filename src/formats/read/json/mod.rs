//! JSON records, ours and Hugging Face's: one a line, or spread over the lines of an array.

mod hugging_face;
mod values;

use std::io;
use std::sync::Arc;

use bitextd_core::record::{Fault, Input, LangDefaults};

pub use self::values::{JsonValues, is_spread, starts_with_record};
use super::context::ReadContext;
use super::record::{Origins, Record, RecordStream, Unreadable};
use crate::formats::text::{Line, Lines, Text};

pub fn read(mut text: Text, context: Arc<ReadContext>) -> anyhow::Result<RecordStream> {
    let mut origins = Origins::new(&text);
    let limit = context.limits.record_bytes;
    let spread = is_spread(text.peek(starts_with_record)?);
    let parse = move |line: io::Result<Line>| {
        let line = line?;
        Ok(parse_record(origins.next(line.number), line, &context))
    };
    Ok(if spread {
        let mut values = JsonValues::new(text, limit);
        Box::new(std::iter::from_fn(move || values.next_value().transpose()).map(parse))
    } else {
        Box::new(Lines::new(text, limit).without_blanks().map(parse))
    })
}

fn parse_record(origin: String, line: Line, context: &ReadContext) -> Record {
    let converted = match line.text() {
        Ok(text) => hugging_face::to_record(text, context).transpose(),
        Err((Fault::BadField, cause)) => Err((Fault::NotJson, cause)),
        Err(failure) => Err(failure),
    };
    let json = match &converted {
        Ok(converted) => converted.as_ref().map_or(&line.bytes[..], |json| json.as_bytes()),
        Err(failure) => return Err(Unreadable::new(origin, failure.clone(), line.bytes)),
    };
    let defaults = LangDefaults { src: context.options.src_lang, tgt: context.options.tgt_lang };
    Input::parse(json, &origin, defaults, &context.limits)
        .map_err(|invalid| Unreadable { invalid, bytes: line.bytes })
}
