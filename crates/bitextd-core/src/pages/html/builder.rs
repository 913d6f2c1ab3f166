//! Builds a layout from tags and text, in the order in which they come.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::layout::{Block, BlockKind, Element, Layout};
use super::open_elements::{OpenElements, Surroundings};
use super::roles::{Role, role_of};
use super::start_tag::{Attribute, StartTag};
use super::tag::Tag;
use crate::pages::language_names::language_named;
use crate::text::{is_han, width};

const MAX_ALTERNATES: usize = 128;
const MAX_LANDMARKS: usize = 4096;
/// A paragraph with this share of its text in `<code>` is a block of code.
const CODE_BLOCK_SHARE: f32 = 0.95;

/// The white space that has been passed since the last word. Of two, the later one here counts.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Gap {
    #[default]
    None,
    /// The source goes on in its next line, which is no space between Chinese or Japanese characters.
    SourceLine,
    Space,
    LineBreak,
}

/// The block that is being read.
#[derive(Default)]
struct PendingBlock {
    text: String,
    gap: Gap,
    width: f32,
    link_width: f32,
    code_width: f32,
}

pub struct LayoutBuilder {
    layout: Layout,
    open: OpenElements,
    pending: PendingBlock,
    /// The target of the link or the option that has just started. Its text may name a language.
    possible_alternate: String,
    is_in_title: bool,
}

impl LayoutBuilder {
    pub fn new() -> Self {
        LayoutBuilder {
            layout: Layout::empty(),
            open: OpenElements::new(),
            pending: PendingBlock::default(),
            possible_alternate: String::new(),
            is_in_title: false,
        }
    }

    pub fn depth(&self) -> usize {
        self.open.depth()
    }

    pub fn is_outside_paragraphs(&self) -> bool {
        self.layout.elements[self.inside().element].tag != Tag::Paragraph
    }

    pub fn start(&mut self, start: &StartTag) {
        let tag = Tag::named(&start.name);
        let name = xxh3_64(&start.name);
        if let Some(depth) = self.open.ended_by_start_of(name, tag) {
            self.close_from(depth);
        }
        self.is_in_title = start.name == b"title" && self.layout.title.is_empty() && !self.inside().is_unread;
        self.note_language_and_links(start);
        match tag {
            Tag::Void | Tag::Frame => {}
            Tag::Rule => self.end_block(),
            Tag::LineBreak => self.pending.gap = Gap::LineBreak,
            _ if start.is_self_closing && !tag.is_block() => {}
            _ => self.open_element(start, name, tag),
        }
        self.note_landmarks(start);
    }

    pub fn end(&mut self, name: &[u8]) {
        self.is_in_title = false;
        if matches!(name, b"a" | b"option") {
            self.possible_alternate.clear();
        }
        match self.open.ended_by_end_of(xxh3_64(name), Tag::named(name)) {
            Some(depth) => self.close_from(depth),
            None if name == b"p" => self.end_block(),
            None => {}
        }
    }

    pub fn text(&mut self, bytes: &[u8]) {
        if !self.possible_alternate.is_empty() && !bytes.trim_ascii().is_empty() {
            let target = std::mem::take(&mut self.possible_alternate);
            if std::str::from_utf8(bytes).ok().and_then(|text| language_named(text.trim())).is_some() {
                self.add_alternate(target);
            }
        }
        if self.is_in_title {
            self.layout.title = String::from_utf8_lossy(bytes).trim().into();
        }
        let inside = self.inside();
        if inside.is_unread || self.pending.text.is_empty() && bytes.trim_ascii().is_empty() {
            return;
        }
        let length_before = self.pending.text.len();
        self.pending.append(&String::from_utf8_lossy(bytes));
        let added = width(&self.pending.text[length_before..]);
        self.pending.width += added;
        self.pending.link_width += if inside.is_link || inside.is_inline_furniture { added } else { 0.0 };
        self.pending.code_width += if inside.is_code { added } else { 0.0 };
    }

    pub fn finish(mut self) -> Layout {
        self.close_from(1);
        self.end_block();
        self.layout.elements[0].blocks = 0..self.layout.blocks.len();
        self.layout
    }

    fn inside(&self) -> Surroundings {
        self.open.top().inside
    }

    fn open_element(&mut self, start: &StartTag, name: u64, tag: Tag) {
        let mut inside = self.inside();
        // A highlighter's classes, such as `comment`, say nothing about the page.
        let is_in_code = inside.is_code || inside.kind == BlockKind::Code;
        let role = if inside.is_unread || is_in_code { Role::Plain } else { role_of(start, tag) };
        if tag.is_block() && !inside.is_unread {
            self.end_block();
            let first_class = start.value(Attribute::Class).split(' ').next().unwrap_or_default();
            let style = xxh3_64_with_seed(first_class.as_bytes(), name);
            let blocks = self.layout.blocks.len()..self.layout.blocks.len();
            self.layout.elements.push(Element { parent: inside.element, tag, role, style, blocks });
            inside.element = self.layout.elements.len() - 1;
            inside.kind = kind_inside(tag, inside.kind);
        }
        // A heading often links to itself, and an anchor with a name is no link at all.
        let target = start.value(Attribute::Target);
        let is_anchor = target.is_empty() && start.has(Attribute::Id)
            || target.len() > 1 && target.starts_with('#') && self.is_in_heading();
        inside.is_link |= tag == Tag::Link && !is_anchor;
        inside.is_inline_furniture |= matches!(role, Role::Furniture | Role::LikelyFurniture);
        inside.is_inline_furniture &= !tag.is_block();
        inside.is_code |= tag == Tag::InlineCode;
        // The heading of a folded answer is often a button.
        let is_heading_button = start.name == b"button" && self.is_in_heading();
        inside.is_unread |= tag == Tag::Unread && !is_heading_button || role == Role::Hidden;
        self.open.push(name, tag, inside);
    }

