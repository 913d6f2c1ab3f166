//! Annotated sentences, each in two cuts: the treebank's own words, and the tokens that the pipeline
//! would make of its text.

use std::io::BufRead;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use crate::language::Lang;
use crate::models::syntax::conllu::{Entry, FORM, HEAD, Line, MISC, Reader, Sentence, UPOS};
use crate::models::syntax::tag::Tag;
use crate::text::{Kind, Words};

/// Preparing a sentence takes more than linear time.
const MAX_WORDS: usize = 1000;

/// A sentence with its tags and heads, which form one tree.
#[derive(Clone)]
pub struct Gold {
    text: String,
    spans: Vec<Range<usize>>,
    pub tags: Vec<Tag>,
    pub heads: Vec<i32>,
}

pub struct Example {
    pub given: Gold,
    pub recut: Gold,
}

impl Gold {
    pub fn words(&self) -> Words<'_> {
        Words::from_spans(&self.text, self.spans.iter().cloned())
    }
}

pub fn read(mut reader: Reader<impl BufRead>, lang: Lang) -> Result<Vec<Example>> {
    let mut examples = Vec::new();
    while let Some(sentence) = reader.next().transpose()? {
        if sentence.words().next().is_some() {
            let given = annotation(&sentence, reader.name())?;
            examples.push(Example { recut: recut(&sentence, &given, lang), given });
        }
    }
    ensure!(!examples.is_empty(), "{} has no sentences", reader.name());
    Ok(examples)
}

fn annotation(sentence: &Sentence, file: &str) -> Result<Gold> {
    let (text, spans) = sentence.forms();
    let lines: Vec<&Line> = sentence.words().collect();
    let place = |word: usize| format!("{file}:{}", lines[word].number);
    ensure!(lines.len() <= MAX_WORDS, "{}: a sentence to learn from has at most {MAX_WORDS} words", place(0));
    let (mut tags, mut heads) = (Vec::new(), Vec::new());
    for (n, line) in lines.iter().enumerate() {
        let (tag, head) = (line.column(UPOS), line.column(HEAD));
        let known = Tag::named(tag);
        tags.push(known.with_context(|| format!("{}: {tag:?} is not a UPOS tag of UD version 2", place(n)))?);
        match head.parse::<usize>() {
            Ok(head) if head <= lines.len() => heads.push(head as i32 - 1),
            _ => bail!("{}: HEAD must be a number from 0 to {}, not {head:?}", place(n), lines.len()),
        }
    }
    if let Some(second) = (0..heads.len()).filter(|&n| heads[n] < 0).nth(1) {
        bail!("{}: the sentence has a second root", place(second));
    }
    if let Some(lost) = (0..heads.len()).find(|&n| ancestors(&heads, n).nth(heads.len()).is_some()) {
        bail!("{}: the heads of this word run in a cycle", place(lost));
    }
    Ok(Gold { text, spans, tags, heads })
}

/// The head of `word`, the head of that, and so on up to the root.
pub fn ancestors(heads: &[i32], word: usize) -> impl Iterator<Item = usize> {
    let head = |word: usize| usize::try_from(heads[word]).ok();
    std::iter::successors(head(word), move |&word| head(word))
}

/// The sentence as it was written, and where each word stands in it. The words of a contraction share
/// its span, unless they spell it.
fn written(sentence: &Sentence) -> (String, Vec<Range<usize>>) {
    let (mut text, mut spans) = (String::new(), Vec::new());
    let mut lines = sentence.lines.iter().filter(|line| line.entry != Entry::Other);
    while let Some(line) = lines.next() {
        let (form, mut at) = (line.column(FORM), text.len());
        let parts: Vec<&str> = match line.entry {
            Entry::Contraction { words } => {
                let inside = lines.by_ref().filter(|line| line.entry == Entry::Word).take(words);
                inside.map(|line| line.column(FORM)).collect()
            }
            _ => vec![form],
        };
        let spelled = parts.concat() == form;
        for part in parts {
            spans.push(at..at + if spelled { part.len() } else { form.len() });
            at += if spelled { part.len() } else { 0 };
        }
        text.push_str(form);
        if !line.column(MISC).contains("SpaceAfter=No") {
            text.push(' ');
        }
    }
    (text, spans)
}

/// Carries a tree over to our tokens. The last piece of a split word stands for it and heads the other
/// pieces. A token that joins words takes the place of the one nearest the root.
fn recut(sentence: &Sentence, given: &Gold, lang: Lang) -> Gold {
    let (text, spans) = written(sentence);
    let ours = Words::new(&text, lang);
    let tokens = ours.tokens();
    let overlap = |word: usize, token: usize| {
        spans[word].start < tokens[token].span().end && tokens[token].span().start < spans[word].end
    };
    let holder = |word| {
        let pieces = (0..tokens.len()).filter(|&token| overlap(word, token));
        pieces.max_by_key(|&token| tokens[token].kind != Kind::Mark)
    };
    // A word of nothing but white space is in no token.
    let Some(holders) = (0..spans.len()).map(holder).collect::<Option<Vec<usize>>>() else {
        return given.clone();
    };
    let (mut tags, mut heads) = (Vec::new(), Vec::new());
    for (token, piece) in tokens.iter().enumerate() {
        let held = (0..spans.len()).filter(|&word| holders[word] == token);
        if let Some(word) = held.min_by_key(|&word| ancestors(&given.heads, word).count()) {
            tags.push(given.tags[word]);
            heads.push(ancestors(&given.heads, word).next().map_or(-1, |head| holders[head] as i32));
        } else if let Some(word) = (0..spans.len()).find(|&word| overlap(word, token)) {
            tags.push(if piece.kind == Kind::Mark { Tag::Punct } else { given.tags[word] });
            heads.push(holders[word] as i32);
        } else {
            return given.clone();
        }
    }
    let spans = tokens.iter().map(|token| token.span()).collect();
    Gold { text, spans, tags, heads }
}
