//! The pages among the records of a WARC file.

use std::borrow::Cow;
use std::io::Read;

use bitextd_core::pages::{Content, Page};
use bitextd_core::record::Fault;

use super::charset::decode_page;
use super::context::PageContext;
use super::entry::{Entry, EntryStream, PassedOver};
use super::folder::has_html_tags;
use super::http::Response;
use super::warc_records::{MAX_HEADER_BYTES, WarcRecord, WarcRecords};
use crate::formats::read::record::Failure;

pub fn read_warc(name: String, file: Box<dyn Read + Send>, context: PageContext) -> EntryStream {
    let records = WarcRecords::new(file, context.settings.max_bytes.saturating_add(MAX_HEADER_BYTES));
    Box::new((1..).zip(records).filter_map(move |(number, record): (u64, _)| {
        // Version 1.0 of the standard put the URL between angle brackets.
        let url = record.headers.value("WARC-Target-URI").trim_start_matches('<').trim_end_matches('>');
        let origin = format!("{name}: record {number} at offset {}", record.offset);
        Some(Ok(match page_in(&record, url, &context).transpose()? {
            Ok(Ok(page)) => Entry::from_page(origin, Ok(page)),
            Ok(Err(passed_over)) => Entry::PassedOver(passed_over),
            Err(failure) if url.is_empty() => Entry::from_page(origin, Err(failure)),
            Err((fault, error)) => Entry::from_page(origin, Err((fault, format!("{url:.200}: {error}")))),
        }))
    }))
}

/// Returns `None` for a record that holds nothing which was fetched, such as a request or the crawler's log.
fn page_in(
    record: &WarcRecord,
    url: &str,
    context: &PageContext,
) -> Result<Option<Result<Page, PassedOver>>, Failure> {
    if let Some(damage) = &record.damage {
        return Err((Fault::BadField, format!("the record cannot be read: {damage}")));
    }
    let is_bookkeeping = ["metadata:", "dns:", "urn:"].iter().any(|scheme| url.starts_with(scheme));
    let response = match &*record.headers.value("WARC-Type").to_ascii_lowercase() {
        _ if is_bookkeeping => return Ok(None),
        "response" if url.starts_with("http") || record.block.starts_with(b"HTTP/") => {
            Some(Response::parse(&record.block)?)
        }
        "response" | "resource" | "conversion" => None,
        _ => return Ok(None),
    };
    let headers = response.as_ref().map_or(&record.headers, |response| &response.headers);
    let content_type = headers.value("Content-Type");
    let media_type = content_type.split([';', ',']).next().unwrap_or_default().trim().to_ascii_lowercase();
    let may_be_page = matches!(&*media_type, "text/html" | "application/xhtml+xml" | "text/plain" | "");
    match response.as_ref().map_or(200, |response| response.status) {
        200..300 if may_be_page => {}
        200..300 => return Ok(Some(Err(PassedOver::NotText))),
        300..400 => return Ok(Some(Err(PassedOver::Redirect))),
        _ => return Ok(Some(Err(PassedOver::ErrorResponse))),
    }
    if !record.is_block_whole || response.is_none() {
        context.settings.check_bytes(record.block.len()).map_err(|cause| (Fault::OverLimit, cause))?;
    }
    let body = response
        .as_ref()
        .map_or(Ok(Cow::Borrowed(&record.block[..])), |response| response.body(&context.settings))?;
    let text = || decode_page(&body, context.encoding, content_type);
    let content = match &*media_type {
        "" if !has_html_tags(&body) => return Ok(Some(Err(PassedOver::NotText))),
        "text/plain" => Content::Text(text()),
        _ => Content::Html(text()),
    };
    let page = Page::new(url.to_owned(), content, headers.value("Content-Language").parse().ok())?;
    Ok(Some(Ok(page)))
}
