//! Turns a document pair into pairs. Every sentence, an empty one too, is in exactly one of them.

use super::verdict::{Bench, Case};
use super::{Scored, Stage};
use crate::language::Lang;
use crate::record::{Document, Fault, Input, Invalid, Limits, Reason};
use crate::score::align::{self, Bead, Unit};
use crate::text::{self, Words};

struct Sentence {
    text: String,
    opens_paragraph: Option<bool>,
}

/// One document, as the aligner sees it: without its empty sentences.
struct Prepared<'a> {
    lang: Lang,
    units: Vec<Unit<'a>>,
    /// Each unit's index in the document.
    indices: Vec<u32>,
    /// The indices of the empty sentences, last first.
    empty: Vec<u32>,
}

pub fn score(bench: &mut Bench, input: &Input, src: &Document, tgt: &Document) -> Result<Scored, Invalid> {
    let limits = &bench.settings.limits;
    let refuse = |field: &str, cause: String| {
        Invalid::new(&*input.id, Fault::OverLimit, format!("\"{field}\" {cause}: cut the document up"))
    };
    let src = sentences(src, input.src_lang, limits).map_err(|cause| refuse("src_doc", cause))?;
    let tgt = sentences(tgt, input.tgt_lang, limits).map_err(|cause| refuse("tgt_doc", cause))?;
    let src = Prepared::new(&src, input.src_lang, limits).map_err(|cause| refuse("src_doc", cause))?;
    let tgt = Prepared::new(&tgt, input.tgt_lang, limits).map_err(|cause| refuse("tgt_doc", cause))?;
    (bench.finished)(Stage::Text);

    let langs = input.langs();
    let (mut first, mut second) = langs.order(input.src_lang, src, tgt);
    let alignment =
        align::align(&bench.models.judge.word_models, &first.units, &second.units, &bench.settings.align);
    (bench.finished)(Stage::Align);

    let case = |sides| case(bench, input, sides);
    let mut cases = Vec::with_capacity(alignment.beads.len());
    let end = Bead {
        first: first.units.len()..first.units.len(),
        second: second.units.len()..second.units.len(),
        confidence: 0.0,
    };
    let mut empty = [&mut first, &mut second].map(|side| std::mem::take(&mut side.empty));
    for bead in alignment.beads.iter().chain([&end]) {
        for index in first.empty_before(bead.first.start, &mut empty[0]) {
            cases.push(case([(String::new(), vec![index]), Default::default()]));
        }
        for index in second.empty_before(bead.second.start, &mut empty[1]) {
            cases.push(case([Default::default(), (String::new(), vec![index])]));
        }
        let tokenised = match (&first.units[bead.first.clone()], &second.units[bead.second.clone()]) {
            ([one], [other]) => Some([&one.words, &other.words]),
            // Two documents with no sentence at all still give a record.
            ([], []) if !cases.is_empty() => continue,
            _ => None,
        };
        let sides = [first.joined(bead.first.clone()), second.joined(bead.second.clone())];
        cases.push(Case { tokenised, bead_confidence: Some(bead.confidence), ..case(sides) });
    }
    let candidates = bench.judge(cases);
    let anchors = alignment
        .anchors
        .iter()
        .map(|(i, j)| langs.order(input.src_lang, first.indices[*i], second.indices[*j]));
    Ok(Scored { candidates, anchors: anchors.collect() })
}

/// `sides` are in the order of the language pair, each with its sentence indices.
fn case<'a>(bench: &Bench, input: &Input, [first, second]: [(String, Vec<u32>); 2]) -> Case<'a> {
    let ((src, src_sents), (tgt, tgt_sents)) = input.langs().order(input.src_lang, first, second);
    let mut case = bench.case(input, src, tgt);
    let pair = &mut case.pair;
    (pair.src_sents, pair.tgt_sents) = (src_sents, tgt_sents);
    if pair.src_sents.is_empty() != pair.tgt_sents.is_empty() {
        pair.reject(Reason::Unaligned);
        if pair.src.is_empty() && pair.tgt.is_empty() {
            pair.reject(Reason::Empty);
        }
    }
    case
}

fn sentences(document: &Document, lang: Lang, limits: &Limits) -> Result<Vec<Sentence>, String> {
    let mut found = Vec::new();
    let mut add = |text: String, opens_paragraph| {
        found.push(Sentence { text, opens_paragraph });
        if found.len() > limits.sentences {
            Err(format!("has more sentences than limits.sentences, {}", limits.sentences))
        } else {
            Ok(())
        }
    };
    match document {
        Document::Sentences(given) => {
            given.iter().try_for_each(|sentence| add(text::clean(sentence), None))?
        }
        Document::Text(whole) => {
            for paragraph in whole.split('\n').map(text::clean) {
                for (n, sentence) in text::sentences(&paragraph, lang).into_iter().enumerate() {
                    add(sentence.to_owned(), Some(n == 0))?;
                }
            }
        }
    }
    Ok(found)
}

impl<'a> Prepared<'a> {
    fn new(sentences: &'a [Sentence], lang: Lang, limits: &Limits) -> Result<Self, String> {
        let mut prepared = Prepared { lang, units: Vec::new(), indices: Vec::new(), empty: Vec::new() };
        let mut tokens = 0;
        for (index, sentence) in (0..).zip(sentences) {
            if sentence.text.is_empty() {
                prepared.empty.push(index);
                continue;
            }
            let words = Words::new(&sentence.text, lang);
            tokens += words.len();
            if tokens > limits.tokens {
                return Err(format!("has more tokens than limits.tokens, {}", limits.tokens));
            }
            prepared.units.push(Unit { words, opens_paragraph: sentence.opens_paragraph });
            prepared.indices.push(index);
        }
        prepared.empty.reverse();
        Ok(prepared)
    }

    /// Of the empty sentences that are not yet in a pair, takes those that stand before a unit.
    fn empty_before(&self, unit: usize, left: &mut Vec<u32>) -> impl Iterator<Item = u32> {
        let limit = self.indices.get(unit).copied().unwrap_or(u32::MAX);
        std::iter::from_fn(move || left.pop_if(|index| *index < limit))
    }

    fn joined(&self, units: std::ops::Range<usize>) -> (String, Vec<u32>) {
        let texts: Vec<&str> = self.units[units.clone()].iter().map(|unit| unit.words.text()).collect();
        (texts.join(self.lang.joiner()), self.indices[units].to_vec())
    }
}
