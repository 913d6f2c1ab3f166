//! How fields are separated and words are spelled in Moses' text files.

use std::borrow::Cow;

pub const FIELD_SEPARATOR: &str = " ||| ";

/// The ampersand comes first, so that those of the other entities are not escaped again.
const ENTITIES: [(char, &str); 8] = [
    ('&', "&amp;"),
    ('|', "&#124;"),
    ('<', "&lt;"),
    ('>', "&gt;"),
    ('\'', "&apos;"),
    ('"', "&quot;"),
    ('[', "&#91;"),
    (']', "&#93;"),
];

/// Replaces the characters that have a meaning in Moses' files, as its tokeniser does.
pub fn escape(word: &str) -> Cow<'_, str> {
    let mut escaped = Cow::Borrowed(word);
    for (character, entity) in ENTITIES {
        if escaped.contains(character) {
            escaped = escaped.replace(character, entity).into();
        }
    }
    escaped
}
