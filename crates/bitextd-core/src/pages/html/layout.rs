//! What is kept of a page's markup.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::roles::Role;
use super::tag::Tag;
use crate::language::LangTag;
use crate::text::width;

#[derive(Debug, Default)]
pub struct Layout {
    /// The elements that start a line, each after its parent. The first stands for the whole page.
    pub elements: Vec<Element>,
    /// These are in reading order.
    pub blocks: Vec<Block>,
    pub title: String,
    pub claimed_lang: Option<LangTag>,
    /// The `href` of `<base>`.
    pub base: Option<String>,
    /// The targets, as written, of links that lead to the page in another language.
    pub alternates: Vec<String>,
    /// The ids and the file names that the markup has, each as a hash and with the element around it.
    /// Translators leave these as they are.
    pub landmarks: Vec<(usize, u64)>,
}

#[derive(Debug)]
pub struct Element {
    pub parent: usize,
    pub tag: Tag,
    pub role: Role,
    /// A hash of its name and its first class. The sections of one text tend to share it.
    pub style: u64,
    /// All the blocks inside it.
    pub blocks: Range<usize>,
}

/// Waiting pages are stored with these, so a new kind goes at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BlockKind {
    Paragraph,
    /// A heading of the first rank.
    Title,
    Heading,
    Item,
    Cell,
    Code,
}

/// A run of text with no block element in it.
#[derive(Debug)]
pub struct Block {
    /// The innermost element around it.
    pub element: usize,
    pub kind: BlockKind,
    /// It has single spaces between words, and a line feed for a `<br>`.
    pub text: String,
    /// Its length in Latin letters.
    pub width: f32,
    /// How much of that is in links to other pages, or in inline furniture.
    pub link_width: f32,
}

impl Block {
    pub fn is_heading(&self) -> bool {
        matches!(self.kind, BlockKind::Title | BlockKind::Heading)
    }

    pub fn link_share(&self) -> f32 {
        self.link_width / self.width.max(1.0)
    }
}

impl Layout {
    /// A layout with only the element that stands for the whole page.
    pub fn empty() -> Layout {
        let root = Element { parent: 0, tag: Tag::Container, role: Role::Plain, style: 0, blocks: 0..0 };
        Layout { elements: vec![root], ..Layout::default() }
    }

    /// Takes each line of a plain text for a paragraph.
    pub fn of_text(text: &str) -> Layout {
        let mut layout = Layout::empty();
        for line in text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()) {
            let kind = BlockKind::Paragraph;
            layout.blocks.push(Block {
                element: 0,
                kind,
                text: line.into(),
                width: width(line),
                link_width: 0.0,
            });
        }
        layout.elements[0].blocks = 0..layout.blocks.len();
        layout
    }
}
