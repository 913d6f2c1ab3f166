//! A message keeps its placeholders when it is translated: `%s`, `%1$d`, `%(name)s`, `{0}`, `{name}`.

use std::ops::Range;

use super::finding::Spans;
use crate::score::filter::terms::SideTerms;

/// No placeholder has more bytes.
const LONGEST: usize = 40;

struct Placeholder<'a> {
    /// Its name, or else the letter of its type. A translator may add a position to that, as in `%2$s`.
    name: &'a str,
    span: Range<usize>,
}

pub fn find(sides: &[SideTerms; 2]) -> Option<Spans> {
    let texts = sides.each_ref().map(|side| side.words.text());
    if texts.iter().all(|text| memchr::memchr2(b'%', b'{', text.as_bytes()).is_none()) {
        return None;
    }
    // In ICU's messages, braces also hold the text of each plural form.
    if texts.iter().any(|text| text.contains("plural,") || text.contains("select,")) {
        return None;
    }
    let found = texts.map(placeholders_in);
    let unshared = [0, 1].map(|side| {
        let is_unshared = |own: &&Placeholder| found[1 - side].iter().all(|other| other.name != own.name);
        Vec::from_iter(found[side].iter().filter(is_unshared).map(|own| own.span.clone()))
    });
    unshared.iter().any(|spans| !spans.is_empty()).then_some(unshared)
}

fn placeholders_in(text: &str) -> Vec<Placeholder<'_>> {
    let read = |at: usize| {
        let rest = &text[at + 1..text.floor_char_boundary(at + LONGEST)];
        // Neither `50%sure` nor an address with `%20d` has a placeholder.
        let word_before = text[text.ceil_char_boundary(at.saturating_sub(LONGEST))..at].rsplit(' ').next()?;
        let (name, length) = match text.as_bytes()[at] {
            b'{' => name_in_braces(rest)?,
            _ if word_before.contains("://") || word_before.parse::<u32>().is_ok() => return None,
            _ => printf_conversion(rest)?,
        };
        Some(Placeholder { name, span: at..at + 1 + length })
    };
    memchr::memchr2_iter(b'%', b'{', text.as_bytes()).filter_map(read).collect()
}

/// The name after a `{`, and the length up to the closing brace.
fn name_in_braces(text: &str) -> Option<(&str, usize)> {
    let (inside, _) = text.split_once('}')?;
    let name = inside.split([':', '!', ',']).next()?.trim();
    let is_name = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.' | '$'));
    (is_name && (inside.is_empty() || !name.is_empty())).then_some((name, inside.len() + 1))
}

/// The name or the type after a `%`, and the length of the conversion.
fn printf_conversion(text: &str) -> Option<(&str, usize)> {
    if let Some((name, _)) =
        text.strip_prefix('(').and_then(|rest| rest.split_once(")s").or(rest.split_once(")d")))
    {
        return Some((name, name.len() + 3));
    }
    let at = text.find(|c: char| !c.is_ascii_digit() && !matches!(c, '$' | '.' | 'l'))?;
    let after = text[at..].strip_prefix(['s', 'd', 'f', 'i', 'u', '@'])?;
    // Turkish writes `%50'si` and `%5den` for percentages.
    let is_percentage = at > 0 && !text[..at].contains(['$', '.']) && after.starts_with(char::is_alphabetic);
    (!is_percentage).then_some((&text[at..=at], at + 1))
}
