//! The catalogues of gettext. A file is cut into entries here, so that a malformed one costs itself alone.

use std::io;
use std::path::Path;

use bitextd_core::language::{Lang, LangTag};
use bitextd_core::record::Fault;
use ferrocat_po::{PoFile, PoItem};

use super::file_name::lang_in_name;
use super::options::InputOptions;
use super::record::Failure;
use super::translations::{Entry, Translations};
use crate::formats::text::{Line, Lines, Text, over_limit};

/// Whether the first line that is no comment opens an entry.
pub fn starts_with_entry(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"));
    first.is_some_and(|line| line.starts_with(b"msgid \"") || line.starts_with(b"msgctxt \""))
}

pub fn entries(
    text: Text,
    path: &Path,
    options: &InputOptions,
    limit: usize,
) -> impl Iterator<Item = io::Result<Entry>> + Send + use<> {
    let mut cutter = EntryCutter { lines: Lines::new(text, limit), limit, next_line: None };
    // By the custom of gettext the source is English, unless the header or both flags say otherwise.
    let usual_source = (options.langs().len() < 2).then_some(Lang::EN.into());
    let mut langs = [usual_source, lang_in_name(&path.with_extension(""))];
    std::iter::from_fn(move || {
        let written = match cutter.next_entry().transpose()? {
            Ok(written) => written,
            Err(error) => return Some(Err(error)),
        };
        let content = parse(&written).map(|file| {
            let stated = ["X-Source-Language", "Language"].map(|key| header_lang(&file, key));
            langs = [stated[0].or(langs[0]), stated[1].or(langs[1])];
            file.items.into_iter().next().map(translations_of).unwrap_or_default()
        });
        Some(Ok(Entry { written, langs, content }))
    })
}

fn header_lang(file: &PoFile, key: &str) -> Option<LangTag> {
    let header = file.headers.iter().find(|header| header.key.eq_ignore_ascii_case(key))?;
    // gettext writes Serbian in Latin letters as `sr@latin`.
    header.value.replace("@latin", "-Latn").split('@').next()?.parse().ok()
}

fn parse(written: &Line) -> Result<PoFile, Failure> {
    if written.is_cut {
        return Err((Fault::OverLimit, over_limit("the entry", written.bytes.len())));
    }
    let malformed = |cause: &str| (Fault::BadField, format!("the PO entry cannot be read: {cause}"));
    let text = std::str::from_utf8(&written.bytes).map_err(|_| malformed("it is not UTF-8"))?;
    // The library reads a string with no closing quote as empty, and makes room for any plural form.
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let (keyword, string) = line.split_once('"').unwrap_or_default();
        if !string.ends_with('"') {
            return Err(malformed("a line is not a string between quotes"));
        }
        if keyword.trim_end().len() > "msgid_plural".len() {
            return Err(malformed("a line has an unknown keyword"));
        }
    }
    if !text.lines().any(|line| line.starts_with("msgstr")) {
        return Err(malformed("it has no msgstr"));
    }
    ferrocat_po::parse_po(text).map_err(|error| malformed(&error.to_string()))
}

/// The first plural form translates the singular, and the second one the plural.
fn translations_of(item: PoItem) -> Translations {
    let sources = std::iter::once(item.msgid).chain(item.msgid_plural);
    let pairs = sources.zip(item.msgstr.into_vec()).map(|(source, target)| [source, target]).collect();
    let is_fuzzy = item.flags.iter().any(|flag| flag == "fuzzy");
    Translations {
        pairs,
        is_fuzzy,
        meta: item.msgctxt.map(|context| ("msgctxt", context)).into_iter().collect(),
    }
}

struct EntryCutter {
    lines: Lines,
    limit: usize,
    /// The line that was found to start the next entry.
    next_line: Option<Line>,
}

impl EntryCutter {
    /// The lines of the next entry, numbered as its `msgid` is. Of its comments only the flags are kept.
    fn next_entry(&mut self) -> io::Result<Option<Line>> {
        let mut entry = Line { number: 0, bytes: Vec::new(), is_cut: false };
        let mut has_source = false;
        let mut has_target = false;
        while let Some(line) = self.next_line.take().map(Ok).or_else(|| self.lines.next()).transpose()? {
            let content = line.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line.bytes).trim_ascii();
            let is_comment = content.starts_with(b"#");
            let is_source = content.starts_with(b"msgid") && !content.starts_with(b"msgid_");
            if (has_source || has_target) && (is_comment || is_source || content.starts_with(b"msgctxt")) {
                self.next_line = Some(line);
                break;
            }
            if content.starts_with(b"#~") && entry.number == 0 {
                // The flags so far were those of this obsolete entry.
                entry.bytes.clear();
            }
            if line.is_blank() || is_comment && !content.starts_with(b"#,") {
                continue;
            }
            if is_source || entry.number == 0 && !is_comment {
                entry.number = line.number;
            }
            has_source |= is_source;
            has_target |= content.starts_with(b"msgstr");
            entry.bytes.extend_from_slice(content);
            entry.bytes.push(b'\n');
            entry.is_cut |= entry.bytes.len() > self.limit;
            entry.bytes.truncate(self.limit);
        }
        Ok((entry.number > 0).then_some(entry))
    }
}
