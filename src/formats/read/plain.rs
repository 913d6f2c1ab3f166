//! Two plain-text files: line for line, or as two documents. Lines are never paired out of step.

use std::io::Read;
use std::path::Path;

use anyhow::{anyhow, bail};
use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Document, Fault, Input, Provenance};

use super::context::ReadContext;
use super::file_name::lang_in_name;
use super::options::{Format, InputOptions};
use super::record::{Failure, Record, RecordStream, Unreadable};
use crate::console::Console;
use crate::formats::text::{Line, Lines, Text, TextOptions, file_size, name_of, over_limit};
use crate::usage_error::UsageError;

pub fn read(
    mut files: [(&Path, Text); 2],
    format: Format,
    context: &ReadContext,
) -> anyhow::Result<RecordStream> {
    let named = [0, 1].map(|side| lang_in_name(files[side].0));
    let Some((langs, is_reversed)) = languages(named, &context.options) else {
        let [first, second] = files.map(|(path, _)| name_of(path));
        bail!(UsageError(format!(
            "{first} and {second} are read as a text and its translation, but their names do not give \
             two languages: add --src-lang and --tgt-lang, or name another --format"
        )));
    };
    if is_reversed {
        files.reverse();
    }
    let limit = context.limits.record_bytes;
    let [(src_path, src), (tgt_path, tgt)] = files;
    if format == Format::Documents {
        return Ok(Box::new(std::iter::once(documents_record([src, tgt], langs, limit))));
    }
    // A mismatch should show before the first pair is scored or sent, where that is possible.
    if file_size(src_path)?.and(file_size(tgt_path)?).is_some() {
        let reopen =
            |path| Text::open(path, TextOptions { console: Console::silent(), ..context.text_options(path) });
        let mut first_pass = LinePairs::new([reopen(src_path)?, reopen(tgt_path)?], limit);
        while first_pass.next()?.is_some() {}
    }
    let names = [src.name().to_owned(), tgt.name().to_owned()];
    let mut lines = LinePairs::new([src, tgt], limit);
    let pairs = std::iter::from_fn(move || lines.next().transpose());
    Ok(Box::new(pairs.map(move |lines| Ok(pair_record(lines?, &names, langs)))))
}

/// The source and the target language, and whether the files were named target first.
fn languages(named: [Option<LangTag>; 2], options: &InputOptions) -> Option<([LangTag; 2], bool)> {
    if let [Some(first), Some(second)] = named
        && let Ok((src, tgt)) = options.choose_langs(&[first, second])
    {
        let langs = [first, second];
        return Some((options.with_flagged_subtags([langs[src], langs[tgt]]), src == 1));
    }
    let langs = [options.src_lang.or(named[0])?, options.tgt_lang.or(named[1])?];
    langs[0].differs_from(langs[1]).then_some((langs, false))
}

fn input(id: String, tags: [LangTag; 2], body: Body) -> Input {
    Input::new(id.into(), tags, body, Provenance::default())
}

fn pair_record(lines: [Line; 2], names: &[String; 2], langs: [LangTag; 2]) -> Record {
    let origin = format!("{}:{}", names[0], lines[0].number);
    let text_of = |side: usize| {
        let text = lines[side].text().map(String::from);
        text.map_err(|(fault, cause)| (fault, format!("in {}, {cause}", names[side])))
    };
    match text_of(0).and_then(|src| Ok(Body::Pair { src, tgt: text_of(1)? })) {
        Ok(body) => Ok(input(origin, langs, body)),
        Err(failure) => Err(Unreadable::new(origin, failure, lines.map(|line| line.bytes).join(&b'\t'))),
    }
}

fn documents_record(texts: [Text; 2], langs: [LangTag; 2], limit: usize) -> anyhow::Result<Record> {
    let origin = format!("{}:1", texts[0].name());
    let mut sides = Vec::new();
    let mut room = limit;
    for mut text in texts {
        let mut bytes = Vec::new();
        text.by_ref().take((room as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        let side: Result<&str, Failure> = if bytes.len() > room {
            Err((Fault::OverLimit, over_limit("the document pair", limit)))
        } else {
            std::str::from_utf8(&bytes).map_err(|error| {
                let line = 1 + memchr::memchr_iter(b'\n', &bytes[..error.valid_up_to()]).count();
                (Fault::BadField, format!("line {line} of {} is not UTF-8", text.name()))
            })
        };
        match side {
            Ok(side) => sides.push(Document::Text(side.into())),
            Err(failure) => {
                bytes.truncate(limit);
                return Ok(Err(Unreadable::new(origin, failure, bytes)));
            }
        }
        room -= bytes.len();
    }
    let [src, tgt] = sides.try_into().expect("there are two texts");
    Ok(Ok(input(origin, langs, Body::Documents { src, tgt })))
}

/// The lines of two files, taken in step.
struct LinePairs {
    files: [Lines; 2],
    pairs_read: u64,
}

impl LinePairs {
    fn new(texts: [Text; 2], limit: usize) -> Self {
        LinePairs { files: texts.map(|text| Lines::new(text, limit)), pairs_read: 0 }
    }

    /// Passes over lines that are empty in both files, and over empty lines at the end of one.
    fn next(&mut self) -> anyhow::Result<Option<[Line; 2]>> {
        loop {
            let src_line = self.files[0].next().transpose()?;
            let tgt_line = self.files[1].next().transpose()?;
            let (longer, line) = match (src_line, tgt_line) {
                (Some(src), Some(tgt)) => {
                    self.pairs_read += 1;
                    if src.is_blank() && tgt.is_blank() {
                        continue;
                    }
                    return Ok(Some([src, tgt]));
                }
                (Some(line), None) => (0, line),
                (None, Some(line)) => (1, line),
                (None, None) => return Ok(None),
            };
            let mut counts = [self.pairs_read; 2];
            for line in std::iter::once(Ok(line)).chain(&mut self.files[longer]) {
                let line = line?;
                if !line.is_blank() {
                    counts[longer] = line.number;
                }
            }
            return if counts[0] == counts[1] { Ok(None) } else { Err(self.unequal_length_error(counts)) };
        }
    }

    fn unequal_length_error(&self, counts: [u64; 2]) -> anyhow::Error {
        let [src, tgt] =
            [0, 1].map(|side| format!("{} has {}", self.files[side].name(), line_count(counts[side])));
        anyhow!(
            "{src} and {tgt}, so they cannot be paired line for line; \
             --format documents aligns their sentences instead"
        )
    }
}

/// The digits are not grouped, so that the number can be compared with that of `wc -l`.
fn line_count(count: u64) -> String {
    format!("{count} line{}", if count == 1 { "" } else { "s" })
}
