//! Decodes the entities of HTML, also where they were escaped again or a tokeniser put spaces into them.

use std::borrow::Cow;

/// No entity that text uses has a longer name.
const LONGEST_NAME: usize = 12;

/// These are taken for entities even with spaces in them, as in `& quot ;`.
const COMMON_NAMES: [&str; 6] = ["amp", "apos", "gt", "lt", "nbsp", "quot"];

/// A numeric reference is decoded just once, so `&#38;amp;` is the way to write the text `&amp;`.
pub fn decode(text: &str) -> Cow<'_, str> {
    let mut pieces = text.split('&');
    let before_first = pieces.next().unwrap_or_default();
    if before_first.len() == text.len() {
        return Cow::Borrowed(text);
    }
    let mut decoded = String::with_capacity(text.len());
    decoded.push_str(before_first);
    for after_ampersand in pieces {
        let mut rest = after_ampersand;
        while let Some(("amp", after_entity)) = leading_name(rest) {
            rest = after_entity;
        }
        match leading_name(rest).and_then(|(name, after)| Some((meaning_of(name)?, after))) {
            Some((meaning, after_entity)) => decoded.extend([&meaning, after_entity]),
            None => decoded.extend(["&", rest]),
        }
    }
    Cow::Owned(decoded)
}

/// The name or the number that `text` starts with, and what follows its semicolon.
fn leading_name(text: &str) -> Option<(&str, &str)> {
    let Some(length) = text.bytes().take(LONGEST_NAME).position(|byte| byte == b';') else {
        // Browsers let the semicolon be left out, and pages do so most with this one.
        return Some(("nbsp", text.strip_prefix("nbsp")?));
    };
    let written = &text[..length];
    let name = written.trim_matches(' ');
    let is_entity = name.len() == written.len() || name.starts_with('#') || COMMON_NAMES.contains(&name);
    is_entity.then_some((name, &text[length + 1..]))
}

fn meaning_of(name: &str) -> Option<String> {
    let entity = format!("&{};", if name.starts_with('#') { name.replace(' ', "") } else { name.to_owned() });
    match html_escape::decode_html_entities(&entity) {
        Cow::Owned(meaning) if meaning != entity => Some(meaning),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn an_entity_is_decoded_however_often_it_was_escaped() {
        assert_eq!(
            decode("l&apos;eau l&amp;#39;eau &amp;amp;eacute;t&#xE9; &amp;amp; co"),
            "l'eau l'eau été & co"
        );
    }

    #[test]
    fn spaces_from_a_tokeniser_hide_no_entity() {
        assert_eq!(decode("& quot ;it& # 39 ;s& quot; A & amp; B&nbspC"), "\"it's\" A & B\u{a0}C");
    }

    #[test]
    fn other_ampersands_stay() {
        for text in ["R&D at AT&T; a&b", "cut & copy; paste", "?a=1&copy=2", "&&; &#; &", "Q&é;"] {
            assert_eq!(decode(text), text);
        }
        assert_eq!(decode("&#38;amp;"), "&amp;");
    }
}
