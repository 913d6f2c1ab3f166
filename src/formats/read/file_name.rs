//! What a file's name says about its content.

use std::path::Path;

use bitextd_core::language::LangTag;

const COMPRESSION_ENDINGS: [&str; 5] = ["gz", "zst", "zstd", "xz", "bz2"];

/// Endings that may follow the language of a text. FLORES has the last two.
const TEXT_ENDINGS: [&str; 7] = ["txt", "sgm", "sgml", "srt", "vtt", "dev", "devtest"];

/// The last part of the name in lower case, passing over those of compression.
pub fn extension(path: &Path) -> String {
    parts_of(path).pop().unwrap_or_default().to_lowercase()
}

/// The parts of a file's name between its dots, without those of compression.
fn parts_of(path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut parts: Vec<String> = name.split('.').map(String::from).collect();
    while parts.pop_if(|part| COMPRESSION_ENDINGS.contains(&part.to_lowercase().as_str())).is_some() {}
    parts
}

/// A name cut around the part that tells two parallel files apart.
struct ParallelName {
    start: Vec<String>,
    side: String,
    ending: String,
}

impl ParallelName {
    fn of(path: &Path) -> Option<Self> {
        let mut start = parts_of(path);
        let ending = start.pop_if(|part| TEXT_ENDINGS.contains(&part.to_lowercase().as_str()));
        Some(ParallelName { side: start.pop()?, start, ending: ending.unwrap_or_default() })
    }

    /// What both files have in their names. WMT calls one `news-src.de` and the other `news-ref.en`.
    fn rest(&self, start_of_side: &str) -> String {
        let start = self.start.join(".");
        format!("{}.{start_of_side}.{}", start.trim_end_matches("src").trim_end_matches("ref"), self.ending)
    }
}

/// The language of `train.zh`, `train.zh_CN.gz`, `zh.txt`, `train_zh.txt` or `zho_Hans.devtest`.
pub fn lang_in_name(path: &Path) -> Option<LangTag> {
    lang_and_rest_of_name(path).map(|(lang, _)| lang)
}

/// That language, and what is left of the name.
pub fn lang_and_rest_of_name(path: &Path) -> Option<(LangTag, String)> {
    let name = ParallelName::of(path)?;
    let code = name.side.as_str();
    // `ben.txt` and `no_go.txt` are named for no language, but `pt_BR.txt` is.
    let has_subtag =
        code.split_once(['-', '_']).is_some_and(|(_, subtag)| subtag.starts_with(char::is_uppercase));
    let may_be_code =
        !name.start.is_empty() || code.len() == 2 || has_subtag || name.ending.starts_with("dev");
    // OPUS has `Books.ast-en.ast`, where the pair shows that the three letters are a code.
    let is_in_pair =
        name.start.last().is_some_and(|pair| pair.contains('-') && pair.split('-').any(|own| own == code));
    let whole =
        lang_in_code(code).filter(|_| may_be_code).or_else(|| code.parse().ok().filter(|_| is_in_pair));
    if let Some(lang) = whole {
        return Some((lang, name.rest("")));
    }
    let (start, end) = code.rsplit_once(['_', '-']).filter(|(_, end)| end.len() == 2)?;
    Some((lang_in_code(end)?, name.rest(start)))
}

/// 0 for `train.src` or `source.txt` and 1 for their partners, with what is left of the name.
pub fn side_and_rest_of_name(path: &Path) -> Option<(usize, String)> {
    let name = ParallelName::of(path)?;
    match name.side.to_lowercase().as_str() {
        "src" | "source" => Some((0, name.rest(""))),
        "trg" | "tgt" | "target" => Some((1, name.rest(""))),
        _ => None,
    }
}

/// Whatever reads as two languages in a name such as `news.de-en.tsv` or `train_deu_eng.csv`. So does
/// `to-be.tsv`, so the text must bear a pair out.
pub fn pairs_in_name(path: &Path) -> Vec<[LangTag; 2]> {
    let mut pairs = Vec::new();
    for separators in [&['-'][..], &['-', '_']] {
        for part in parts_of(path) {
            let langs: Vec<_> = part.split(separators).map(lang_in_code).collect();
            for neighbours in langs.windows(2) {
                if let &[Some(src), Some(tgt)] = neighbours
                    && src.differs_from(tgt)
                    && !pairs.contains(&[src, tgt])
                {
                    pairs.push([src, tgt]);
                }
            }
        }
    }
    pairs
}

/// A language code with at most a script and a region. Nearly any three letters, such as `src` and
/// `txt`, are the code of some small language, so one with no two-letter code must name its script.
pub fn lang_in_code(code: &str) -> Option<LangTag> {
    let tag: LangTag = code.parse().ok()?;
    let has_script = tag.named_script().is_some();
    let is_subtag = |part: &str| part.len() == 2 || part.len() == 4 && has_script || part == "419";
    let is_plausible = tag.lang.as_str().len() == 2 || has_script;
    (is_plausible && code.split(['-', '_']).skip(1).all(is_subtag)).then_some(tag)
}
