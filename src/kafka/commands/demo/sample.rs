//! A few pages of a made-up town's website, as a crawler would bring them home.

use anyhow::Result;
use bitextd_core::pages::Page;
use bitextd_core::record::{Input, Invalid, LangDefaults, Limits};

const SAMPLE: &str = include_str!("sample.jsonl");
const SAMPLE_PAGES: &str = include_str!("sample_pages.jsonl");

/// The HTML of a small site in German and English, whose URLs and links do not tell which pages belong together.
pub fn sample_pages() -> Vec<Page> {
    let parse = |line: &str| Page::parse(line.as_bytes(), "sample", &Limits::default());
    SAMPLE_PAGES.lines().map(|line| parse(line).expect("the sample has only valid pages")).collect()
}

/// Gives each record, or why it is invalid and its bytes.
pub fn sample_records(limits: &Limits) -> impl Iterator<Item = Result<Input, (Invalid, Vec<u8>)>> {
    (1..).zip(SAMPLE.lines()).map(|(number, line)| {
        Input::parse(line.as_bytes(), &format!("sample:{number}"), LangDefaults::default(), limits)
            .map_err(|invalid| (invalid, line.into()))
    })
}
