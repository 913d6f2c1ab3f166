//! JSON records, with our names or with others: one a line, or spread over the lines of an array.

mod fields;
mod hugging_face;
mod named_keys;
mod parser;
mod values;

use std::io;
use std::sync::Arc;

pub use self::parser::RecordParser;
pub use self::values::{JsonValues, is_spread, starts_with_record};
use super::context::ReadContext;
use super::record::{Origins, RecordStream};
use crate::formats::text::{Line, Lines, Text};

pub fn read(mut text: Text, context: Arc<ReadContext>) -> anyhow::Result<RecordStream> {
    let mut origins = Origins::new(text.name());
    let limit = context.limits.record_bytes;
    let spread = is_spread(text.peek_at_format(starts_with_record)?);
    let mut parser = RecordParser::new(context);
    let parse = move |line: io::Result<Line>| {
        let line = line?;
        Ok(parser.parse(origins.next(line.number), line))
    };
    Ok(if spread {
        let mut values = JsonValues::new(text, limit);
        Box::new(std::iter::from_fn(move || values.next_value().transpose()).map(parse))
    } else {
        Box::new(Lines::new(text, limit).without_blanks().map(parse))
    })
}
