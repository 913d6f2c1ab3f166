//! Removes the tags of HTML and XML, with the comments, scripts and ruby readings that they enclose.
//!
//! A tag that has its partner in the text is markup. One that is alone may be what a sentence splitter left
//! of a pair, or a part of the sentence, as in "the `<div>` element". Its name and its place decide.

use std::borrow::Cow;

use super::element::Element;
use super::raised;
use super::tag::{Tag, TagKind};
use crate::text::steps;

/// A longer tag or comment is left as text.
const LONGEST_TAG: usize = 2048;

/// A tag is not followed past so many further `<`, so that no byte is read more often than that.
const MOST_BRACKETS_AHEAD: usize = 12;

/// The tags of any further element count as having no partner.
const MOST_PAIRED_ELEMENTS: usize = 24;

pub fn remove_tags(text: &str) -> Cow<'_, str> {
    if !text.contains('<') {
        return Cow::Borrowed(text);
    }
    let mut remover = TagRemover {
        text,
        closed_elements: closed_elements(text),
        kept: String::new(),
        copied_to: 0,
        raised_from: None,
        hidden_by: None,
    };
    for (at, window) in windows(text) {
        if at >= remover.copied_to {
            steps::count(window.len());
            remover.read_bracket(at, window);
        }
    }
    if remover.copied_to == 0 {
        return Cow::Borrowed(text);
    }
    remover.copy_up_to(text.len());
    Cow::Owned(remover.kept)
}

/// The position of each `<`, with the bytes in which a tag that starts there must end.
fn windows(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
    let brackets = || memchr::memchr_iter(b'<', text.as_bytes());
    let ends = brackets().skip(MOST_BRACKETS_AHEAD).chain(std::iter::repeat(text.len()));
    brackets().zip(ends).map(|(at, end)| (at, &text.as_bytes()[at..end.min(at + LONGEST_TAG)]))
}

/// An element that has a closing tag in the text.
struct ClosedElement<'a> {
    name: &'a [u8],
    last_closed_at: usize,
    was_opened: bool,
}

fn closed_elements(text: &str) -> Vec<ClosedElement<'_>> {
    let mut elements: Vec<ClosedElement> = Vec::new();
    for (at, window) in windows(text).filter(|(_, window)| window.starts_with(b"</")) {
        let Some(Tag { name, .. }) = Tag::leading(window) else { continue };
        match elements.iter().position(|element| element.name.eq_ignore_ascii_case(name)) {
            Some(index) => elements[index].last_closed_at = at,
            None if elements.len() < MOST_PAIRED_ELEMENTS => {
                elements.push(ClosedElement { name, last_closed_at: at, was_opened: false });
            }
            None => {}
        }
    }
    elements
}

struct TagRemover<'a> {
    text: &'a str,
    closed_elements: Vec<ClosedElement<'a>>,
    kept: String,
    /// All of `text` before this position has been kept or passed over.
    copied_to: usize,
    /// Where in `kept` the open superscript or subscript starts.
    raised_from: Option<usize>,
    /// The open element whose content is passed over.
    hidden_by: Option<Element>,
}

