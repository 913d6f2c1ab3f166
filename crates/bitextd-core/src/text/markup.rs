//! Removes inline HTML tags. Anything else in angle brackets is text: `a < b`, `<none>`, `Vec<T>`.

use std::borrow::Cow;

const INLINE_ELEMENTS: [&str; 33] = [
    "a", "abbr", "acronym", "b", "bdi", "bdo", "big", "br", "cite", "code", "del", "dfn", "em", "font", "i",
    "img", "ins", "kbd", "mark", "nobr", "q", "s", "samp", "small", "span", "strike", "strong", "sub", "sup",
    "tt", "u", "var", "wbr",
];

/// A longer tag is left as text, which keeps the search linear.
const LONGEST_TAG: usize = 2048;

pub fn remove_inline_tags(text: &str) -> Cow<'_, str> {
    let mut out = String::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'<', text.as_bytes()) {
        if at < copied {
            continue;
        }
        let end = text.len().min(at + LONGEST_TAG);
        if let Some((name, length)) = tag(&text.as_bytes()[at..end]) {
            out.push_str(&text[copied..at]);
            if name.eq_ignore_ascii_case(b"br") {
                out.push(' ');
            }
            copied = at + length;
        }
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(out + &text[copied..]) }
}

/// The name and the length of the inline tag that `text` starts with.
fn tag(text: &[u8]) -> Option<(&[u8], usize)> {
    let run = |from: usize, wanted: fn(&u8) -> bool| {
        from + text[from..].iter().take_while(|byte| wanted(byte)).count()
    };
    let closing = text.get(1) == Some(&b'/');
    let start = 1 + usize::from(closing);
    let name = &text[start..run(start, u8::is_ascii_alphabetic)];
    INLINE_ELEMENTS.iter().find(|known| name.eq_ignore_ascii_case(known.as_bytes()))?;

    let mut at = start + name.len();
    let (mut valued, mut bare) = (0, 0);
    let length = loop {
        let next = run(at, u8::is_ascii_whitespace);
        match text[next..] {
            [b'>', ..] => break next + 1,
            [b'/', b'>', ..] => break next + 2,
            _ if closing || at == start + name.len() && next == at => return None,
            _ => {}
        }
        at = run(next, |byte| byte.is_ascii_alphanumeric() || b"-_:".contains(byte));
        if at == next {
            return None;
        }
        let equals = run(at, u8::is_ascii_whitespace);
        if text.get(equals) != Some(&b'=') {
            bare += 1;
            continue;
        }
        valued += 1;
        let value = run(equals + 1, u8::is_ascii_whitespace);
        at = match *text.get(value)? {
            quote @ (b'"' | b'\'') => value + 2 + memchr::memchr(quote, &text[value + 1..])?,
            _ => run(value, |byte| !byte.is_ascii_whitespace() && *byte != b'>'),
        };
    };
    // `<a new name>` is a placeholder, and `Box<U>` a type, unless `</U>` follows.
    let placeholder = bare > 0 && valued == 0;
    let type_name = matches!(name, [letter] if letter.is_ascii_uppercase() && !closing && valued == 0
        && memchr::memmem::find(text, &[b'<', b'/', *letter, b'>']).is_none());
    (!placeholder && !type_name).then_some((name, length))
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
