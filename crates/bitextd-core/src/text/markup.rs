//! Removes inline HTML tags. Anything else in angle brackets is text: `a < b`, `<none>`, `Vec<T>`.

use std::borrow::Cow;

use super::steps;

const INLINE_ELEMENTS: [&str; 33] = [
    "a", "abbr", "acronym", "b", "bdi", "bdo", "big", "br", "cite", "code", "del", "dfn", "em", "font", "i",
    "img", "ins", "kbd", "mark", "nobr", "q", "s", "samp", "small", "span", "strike", "strong", "sub", "sup",
    "tt", "u", "var", "wbr",
];

/// A longer tag is left as text.
const LONGEST_TAG: usize = 2048;

/// A tag is not followed past so many further `<`, so that no byte is read more often than that.
const MOST_BRACKETS_AHEAD: usize = 12;

pub fn remove_inline_tags(text: &str) -> Cow<'_, str> {
    let mut without_tags = String::new();
    let mut copied_to = 0;
    let brackets = || memchr::memchr_iter(b'<', text.as_bytes());
    let search_ends = brackets().skip(MOST_BRACKETS_AHEAD).chain(std::iter::repeat(text.len()));
    for (at, search_end) in brackets().zip(search_ends) {
        if at < copied_to {
            continue;
        }
        let end = search_end.min(at + LONGEST_TAG);
        steps::count(end - at);
        if let Some((name, length)) = leading_tag(&text.as_bytes()[at..end]) {
            without_tags.push_str(&text[copied_to..at]);
            if name.eq_ignore_ascii_case(b"br") {
                without_tags.push(' ');
            }
            copied_to = at + length;
        }
    }
    if copied_to == 0 { Cow::Borrowed(text) } else { Cow::Owned(without_tags + &text[copied_to..]) }
}

/// The name and the length of the inline tag that `text` starts with.
fn leading_tag(text: &[u8]) -> Option<(&[u8], usize)> {
    let is_closing = text.get(1) == Some(&b'/');
    let name_start = 1 + usize::from(is_closing);
    let name_end = skip_while(text, name_start, u8::is_ascii_alphabetic);
    let name = &text[name_start..name_end];
    if !INLINE_ELEMENTS.iter().any(|element| name.eq_ignore_ascii_case(element.as_bytes())) {
        return None;
    }

    let mut at = name_end;
    let mut has_bare_attribute = false;
    let mut has_attribute_value = false;
    let length = loop {
        let attribute_start = skip_while(text, at, u8::is_ascii_whitespace);
        match text[attribute_start..] {
            [b'>', ..] => break attribute_start + 1,
            [b'/', b'>', ..] => break attribute_start + 2,
            _ if is_closing || attribute_start == name_end => return None,
            _ => {}
        }
        at = skip_while(text, attribute_start, |byte| byte.is_ascii_alphanumeric() || b"-_:".contains(byte));
        if at == attribute_start {
            return None;
        }
        let after_name = skip_while(text, at, u8::is_ascii_whitespace);
        if text.get(after_name) == Some(&b'=') {
            has_attribute_value = true;
            at = attribute_value_end(text, after_name + 1)?;
        } else {
            has_bare_attribute = true;
        }
    };
    // `<a new name>` is a placeholder, and `Box<U>` a type, unless `</U>` follows.
    let is_placeholder = has_bare_attribute && !has_attribute_value;
    let is_type_parameter = match *name {
        [letter] if letter.is_ascii_uppercase() && !is_closing && !has_attribute_value => {
            !text.windows(4).any(|bytes| bytes == [b'<', b'/', letter, b'>'])
        }
        _ => false,
    };
    (!is_placeholder && !is_type_parameter).then_some((name, length))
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

#[cfg(test)]
mod tests {
    use super::remove_inline_tags as untagged;

    #[test]
    fn inline_tags_go_and_a_line_break_becomes_a_space() {
        assert_eq!(untagged("<a href=\"/x?a>b\" download>Go</a><BR/>on<br >!"), "Go on !");
        assert_eq!(untagged("H<sub>2</sub>O <B>now</B><img src=a.png alt='ü'/>"), "H2O now");
    }

    #[test]
    fn other_bracketed_text_stays() {
        for text in [
            "x < 3 > y",
            "<none> <T>",
            "Box<U>",
            "<a new name>",
            "a<b and c>d",
            "<b",
            "</",
            "<a href=\"x",
            "<a@b.org>",
        ] {
            assert_eq!(untagged(text), text);
        }
    }
}
