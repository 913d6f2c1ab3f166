//! What the form shows of two HTML pages: the text that is extracted from each, and then its alignment.
//!
//! The HTML itself goes only to the extractor, and never back into the page.

use axum::http::StatusCode;
use bitextd_core::language::LangTag;
use bitextd_core::pages::{Content, Extracted, Page, Settings};
use bitextd_core::record::{Body, Document, Input, Provenance};
use maud::{Markup, html};

use super::explanation::Answer;
use super::form_fields::SIDE_LABELS;
use super::question::Refusal;
use crate::console::counted;
use crate::html::text::{direction, replace_controls};

struct MainText {
    label: &'static str,
    text: String,
    tag: Option<LangTag>,
}

pub fn explained_pages(
    [src_html, tgt_html]: [String; 2],
    settings: &Settings,
    explain: impl FnOnce(&Input) -> Result<Answer, Refusal>,
) -> Result<Answer, Refusal> {
    let pages = [extract(SIDE_LABELS[0], src_html, settings)?, extract(SIDE_LABELS[1], tgt_html, settings)?];
    let texts = html! { div.halves { @for page in &pages { (main_text(page)) } } };
    Ok(match document_pair(&pages).and_then(|input| explain(&input).map_err(|(_, cause)| cause)) {
        Ok(Answer { summary, body }) => Answer { summary, body: html! { (texts) (body) } },
        Err(cause) => Answer {
            summary: "The text was extracted, but not aligned.".into(),
            body: html! { p.warning { (cause) "." } (texts) },
        },
    })
}

fn extract(label: &'static str, html: String, settings: &Settings) -> Result<MainText, Refusal> {
    let extracted = Page::new("form".into(), Content::Html(html), None)
        .and_then(|page| Extracted::from_page(&page, settings))
        .map_err(|(_, cause)| (StatusCode::PAYLOAD_TOO_LARGE, format!("{label} HTML: {cause}")))?;
    Ok(MainText { label, text: extracted.text(), tag: extracted.language.map(|language| language.tag) })
}

/// The error says why the daemon would not pair the pages.
fn document_pair([src, tgt]: &[MainText; 2]) -> Result<Input, String> {
    let tag_of = |page: &MainText| match page.tag {
        _ if page.text.is_empty() => Err(format!("{} HTML has no main text", page.label)),
        None => Err(format!("The language of {} HTML cannot be told", page.label)),
        Some(tag) => Ok(tag),
    };
    let tags = [tag_of(src)?, tag_of(tgt)?];
    if tags[0].lang == tags[1].lang {
        return Err(format!("Both pages are in {}", tags[0].lang.name()));
    }
    let body =
        Body::Documents { src: Document::Text(src.text.clone()), tgt: Document::Text(tgt.text.clone()) };
    Ok(Input::new("form".into(), tags, body, Provenance::default()))
}

fn main_text(MainText { label, text, tag }: &MainText) -> Markup {
    html! {
        figure {
            figcaption {
                (label) " text as extracted: " (counted(text.lines().count() as u64, "paragraph"))
                @if let Some(tag) = tag { " in " (tag.lang.name()) }
            }
            div.extracted tabindex="0" role="group" aria-label={ (label) " text as extracted" } {
                @for paragraph in text.lines() {
                    p.text lang=[tag] dir=(tag.map_or("auto", |tag| direction(tag, paragraph))) {
                        (replace_controls(paragraph))
                    }
                }
            }
        }
    }
}
