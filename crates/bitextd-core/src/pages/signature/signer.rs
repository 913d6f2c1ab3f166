//! Makes the signature of an extracted page.

use xxhash_rust::xxh3::xxh3_64;

use super::fields::{OutlineEntry, Signature};
use super::terms::TermCounter;
use crate::language::{Guess, Lang};
use crate::pages::address::key_of;
use crate::pages::extract::{Extracted, PageLanguage};
use crate::pages::html::{Block, BlockKind};
use crate::text::width;

/// Terms are taken from this much of a page, in Latin letters, which bounds the work on a long one.
const WIDTH_READ: f32 = 16_000.0;
const BYTES_READ_OF_CODE: usize = 400;
const MAX_OUTLINE_BLOCKS: usize = 128;
/// No longer text is taken for a notice that the page is not translated.
const LONGEST_STUB_WIDTH: f32 = 800.0;

/// `text` is the page's main text.
pub fn sign(page: &Extracted, language: PageLanguage, text: &str) -> Signature {
    let lang = language.tag.lang;
    let terms = count_terms(page, lang);
    let has_lexicon = lang.is_english() || terms.has_lexicon();
    let meaning = terms.meaning();
    let (terms, term_weights) = terms.into_terms();
    let width = width(text);
    let outline_entry = |block: &Block| OutlineEntry { kind: block.kind, width: block.width as u16 };
    Signature {
        tag: language.tag,
        language_share: language.share,
        address: page.address.plain.clone(),
        neutral_key: page.address.neutral_key(lang),
        named_languages: page.address.named_languages().map(|tag| tag.lang).collect(),
        alternates: alternates(page),
        text_hash: xxh3_64(text.as_bytes()),
        width,
        short_text: if width <= LONGEST_STUB_WIDTH { paragraphs_in(page, lang) } else { Vec::new() },
        has_lexicon,
        terms,
        term_weights,
        meaning,
        outline: page.content_blocks().take(MAX_OUTLINE_BLOCKS).map(outline_entry).collect(),
    }
}

fn count_terms(page: &Extracted, lang: Lang) -> TermCounter {
    let start_of = |text: &str, bytes: usize| text[..text.floor_char_boundary(bytes)].to_owned() + "\n";
    let mut text = start_of(&page.layout.title, BYTES_READ_OF_CODE);
    let mut width_left = WIDTH_READ;
    for block in page.content_blocks() {
        if width_left <= 0.0 {
            break;
        }
        let start = start_of(
            &block.text,
            if block.kind == BlockKind::Code { BYTES_READ_OF_CODE } else { WIDTH_READ as usize },
        );
        width_left -= width(&start);
        text += &start;
    }
    let mut terms = TermCounter::of_text(&text, lang);
    for (_, hash) in page.layout.landmarks.iter().filter(|(element, _)| page.is_content(*element)) {
        terms.add_landmark(*hash);
    }
    terms
}

fn alternates(page: &Extracted) -> Vec<u64> {
    let key_of_link = |target: &String| page.address.key_of_link(page.layout.base.as_deref(), target);
    let mut keys: Vec<u64> = page.layout.alternates.iter().filter_map(key_of_link).collect();
    let own_key = key_of(&page.address.plain);
    keys.retain(|key| *key != own_key);
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// A stub often has the original's title above its notice, and that is no text of its own.
fn paragraphs_in(page: &Extracted, lang: Lang) -> Vec<(u32, u16)> {
    let is_in_lang = |block: &&Block| {
        lang.is_english() || Guess::of(&block.text).is_none_or(|guess| !guess.allows(Lang::EN))
    };
    let paragraphs = page.main_blocks().filter(is_in_lang);
    paragraphs.map(|block| (xxh3_64(block.text.as_bytes()) as u32, block.width as u16)).collect()
}
