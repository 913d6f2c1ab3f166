//! Reads one tag of HTML or XML. Whether it is markup or is only spoken of is decided in `html.rs`.

/// No element has a longer name.
const LONGEST_NAME: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum TagKind {
    Opening,
    Closing,
    SelfClosing,
}

pub struct Tag<'a> {
    pub name: &'a [u8],
    pub kind: TagKind,
    pub length: usize,
    pub has_attribute_value: bool,
    /// Whether it has an attribute with no value, as the words in `<a new name>` would be.
    pub has_bare_attribute: bool,
}

impl<'a> Tag<'a> {
    /// The tag that `text` starts with. The first byte of `text` must be `<`.
    pub fn leading(text: &'a [u8]) -> Option<Self> {
        let is_closing = text.get(1) == Some(&b'/');
        let name_start = 1 + usize::from(is_closing);
        if !text.get(name_start)?.is_ascii_alphabetic() {
            return None;
        }
        let name_end = skip_while(&text[..text.len().min(LONGEST_NAME)], name_start, is_name_byte);
        let mut tag = Tag {
            name: &text[name_start..name_end],
            kind: if is_closing { TagKind::Closing } else { TagKind::Opening },
            length: 0,
            has_attribute_value: false,
            has_bare_attribute: false,
        };
        let mut at = name_end;
        // Game engines give the element itself a value: `<color=#ff0000>`.
        if !is_closing && text.get(at) == Some(&b'=') {
            tag.has_attribute_value = true;
            at = attribute_value_end(text, at + 1)?;
        }
        loop {
            let attribute_start = skip_while(text, at, u8::is_ascii_whitespace);
            match text[attribute_start..] {
                [b'>', ..] => return Some(Tag { length: attribute_start + 1, ..tag }),
                [b'/', b'>', ..] => {
                    return Some(Tag { length: attribute_start + 2, kind: TagKind::SelfClosing, ..tag });
                }
                _ if is_closing || attribute_start == name_end => return None,
                _ => {}
            }
            at = skip_while(text, attribute_start, is_name_byte);
            if at == attribute_start {
                return None;
            }
            let after_name = skip_while(text, at, u8::is_ascii_whitespace);
            if text.get(after_name) == Some(&b'=') {
                tag.has_attribute_value = true;
                at = attribute_value_end(text, after_name + 1)?;
            } else {
                tag.has_bare_attribute = true;
            }
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.as_bytes())
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_:".contains(byte)
}

fn attribute_value_end(text: &[u8], after_equals: usize) -> Option<usize> {
    let start = skip_while(text, after_equals, u8::is_ascii_whitespace);
    Some(match *text.get(start)? {
        quote @ (b'"' | b'\'') => start + 2 + memchr::memchr(quote, &text[start + 1..])?,
        _ => skip_while(text, start, |byte| !byte.is_ascii_whitespace() && *byte != b'>'),
    })
}

/// The position of the first byte from `start` on that is not to be skipped.
fn skip_while(text: &[u8], start: usize, is_skipped: impl Fn(&u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|byte| is_skipped(byte)).count()
}
