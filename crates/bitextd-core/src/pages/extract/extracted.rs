//! A page whose main text and language have been found.

use super::furniture::{Standing, standings};
use super::language::{PageLanguage, language_of};
use super::main_text::main_blocks;
use crate::language::LangTag;
use crate::pages::address::Address;
use crate::pages::html::{Block, Layout, read_html};
use crate::pages::page::{Content, Failure, Page};
use crate::pages::settings::Settings;
use crate::record::Fault;

pub struct Extracted {
    /// This is unset if the page has no text, or none in a language that the detector knows.
    pub language: Option<PageLanguage>,
    pub(in crate::pages) address: Address,
    pub(in crate::pages) layout: Layout,
    standings: Vec<Standing>,
    /// The blocks of the main text, by their indices.
    main: Vec<usize>,
}

impl Extracted {
    /// Fails only for a page that passes a limit.
    pub fn from_page(page: &Page, settings: &Settings) -> Result<Extracted, Failure> {
        let over_limit = |cause| (Fault::OverLimit, cause);
        settings.check_bytes(page.content.as_str().len()).map_err(over_limit)?;
        let layout = match &page.content {
            Content::Html(html) => read_html(html, settings).map_err(over_limit)?,
            Content::Text(text) if text.split(['\n', '\r']).nth(settings.max_elements).is_some() => {
                let most = settings.max_elements;
                return Err(over_limit(format!("the text has more lines than pages.max_elements, {most}")));
            }
            Content::Text(text) => Layout::of_text(text),
        };
        let standings = standings(&layout);
        let main = match page.content {
            Content::Html(_) => main_blocks(&layout, &standings),
            Content::Text(_) => (0..layout.blocks.len()).collect(),
        };
        let address = Address::new(&page.url);
        let claims = [page.lang, layout.claimed_lang].into_iter().flatten().chain(address.named_languages());
        let claims: Vec<LangTag> = claims.collect();
        let blocks: Vec<&Block> = main.iter().map(|index| &layout.blocks[*index]).collect();
        let language = language_of(&blocks, &claims);
        Ok(Extracted { language, address, layout, standings, main })
    }

    /// The main text, a paragraph a line.
    pub fn text(&self) -> String {
        self.main_blocks().map(|block| block.text.as_str()).collect::<Vec<_>>().join("\n")
    }

    pub(in crate::pages) fn main_blocks(&self) -> impl Iterator<Item = &Block> {
        self.main.iter().map(|index| &self.layout.blocks[*index])
    }

    /// All blocks outside the furniture. Code and lists of links are no text, but do tell pages apart.
    pub(in crate::pages) fn content_blocks(&self) -> impl Iterator<Item = &Block> {
        self.layout.blocks.iter().filter(|block| self.is_content(block.element))
    }

    pub(in crate::pages) fn is_content(&self, element: usize) -> bool {
        !self.standings[element].is_furniture()
    }
}
