//! Annotated sentences, each in two cuts: the treebank's own words, and the tokens that the pipeline
//! would make of its text.

use std::io::BufRead;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use crate::language::Lang;
use crate::models::syntax::conllu::{
    ConlluLine, ConlluReader, ConlluSentence, FORM, HEAD, LineKind, MISC, UPOS,
};
use crate::models::syntax::tag::Tag;
use crate::text::{TokenKind, Words};

/// Preparing a sentence takes more than linear time.
const MAX_WORDS: usize = 1000;

/// A sentence with its tags and heads, which form one tree.
#[derive(Clone)]
pub struct GoldSentence {
    text: String,
    spans: Vec<Range<usize>>,
    pub tags: Vec<Tag>,
    pub heads: Vec<i32>,
}

/// One sentence in both cuts.
pub struct TreebankSentence {
    /// The sentence in the words of the treebank.
    pub given: GoldSentence,
    /// The sentence in the tokens of the pipeline.
    pub recut: GoldSentence,
}

impl GoldSentence {
    pub fn words(&self) -> Words<'_> {
        Words::from_spans(&self.text, self.spans.iter().cloned())
    }
}

pub fn read(mut reader: ConlluReader<impl BufRead>, lang: Lang) -> Result<Vec<TreebankSentence>> {
    let mut examples = Vec::new();
    while let Some(sentence) = reader.next().transpose()? {
        if sentence.words().next().is_some() {
            let given = annotation(&sentence, reader.name())?;
            examples.push(TreebankSentence { recut: recut(&sentence, &given, lang), given });
        }
    }
    ensure!(!examples.is_empty(), "{} has no sentences", reader.name());
    Ok(examples)
}

/// Reads the tags and heads of a sentence, and checks that they form one tree.
fn annotation(sentence: &ConlluSentence, file: &str) -> Result<GoldSentence> {
    let (text, spans) = sentence.forms();
    let lines: Vec<&ConlluLine> = sentence.words().collect();
    let place = |word: usize| format!("{file}:{}", lines[word].number);
    ensure!(lines.len() <= MAX_WORDS, "{}: a sentence to learn from has at most {MAX_WORDS} words", place(0));
    let mut tags = Vec::new();
    let mut heads = Vec::new();
    for (word, line) in lines.iter().enumerate() {
        let tag = line.column(UPOS);
        let head = line.column(HEAD);
        let known = tag.parse::<Tag>().ok();
        tags.push(
            known.with_context(|| format!("{}: {tag:?} is not a UPOS tag of UD version 2", place(word)))?,
        );
        match head.parse::<usize>() {
            Ok(head) if head <= lines.len() => heads.push(head as i32 - 1),
            _ => bail!("{}: HEAD must be a number from 0 to {}, not {head:?}", place(word), lines.len()),
        }
    }
    if let Some(second) = (0..heads.len()).filter(|&word| heads[word] < 0).nth(1) {
        bail!("{}: the sentence has a second root", place(second));
    }
    if let Some(word_in_cycle) =
        (0..heads.len()).find(|&word| ancestors(&heads, word).nth(heads.len()).is_some())
    {
        bail!("{}: the heads of this word run in a cycle", place(word_in_cycle));
    }
    Ok(GoldSentence { text, spans, tags, heads })
}

/// The head of `word`, the head of that, and so on up to the root.
pub fn ancestors(heads: &[i32], word: usize) -> impl Iterator<Item = usize> {
    let head = |word: usize| usize::try_from(heads[word]).ok();
    std::iter::successors(head(word), move |&word| head(word))
}

/// The sentence as it was written, and where each word stands in it. The words of a contraction share
/// its span, unless they spell it.
fn written_text(sentence: &ConlluSentence) -> (String, Vec<Range<usize>>) {
    let mut text = String::new();
    let mut spans = Vec::new();
    let mut lines = sentence.lines.iter().filter(|line| line.kind != LineKind::Other);
    while let Some(line) = lines.next() {
        let form = line.column(FORM);
        let mut start = text.len();
        let parts: Vec<&str> = match line.kind {
            LineKind::Contraction { words } => {
                let inside = lines.by_ref().filter(|line| line.kind == LineKind::Word).take(words);
                inside.map(|line| line.column(FORM)).collect()
            }
            _ => vec![form],
        };
        let parts_spell_form = parts.concat() == form;
        for part in parts {
            spans.push(start..start + if parts_spell_form { part.len() } else { form.len() });
            start += if parts_spell_form { part.len() } else { 0 };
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
fn recut(sentence: &ConlluSentence, given: &GoldSentence, lang: Lang) -> GoldSentence {
    let (text, spans) = written_text(sentence);
    let ours = Words::new(&text, lang);
    let tokens = ours.tokens();
    let overlap = |word: usize, token: usize| {
        spans[word].start < tokens[token].span().end && tokens[token].span().start < spans[word].end
    };
    let token_of_word = |word| {
        let pieces = (0..tokens.len()).filter(|&token| overlap(word, token));
        pieces.max_by_key(|&token| tokens[token].kind != TokenKind::Mark)
    };
    // A word of nothing but white space is in no token.
    let Some(token_of_each_word) = (0..spans.len()).map(token_of_word).collect::<Option<Vec<usize>>>() else {
        return given.clone();
    };
    let mut tags = Vec::new();
    let mut heads = Vec::new();
    for (token, piece) in tokens.iter().enumerate() {
        let words_in_token = (0..spans.len()).filter(|&word| token_of_each_word[word] == token);
        if let Some(word) = words_in_token.min_by_key(|&word| ancestors(&given.heads, word).count()) {
            tags.push(given.tags[word]);
            heads.push(
                ancestors(&given.heads, word).next().map_or(-1, |head| token_of_each_word[head] as i32),
            );
        } else if let Some(word) = (0..spans.len()).find(|&word| overlap(word, token)) {
            tags.push(if piece.kind == TokenKind::Mark { Tag::Punct } else { given.tags[word] });
            heads.push(token_of_each_word[word] as i32);
        } else {
            return given.clone();
        }
    }
    let spans = tokens.iter().map(|token| token.span()).collect();
    GoldSentence { text, spans, tags, heads }
}
