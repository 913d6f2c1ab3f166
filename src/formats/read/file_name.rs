//! What a file's name says about its content.

use std::path::Path;

use bitextd_core::language::LangTag;

/// The last part of the name in lower case, passing over those of compression.
pub fn extension(path: &Path) -> String {
    parts_of(path).pop().unwrap_or_default()
}

/// The parts of a file's name between its dots, without those of compression.
fn parts_of(path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut parts: Vec<String> = name.split('.').map(String::from).collect();
    while parts.pop_if(|part| matches!(part.as_str(), "gz" | "zst" | "zstd")).is_some() {}
    parts
}

/// The language of `train.zh`, `train.zh_CN.gz`, `zh.txt` or `train_zh.txt`.
pub fn lang_in_name(path: &Path) -> Option<LangTag> {
    let mut parts = parts_of(path);
    parts.pop_if(|part| part == "txt");
    let last = parts.last()?;
    let whole = two_letter_lang(last).filter(|_| parts.len() > 1 || last.len() == 2);
    whole.or_else(|| two_letter_lang(last.rsplit(['_', '-']).next().filter(|end| end.len() == 2)?))
}

/// A language code with at most a script and a region. Nearly any three letters, such as `src` and
/// `txt`, are the code of some small language, so only languages with a two-letter code count.
pub fn two_letter_lang(code: &str) -> Option<LangTag> {
    const SCRIPTS: [&str; 5] = ["hans", "hant", "latn", "cyrl", "arab"];
    let is_subtag = |part: &str| part.len() == 2 || SCRIPTS.contains(&part.to_ascii_lowercase().as_str());
    let tag: LangTag = code.parse().ok()?;
    (tag.lang.as_str().len() == 2 && code.split(['-', '_']).skip(1).all(is_subtag)).then_some(tag)
}
