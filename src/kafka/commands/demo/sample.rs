//! A few pages of a made-up town's website, as a crawler would bring them home.

use anyhow::Result;
use bitextd_core::record::{Input, Invalid, LangDefaults, Limits};

const SAMPLE: &str = include_str!("sample.jsonl");

/// Gives each record, or why it is invalid and its bytes.
pub fn sample_records(limits: &Limits) -> impl Iterator<Item = Result<Input, (Invalid, Vec<u8>)>> {
    (1..).zip(SAMPLE.lines()).map(|(number, line)| {
        Input::parse(line.as_bytes(), &format!("sample:{number}"), LangDefaults::default(), limits)
            .map_err(|invalid| (invalid, line.into()))
    })
}
