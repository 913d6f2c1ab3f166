//! Removes the codes by which terminals, chats, subtitles and games colour their text.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3};

/// A longer code is left as text.
const LONGEST_CODE: usize = 64;

/// The two bytes of `§` in UTF-8.
const SECTION_SIGN_START: u8 = 0xc2;
const SECTION_SIGN_END: u8 = 0xa7;

pub fn remove_colour_codes(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    if memchr3(0x1b, 0x03, b'{', bytes).or_else(|| memchr2(b'|', SECTION_SIGN_START, bytes)).is_none() {
        return Cow::Borrowed(text);
    }
    let has_section_codes = text.split('§').skip(1).any(is_surely_section_code);
    let has_bar_codes = text.match_indices("|c").any(|(at, _)| length_of_bar_code(&bytes[at..]).is_some());
    let mut kept = String::new();
    let mut copied_to = 0;
    for at in
        (0..bytes.len()).filter(|at| matches!(bytes[*at], 0x1b | 0x03 | b'{' | b'|' | SECTION_SIGN_START))
    {
        let rest = &bytes[at..bytes.len().min(at + LONGEST_CODE)];
        let length = match rest {
            _ if at < copied_to => None,
            [0x1b, b'[', ..] => length_of_terminal_code(rest),
            [0x03, ..] => Some(length_of_chat_code(rest)),
            [b'{', b'\\', ..] => length_of_subtitle_code(rest),
            [b'|', b'c', ..] => length_of_bar_code(rest),
            [b'|', b'r', ..] if has_bar_codes => Some(2),
            [SECTION_SIGN_START, SECTION_SIGN_END, code, ..]
                if has_section_codes && is_section_code(*code) =>
            {
                Some(3)
            }
            _ => None,
        };
        if let Some(length) = length {
            kept.push_str(&text[copied_to..at]);
            copied_to = at + length;
        }
    }
    if copied_to == 0 { Cow::Borrowed(text) } else { Cow::Owned(kept + &text[copied_to..]) }
}

/// An escape sequence of ECMA-48, such as `ESC[1;31m`.
fn length_of_terminal_code(text: &[u8]) -> Option<usize> {
    let parameters = text[2..].iter().take_while(|byte| matches!(byte, b'0'..=b'?')).count();
    text.get(2 + parameters)?.is_ascii_alphabetic().then_some(3 + parameters)
}

/// IRC has a control character, the number of a colour, and perhaps that of a background after a comma.
fn length_of_chat_code(text: &[u8]) -> usize {
    let digits_at = |at: usize| text.iter().skip(at).take(2).take_while(|byte| byte.is_ascii_digit()).count();
    let length = 1 + digits_at(1);
    match digits_at(length + 1) {
        digits if length > 1 && digits > 0 && text[length] == b',' => length + 1 + digits,
        _ => length,
    }
}

/// An override of SubStation Alpha, such as `{\an8}` or `{\c&H00FF00&}`. TeX's `{\bf text}` has a space, and
/// its `{\alpha}` no digit.
fn length_of_subtitle_code(text: &[u8]) -> Option<usize> {
    let inside = &text[1..memchr(b'}', text)?];
    let is_code_byte = |byte: &u8| byte.is_ascii_alphanumeric() || b"\\&(),.-".contains(byte);
    let has_value = inside.iter().any(|byte| byte.is_ascii_digit() || *byte == b'&');
    (inside.iter().all(is_code_byte) && (has_value || matches!(inside, b"\\r" | b"\\c")))
        .then_some(inside.len() + 2)
}

/// `|cffff0000`, as some games write it. `|r` ends the colour.
fn length_of_bar_code(text: &[u8]) -> Option<usize> {
    text.get(2..10)?.iter().all(u8::is_ascii_hexdigit).then_some(10)
}

/// Minecraft's codes are `§` and one character.
fn is_section_code(code: u8) -> bool {
    matches!(code, b'0'..=b'9' | b'a'..=b'f' | b'k'..=b'o' | b'r')
}

/// Whether the text after a `§` cannot be the number of a law's section, as `3a` and `12 Abs. 1` are.
fn is_surely_section_code(after_sign: &str) -> bool {
    let mut chars = after_sign.chars();
    match (chars.next(), chars.next(), chars.next()) {
        (Some('r'), next, _) => next.is_none_or(|next| !next.is_lowercase()),
        (Some('a'..='f' | 'k'..='o'), Some(next), _) => next.is_alphanumeric() && !next.is_lowercase(),
        (Some('0'..='9'), Some(next), Some(third)) => {
            next.is_uppercase() && third.is_lowercase() && !after_sign[1..].starts_with("Abs")
        }
        _ => false,
    }
}
