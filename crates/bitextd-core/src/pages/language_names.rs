//! The ways in which a URL or a link's text names a language.

use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::language::{Lang, LangTag};

const LONGEST_NAME_BYTES: usize = 16;

/// The English names, in lower case, of the languages that have a two-letter code.
static LANGS_BY_NAME: LazyLock<HashMap<String, Lang>> = LazyLock::new(|| {
    let codes = ('a'..='z').flat_map(|first| ('a'..='z').map(move |second| format!("{first}{second}")));
    let named = |code: String| {
        Some((isolang::Language::from_639_1(&code)?.to_name().to_ascii_lowercase(), code.parse().ok()?))
    };
    codes.filter_map(named).collect()
});

/// Reads `de`, `pt-BR`, `zh_Hans`, `fra` or `English`. Nearly any three letters are the code of some small
/// language, so only languages with a two-letter code count.
pub fn language_named(name: &str) -> Option<LangTag> {
    if name.len() > LONGEST_NAME_BYTES || !name.is_ascii() {
        return None;
    }
    if let Some(lang) = LANGS_BY_NAME.get(&name.to_ascii_lowercase()) {
        return Some((*lang).into());
    }
    let mut parts = name.split(['-', '_']);
    if parts.next()?.len() > 3 {
        return None;
    }
    let tag: LangTag = name.parse().ok()?;
    // In `it-services` and `de-icing`, what follows is neither a script nor a region.
    let is_whole = parts.count() == tag.to_string().matches('-').count();
    (tag.lang.as_str().len() == 2 && is_whole).then_some(tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_names_count_but_words_that_start_like_a_code_do_not() {
        let named = |name| language_named(name).map(|tag| tag.to_string());
        for (name, tag) in [("DE", "de"), ("zh_cn", "zh-CN"), ("fra", "fr"), ("English", "en")] {
            assert_eq!(named(name).as_deref(), Some(tag));
        }
        for name in ["it-services", "de-icing", "doc", "", "index"] {
            assert_eq!(named(name), None, "{name}");
        }
    }
}