impl TagRemover<'_> {
    fn read_bracket(&mut self, at: usize, window: &[u8]) {
        if let Some(length) = length_of_comment(window) {
            self.copy_up_to(at);
            self.copied_to = at + length;
        } else if let Some(tag) = Tag::leading(window) {
            let element = Element::named(tag.name);
            let has_partner = self.find_partner(&tag, at);
            if has_partner || self.is_markup_alone(&tag, element, at) {
                self.copy_up_to(at);
                self.copied_to = at + tag.length;
                self.apply(&tag, element, has_partner);
            }
        }
    }

    fn copy_up_to(&mut self, at: usize) {
        if self.hidden_by.is_none() {
            self.kept.push_str(&self.text[self.copied_to..at]);
        }
    }

    fn find_partner(&mut self, tag: &Tag, at: usize) -> bool {
        let mut elements = self.closed_elements.iter_mut();
        let Some(element) = elements.find(|element| element.name.eq_ignore_ascii_case(tag.name)) else {
            return false;
        };
        match tag.kind {
            TagKind::Opening => {
                element.was_opened = true;
                element.last_closed_at > at
            }
            TagKind::Closing => element.was_opened,
            TagKind::SelfClosing => false,
        }
    }

    fn is_markup_alone(&self, tag: &Tag, element: Element, at: usize) -> bool {
        // `<a new name>` is a placeholder, and `Box<U>` a type.
        let is_bare_opening = tag.kind == TagKind::Opening && !tag.has_attribute_value;
        let is_type_parameter = matches!(tag.name, [letter] if letter.is_ascii_uppercase())
            && self.text[..at].ends_with(|c: char| c.is_ascii_alphanumeric());
        if is_bare_opening && (tag.has_bare_attribute || is_type_parameter) {
            return false;
        }
        let before = &self.text[self.copied_to..at];
        let after = &self.text[at + tag.length..];
        match element {
            Element::Void | Element::LineBreak if !is_bare_opening || tag.is_named("br") => true,
            Element::Reading => self.closed_elements.iter().any(|closed| closed.last_closed_at > at),
            Element::Code | Element::Control | Element::Unknown => false,
            // These are words too, and so the names of placeholders: `<size>`, `<address>`, `<table>`.
            _ if is_bare_opening && is_placeholder_name(tag) => false,
            Element::Block => !stands_as_word(before, after, tag.kind),
            _ => tag.has_attribute_value || !stands_as_word(before, after, tag.kind),
        }
    }

    /// Does to the text what the tag that has just been removed did to it.
    fn apply(&mut self, tag: &Tag, element: Element, has_partner: bool) {
        let is_opening = tag.kind == TagKind::Opening;
        if let Some(hiding_element) = self.hidden_by {
            // The closing tag of a reading may be left out before `</ruby>`.
            let ends_reading =
                hiding_element == Element::Reading && (tag.is_named("ruby") || tag.is_named("rb"));
            if (!is_opening && element == hiding_element) || ends_reading {
                self.hidden_by = None;
            }
            return;
        }
        let follows_digit = self.kept.ends_with(|c: char| c.is_ascii_digit());
        match element {
            Element::Code | Element::Reading if is_opening && (has_partner || self.is_in_ruby()) => {
                self.hidden_by = Some(element);
            }
            Element::Block | Element::LineBreak | Element::Control => self.kept.push(' '),
            Element::Deleted if follows_digit && self.text[self.copied_to..].starts_with(starts_number) => {
                self.kept.push(' ');
            }
            Element::Superscript | Element::Subscript if is_opening && has_partner => {
                self.raised_from = Some(self.kept.len());
            }
            Element::Superscript if is_opening && follows_digit => self.kept.push('^'),
            Element::Superscript | Element::Subscript => match self.raised_from.take() {
                Some(start) if element == Element::Superscript => raised::raise(&mut self.kept, start),
                Some(start) => raised::lower(&mut self.kept, start),
                None => {}
            },
            _ => {}
        }
    }

    fn is_in_ruby(&self) -> bool {
        let is_open_ruby = |element: &ClosedElement| {
            element.name.eq_ignore_ascii_case(b"ruby") && element.last_closed_at >= self.copied_to
        };
        self.closed_elements.iter().any(is_open_ruby)
    }
}

fn starts_number(c: char) -> bool {
    c.is_ascii_digit() || c == '<'
}

fn is_placeholder_name(tag: &Tag) -> bool {
    const NAMES: [&str; 12] = [
        "address", "article", "caption", "code", "color", "details", "header", "main", "section", "size",
        "summary", "table",
    ];
    NAMES.iter().any(|name| tag.is_named(name))
}

/// Whether a tag has the place of a word in its sentence. `before` is the text since the last markup.
fn stands_as_word(before: &str, after: &str, kind: TagKind) -> bool {
    let next_to_tag = after.trim_start().starts_with('<') && !before.ends_with(' ');
    let word_precedes = before.strip_suffix(' ').is_some_and(|rest| rest.ends_with(char::is_alphabetic))
        || before.ends_with(" (");
    let word_follows = after.strip_prefix([' ', '-']).is_some_and(|rest| {
        // German and Chinese go on with no small letter: `das <div> Element`, `<div> 元素`.
        rest.starts_with(|c: char| c.is_lowercase() || (word_precedes && c.is_alphabetic()))
    });
    let clause_ends = after.starts_with(['.', ',', ';', ':', ')', '?', '!', '。', '，']);
    let is_quoted = ['`', '"', '\'', '“', '„', '«', '「'].iter().any(|mark| before.ends_with(*mark))
        && after.starts_with(['`', '"', '\'', '”', '“', '»', '」']);
    let opens_sentence = before.is_empty() && kind == TagKind::Opening;
    let in_list = before.ends_with(", ") && (clause_ends || word_follows);
    let closes_sentence = after.is_empty() && kind == TagKind::Opening;
    !next_to_tag
        && (is_quoted
            || in_list
            || (word_precedes && (word_follows || clause_ends || closes_sentence))
            || (opens_sentence && word_follows))
}

/// The length of the comment, the declaration or the processing instruction that `window` starts with.
fn length_of_comment(window: &[u8]) -> Option<usize> {
    let end: &[u8] = match window {
        [b'<', b'!', b'-', b'-', ..] => b"-->",
        _ if window.starts_with(b"<?xml") => b">",
        _ => return None,
    };
    Some(memchr::memmem::find(window, end)? + end.len())
}