    fn is_in_heading(&self) -> bool {
        matches!(self.inside().kind, BlockKind::Title | BlockKind::Heading)
    }

    fn close_from(&mut self, depth: usize) {
        while let Some(closed) = self.open.pop_from(depth) {
            let element = closed.inside.element;
            if element != self.inside().element {
                self.end_block_inside(closed.inside);
                self.layout.elements[element].blocks.end = self.layout.blocks.len();
            }
        }
    }

    fn end_block(&mut self) {
        self.end_block_inside(self.inside());
    }

    fn end_block_inside(&mut self, Surroundings { element, mut kind, .. }: Surroundings) {
        let PendingBlock { mut text, width, link_width, code_width, .. } = std::mem::take(&mut self.pending);
        if kind == BlockKind::Paragraph && code_width >= CODE_BLOCK_SHARE * width {
            kind = BlockKind::Code;
        }
        if matches!(kind, BlockKind::Title | BlockKind::Heading) {
            text.truncate(without_permalink_sign(&text).len());
        }
        if text.chars().any(char::is_alphanumeric) {
            self.layout.blocks.push(Block { element, kind, text, width, link_width });
        }
    }

    fn note_language_and_links(&mut self, start: &StartTag) {
        let target = start.value(Attribute::Target);
        match &start.name[..] {
            b"html" | b"body" if start.has(Attribute::Lang) => {
                self.layout.claimed_lang = start.value(Attribute::Lang).parse().ok();
            }
            b"base" if !target.is_empty() => self.layout.base = Some(target.into()),
            b"link" | b"a" | b"option" if !target.is_empty() => {
                if start.has(Attribute::TargetLang) || start.has(Attribute::Lang) {
                    self.add_alternate(target.into());
                } else if start.name != b"link" {
                    target.clone_into(&mut self.possible_alternate);
                }
            }
            _ => {}
        }
    }

    fn add_alternate(&mut self, target: String) {
        if self.layout.alternates.len() < MAX_ALTERNATES {
            self.layout.alternates.push(target);
        }
    }

    fn note_landmarks(&mut self, start: &StartTag) {
        let inside = self.inside();
        if inside.is_unread || self.layout.landmarks.len() >= MAX_LANDMARKS {
            return;
        }
        let target =
            if matches!(&start.name[..], b"a" | b"img") { start.value(Attribute::Target) } else { "" };
        let file_name = target.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        for landmark in [start.value(Attribute::Id), file_name] {
            if !landmark.is_empty() {
                self.layout.landmarks.push((inside.element, xxh3_64_with_seed(landmark.as_bytes(), 1)));
            }
        }
    }
}

impl PendingBlock {
    fn append(&mut self, text: &str) {
        for character in text.chars() {
            match character {
                '\n' => self.widen_gap(Gap::SourceLine),
                ' ' | '\t' if self.gap == Gap::SourceLine => {}
                _ if character.is_whitespace() => self.widen_gap(Gap::Space),
                '\u{ad}' | '\u{200b}' | '\u{feff}' => {}
                _ if character.is_control() => {}
                _ => {
                    if self.gap != Gap::None {
                        self.close_gap(character);
                    }
                    self.text.push(character);
                }
            }
        }
    }

    fn widen_gap(&mut self, gap: Gap) {
        if gap > self.gap {
            self.gap = gap;
        }
    }

    fn close_gap(&mut self, next: char) {
        let is_unspaced = |c| is_han(c) || matches!(c, '\u{3001}'..='\u{30ff}' | '\u{ff01}'..='\u{ff60}');
        match (std::mem::take(&mut self.gap), self.text.chars().next_back()) {
            (_, None) => {}
            (Gap::SourceLine, Some(last)) if is_unspaced(last) && is_unspaced(next) => {}
            (Gap::LineBreak, _) => self.text.push('\n'),
            _ => self.text.push(' '),
        }
    }
}

fn kind_inside(tag: Tag, outside: BlockKind) -> BlockKind {
    match tag {
        _ if outside == BlockKind::Code => BlockKind::Code,
        Tag::Preformatted => BlockKind::Code,
        Tag::Title => BlockKind::Title,
        Tag::Heading => BlockKind::Heading,
        Tag::Item => BlockKind::Item,
        Tag::Cell => BlockKind::Cell,
        Tag::Paragraph => BlockKind::Paragraph,
        _ => outside,
    }
}

/// A `#` straight after a letter is part of a name, such as C#.
fn without_permalink_sign(heading: &str) -> &str {
    heading.strip_suffix(" #").unwrap_or(heading).trim_end_matches(['¶', '🔗', ' '])
}
