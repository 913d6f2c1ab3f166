//! Reads and writes CoNLL-U, the format of the Universal Dependencies treebanks. A sentence keeps its
//! lines, so that what is not predicted is written back as it came.

use std::io::{self, BufRead, Read, Write};
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::tree::Tree;

const MAX_LINE_BYTES: usize = 1 << 20;
/// Input without blank lines would otherwise be held whole.
const MAX_SENTENCE_LINES: usize = 10_000;

// These are the indices of the columns, under their names in the format.
const ID: usize = 0;
pub(super) const FORM: usize = 1;
pub(super) const UPOS: usize = 3;
pub(super) const HEAD: usize = 6;
const DEPREL: usize = 7;
pub(super) const MISC: usize = 9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineKind {
    Word,
    /// One written token that stands for the next few words, such as `du` for `de le`.
    Contraction {
        words: usize,
    },
    /// A comment or an empty node.
    Other,
}

pub(super) struct ConlluLine {
    pub number: usize,
    pub kind: LineKind,
    text: String,
}

impl ConlluLine {
    pub fn column(&self, index: usize) -> &str {
        self.text.split('\t').nth(index).unwrap_or_default()
    }
}

pub struct ConlluSentence {
    pub(super) lines: Vec<ConlluLine>,
}

impl ConlluSentence {
    pub(super) fn words(&self) -> impl Iterator<Item = &ConlluLine> {
        self.lines.iter().filter(|line| line.kind == LineKind::Word)
    }

    /// The words with spaces between them, and where each one stands.
    pub fn forms(&self) -> (String, Vec<Range<usize>>) {
        let mut text = String::new();
        let mut spans = Vec::new();
        for word in self.words() {
            let start = text.len();
            text.push_str(word.column(FORM));
            spans.push(start..text.len());
            text.push(' ');
        }
        (text, spans)
    }

    /// Writes the sentence with the tags and heads of `tree`. The given relations belong to other
    /// heads, so they make way for `root` and the unspecified `dep`.
    pub fn write(&self, tree: &Tree, out: &mut impl Write) -> io::Result<()> {
        let mut predictions = tree.tags.iter().zip(&tree.heads);
        for line in &self.lines {
            let prediction = if line.kind == LineKind::Word { predictions.next() } else { None };
            let Some((tag, head)) = prediction else {
                writeln!(out, "{}", line.text)?;
                continue;
            };
            for (index, given) in line.text.split('\t').enumerate() {
                match index {
                    UPOS => out.write_all(tag.name().as_bytes())?,
                    HEAD => write!(out, "{}", head + 1)?,
                    DEPREL => out.write_all(if *head < 0 { b"root" } else { b"dep" })?,
                    _ => out.write_all(given.as_bytes())?,
                }
                out.write_all(if index == MISC { b"\n" } else { b"\t" })?;
            }
        }
        writeln!(out)
    }
}

/// The sentences of one file. Errors begin with `name:line`.
pub struct ConlluReader<R> {
    input: R,
    name: String,
    line_number: usize,
}

impl<R: BufRead> ConlluReader<R> {
    pub fn new(input: R, name: impl Into<String>) -> Self {
        ConlluReader { input, name: name.into(), line_number: 0 }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        self.line_number += 1;
        let mut bytes = Vec::with_capacity(128);
        if self.input.by_ref().take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        ensure!(bytes.len() <= MAX_LINE_BYTES, "the line is longer than {MAX_LINE_BYTES} bytes");
        let mut text = String::from_utf8(bytes).map_err(|_| anyhow!("the line is not UTF-8"))?;
        text.truncate(text.trim_end_matches(['\r', '\n']).len());
        // Files that were joined with `cat` have a byte order mark at each seam.
        Ok(Some(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text)))
    }

    fn next_sentence(&mut self) -> Result<Option<ConlluSentence>> {
        let mut lines = Vec::new();
        let mut words = 0;
        while let Some(text) = self.next_line()? {
            if !text.trim().is_empty() {
                ensure!(lines.len() < MAX_SENTENCE_LINES, "the sentence has over {MAX_SENTENCE_LINES} lines");
                let kind = line_kind(&text, words + 1)?;
                words += usize::from(kind == LineKind::Word);
                lines.push(ConlluLine { number: self.line_number, kind, text });
            } else if !lines.is_empty() {
                break;
            }
        }
        Ok((!lines.is_empty()).then_some(ConlluSentence { lines }))
    }
}

impl<R: BufRead> Iterator for ConlluReader<R> {
    type Item = Result<ConlluSentence>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_sentence().with_context(|| format!("{}:{}", self.name, self.line_number)).transpose()
    }
}

fn line_kind(line: &str, next_word: usize) -> Result<LineKind> {
    if line.starts_with('#') {
        return Ok(LineKind::Other);
    }
    let columns = line.bytes().filter(|&byte| byte == b'\t').count() + 1;
    ensure!(columns == 10, "a CoNLL-U line has 10 columns separated by tabs, and this one has {columns}");
    let column = |index| line.split('\t').nth(index).unwrap_or_default();
    ensure!(!column(FORM).is_empty(), "the FORM column is empty");
    let id = column(ID);
    let two_numbers = |separator| {
        let (first, second) = id.split_once(separator)?;
        Some((first.parse::<usize>().ok()?, second.parse::<usize>().ok()?))
    };
    if id.parse() == Ok(next_word) {
        Ok(LineKind::Word)
    } else if let Some((first, last)) =
        two_numbers('-').filter(|&(first, last)| first == next_word && last > first)
    {
        Ok(LineKind::Contraction { words: last - first + 1 })
    } else if two_numbers('.').is_some() {
        Ok(LineKind::Other)
    } else {
        let hint = if id == "1" { "; a blank line must end each sentence" } else { "" };
        bail!("expected the ID {next_word}, found {:?}{hint}", id.chars().take(20).collect::<String>())
    }
}
