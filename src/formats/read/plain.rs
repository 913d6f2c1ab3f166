//! Two files, each in one language: line for line, or as two documents. Lines are never paired out of step.

use std::io::Read;

use anyhow::{anyhow, bail};
use bitextd_core::language::{Lang, LangTag};
use bitextd_core::record::{Body, Document, Fault, Input, Provenance};

use super::context::ReadContext;
use super::options::{Format, InputOptions};
use super::record::{Failure, Record, RecordStream, Unreadable};
use super::source::Source;
use super::{detect, subtitles, wmt};
use crate::console::Console;
use crate::formats::text::{Line, Lines, Text, TextOptions, over_limit};
use crate::usage_error::UsageError;

pub fn read(
    mut files: [(Source, Text); 2],
    format: Format,
    context: &ReadContext,
) -> anyhow::Result<RecordStream> {
    let markups = [markup_of(&mut files[0].1)?, markup_of(&mut files[1].1)?];
    let [first, second] = [0, 1].map(|side| &files[side].0.name);
    if markups[0] != markups[1] {
        bail!(UsageError(format!(
            "{first} and {second} are read as a text and its translation, but only one is WMT SGML or SRT"
        )));
    }
    let Some((langs, is_reversed)) = languages([0, 1].map(|side| files[side].0.lang), &context.options)
    else {
        bail!(UsageError(format!(
            "{first} and {second} are read as a text and its translation, but their names do not give \
             two languages: add --src-lang and --tgt-lang, or name another --format"
        )));
    };
    if is_reversed {
        files.reverse();
    }
    let limit = context.limits.record_bytes;
    let [(src_source, src), (tgt_source, tgt)] = files;
    let documents = |texts, document_of| -> anyhow::Result<RecordStream> {
        Ok(Box::new(std::iter::once(documents_record(texts, langs, limit, document_of))))
    };
    match markups[0].unwrap_or(format) {
        Format::Subtitles => return documents([src, tgt], subtitles::spoken_text as DocumentOf),
        Format::Documents => return documents([src, tgt], |text, _| text.into()),
        Format::WmtSgml => return wmt::read_sgml([src, tgt], langs),
        _ => {}
    }
    // A mismatch should show before the first pair is scored or sent, where that is possible.
    if !src_source.is_pipe()? && !tgt_source.is_pipe()? {
        let reopen = |source: &Source| {
            source.open_text(TextOptions { console: Console::silent(), ..context.text_options(source) })
        };
        let mut first_pass = LinePairs::new([reopen(&src_source)?, reopen(&tgt_source)?], limit);
        while first_pass.next()?.is_some() {}
    }
    let names = [src_source.name, tgt_source.name];
    let mut lines = LinePairs::new([src, tgt], limit);
    let pairs = std::iter::from_fn(move || lines.next().transpose());
    Ok(Box::new(pairs.map(move |lines| Ok(pair_record(lines?, &names, langs)))))
}

fn markup_of(text: &mut Text) -> anyhow::Result<Option<Format>> {
    let name = text.name().to_owned();
    // One program may write to both pipes in turn, so neither is read far ahead of the other.
    let head = text.peek_at_format(|head| head.len() >= 1024)?;
    detect::refuse_pages(&name, head)?;
    Ok(detect::parallel_markup(head))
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

/// Makes the text of a document of all that a file in some language holds.
type DocumentOf = fn(&str, Option<Lang>) -> String;

fn documents_record(
    texts: [Text; 2],
    langs: [LangTag; 2],
    limit: usize,
    document_of: DocumentOf,
) -> anyhow::Result<Record> {
    let origin = format!("{}:1", texts[0].name());
    let mut sides = Vec::new();
    let mut room = limit;
    for (mut text, tag) in texts.into_iter().zip(langs) {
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
            Ok(side) => sides.push(Document::Text(document_of(side, Some(tag.lang)))),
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
