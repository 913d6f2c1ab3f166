//! What a single cell looks like.

use bitextd_core::language::LangTag;
use bitextd_core::text;

use crate::formats::read::file_name::lang_in_code;
use crate::formats::read::options::InputOptions;

/// Prose says at least as much as this many Latin letters.
const MIN_PROSE_WIDTH: f32 = 15.0;

pub fn is_number(cell: &str) -> bool {
    let cell = cell.trim();
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || "+-.,eE%:/ ".contains(c))
}

pub fn is_url(cell: &str) -> bool {
    let host = cell.split('/').next().unwrap_or_default();
    let is_host = host.is_ascii() && host.rsplit_once('.').is_some_and(|(_, end)| end.len() >= 2);
    !cell.contains(' ') && (cell.contains("://") || is_host)
}

pub fn has_words(cell: &str) -> bool {
    cell.contains(char::is_alphabetic) && !is_number(cell) && (cell.contains(' ') || !cell.contains("://"))
}

/// Whether it is like `url1`, `menu_open`, `site.example` or a hash.
pub fn is_identifier(cell: &str) -> bool {
    let is_mark = |c: char| c.is_ascii_digit() || "_./#@".contains(c);
    cell.is_ascii() && !cell.contains(' ') && cell.trim_matches('.').contains(is_mark)
}

/// Whether it is long enough for a sentence, and for its language to be told.
pub fn is_prose(cell: &str) -> bool {
    has_words(cell) && (cell.contains(' ') || !cell.is_ascii()) && text::width(cell) >= MIN_PROSE_WIDTH
}

pub fn ends_sentence(cell: &str) -> bool {
    cell.trim_end()
        .trim_end_matches(['"', '”', '“', '»'])
        .ends_with(['.', '?', '!', '。', '？', '！', '।', '؟'])
}

/// "Ja" and "No" are words, while `ja` and `NO` are codes.
pub fn is_lang_code(cell: &str, options: &InputOptions) -> bool {
    let language = cell.split(['-', '_']).next().unwrap_or_default();
    let has_one_case = !language.contains(char::is_lowercase) || !language.contains(char::is_uppercase);
    let is_asked_for = || cell.parse::<LangTag>().is_ok_and(|tag| options.langs().contains(&tag.lang));
    cell.len() <= "zho-Hant-TW".len() && has_one_case && (lang_in_code(cell).is_some() || is_asked_for())
}
