//! Turns a document pair into pairs. Every sentence, an empty one too, is in exactly one of them.

use std::ops::Range;

use super::align::{self, Bead, InputSentence};
use super::candidate::ScoredRecord;
use super::filter::MOST_TOKENS;
use super::stage::Stage;
use super::verdict::{AlignerFindings, PendingPair, ScoringContext};
use crate::language::Lang;
use crate::record::{Document, Fault, Input, Invalid, Limits, Reason};
use crate::text::{self, Sentences, Words};

struct CleanSentence {
    text: String,
    opens_paragraph: Option<bool>,
}

/// One document, as the aligner sees it: without its empty sentences.
struct TokenisedDocument<'a> {
    lang: Lang,
    sentences: Vec<InputSentence<'a>>,
    /// For each of `sentences`, its index in the whole document.
    indices: Vec<u32>,
    empty_indices: Vec<u32>,
}

/// One side of a pair: the text of some sentences, and their indices in the whole document.
#[derive(Default)]
struct Excerpt {
    text: String,
    indices: Vec<u32>,
}

impl Excerpt {
    fn empty_sentence(index: u32) -> Self {
        Excerpt { text: String::new(), indices: vec![index] }
    }
}

pub fn score_documents(
    context: &mut ScoringContext,
    input: &Input,
    src: &Document,
    tgt: &Document,
) -> Result<ScoredRecord, Invalid> {
    let limits = &context.settings.limits;
    let over_limit = |field: &str, cause: String| {
        Invalid::new(&*input.id, Fault::OverLimit, format!("\"{field}\" {cause}: cut the document up"))
    };
    let src = clean_sentences(src, input.src_lang, limits).map_err(|cause| over_limit("src_doc", cause))?;
    let tgt = clean_sentences(tgt, input.tgt_lang, limits).map_err(|cause| over_limit("tgt_doc", cause))?;
    limits
        .check_copies(input, src.len() + tgt.len())
        .map_err(|cause| Invalid::new(&*input.id, Fault::OverLimit, cause))?;
    let src =
        TokenisedDocument::new(&src, input.src_lang, limits).map_err(|cause| over_limit("src_doc", cause))?;
    let tgt =
        TokenisedDocument::new(&tgt, input.tgt_lang, limits).map_err(|cause| over_limit("tgt_doc", cause))?;
    (context.on_stage_end)(Stage::Text);

    let langs = input.langs();
    let (first, second) = langs.order(input.src_lang, src, tgt);
    let word_models = &context.models.judge.word_models;
    let alignment = align::align(word_models, &first.sentences, &second.sentences, &context.settings.align);
    (context.on_stage_end)(Stage::Align);

    let pending_pairs = pairs_of_beads(context, input, [&first, &second], &alignment.beads);
    let candidates = context.judge(pending_pairs);
    let anchors = alignment
        .anchors
        .iter()
        .map(|(i, j)| langs.order(input.src_lang, first.indices[*i], second.indices[*j]));
    Ok(ScoredRecord { candidates, anchors: anchors.collect() })
}

/// Makes a pair of each bead, and puts each empty sentence back in its place as a pair of its own.
fn pairs_of_beads<'a>(
    context: &ScoringContext,
    input: &Input,
    [first, second]: [&'a TokenisedDocument<'a>; 2],
    beads: &[Bead],
) -> Vec<PendingPair<'a>> {
    let mut pairs = Vec::with_capacity(beads.len());
    let mut first_empty = first.empty_indices.iter().copied().peekable();
    let mut second_empty = second.empty_indices.iter().copied().peekable();
    // One more bead, with no sentence, brings out the empty sentences at the end.
    let end = Bead {
        first: first.sentences.len()..first.sentences.len(),
        second: second.sentences.len()..second.sentences.len(),
        confidence: 0.0,
    };
    for bead in beads.iter().chain([&end]) {
        while let Some(index) = first_empty.next_if(|index| first.stands_before(*index, bead.first.start)) {
            pairs.push(pair_of_excerpts(context, input, Excerpt::empty_sentence(index), Excerpt::default()));
        }
        while let Some(index) = second_empty.next_if(|index| second.stands_before(*index, bead.second.start))
        {
            pairs.push(pair_of_excerpts(context, input, Excerpt::default(), Excerpt::empty_sentence(index)));
        }
        let tokenised = match (&first.sentences[bead.first.clone()], &second.sentences[bead.second.clone()]) {
            ([one], [other]) => Some([&one.words, &other.words]),
            // Two documents with no sentence at all still give a record.
            ([], []) if !pairs.is_empty() => continue,
            _ => None,
        };
        let mut pending = pair_of_excerpts(
            context,
            input,
            first.excerpt(bead.first.clone()),
            second.excerpt(bead.second.clone()),
        );
        pending.from_aligner = AlignerFindings { tokenised, bead_confidence: Some(bead.confidence) };
        pairs.push(pending);
    }
    pairs
}

/// The excerpts are in the order of the language pair. If only one has a sentence, the pair is dropped.
fn pair_of_excerpts<'a>(
    context: &ScoringContext,
    input: &Input,
    first: Excerpt,
    second: Excerpt,
) -> PendingPair<'a> {
    let (src, tgt) = input.langs().order(input.src_lang, first, second);
    let mut pending = context.pending_pair(input, src.text, tgt.text);
    let pair = &mut pending.pair;
    pair.src_sents = src.indices;
    pair.tgt_sents = tgt.indices;
    if pair.src_sents.is_empty() != pair.tgt_sents.is_empty() {
        pair.reject(Reason::Unaligned);
        if pair.src.is_empty() && pair.tgt.is_empty() {
            pair.reject(Reason::Empty);
        }
    }
    pending
}

/// Cleans a document, and splits it unless it came split. The error says which limit it is over.
fn clean_sentences(document: &Document, lang: Lang, limits: &Limits) -> Result<Vec<CleanSentence>, String> {
    let mut sentences = Vec::new();
    let mut add = |text: String, opens_paragraph| {
        sentences.push(CleanSentence { text, opens_paragraph });
        if sentences.len() > limits.sentences {
            return Err(format!("has more sentences than limits.sentences, {}", limits.sentences));
        }
        Ok(())
    };
    match document {
        Document::Sentences(given) => {
            for sentence in given {
                add(text::clean(sentence), None)?;
            }
        }
        Document::Text(whole) => {
            for paragraph in whole.split('\n').map(text::clean) {
                for (n, sentence) in Sentences::new(&paragraph, lang).enumerate() {
                    add(sentence.to_owned(), Some(n == 0))?;
                }
            }
        }
    }
    Ok(sentences)
}

impl<'a> TokenisedDocument<'a> {
    /// The error says which limit the document is over.
    fn new(sentences: &'a [CleanSentence], lang: Lang, limits: &Limits) -> Result<Self, String> {
        let mut document =
            TokenisedDocument { lang, sentences: Vec::new(), indices: Vec::new(), empty_indices: Vec::new() };
        let mut token_count = 0;
        for (index, sentence) in (0..).zip(sentences) {
            if sentence.text.is_empty() {
                document.empty_indices.push(index);
                continue;
            }
            // A longer sentence will be dropped as too long, and its start is enough to align it by.
            let (words, sentence_token_count) = Words::truncated(&sentence.text, lang, MOST_TOKENS + 1);
            token_count += sentence_token_count;
            if token_count > limits.tokens {
                return Err(format!("has more tokens than limits.tokens, {}", limits.tokens));
            }
            document.sentences.push(InputSentence { words, opens_paragraph: sentence.opens_paragraph });
            document.indices.push(index);
        }
        Ok(document)
    }

    /// Whether `index`, in the whole document, comes before one of `sentences` or before their end.
    fn stands_before(&self, index: u32, sentence: usize) -> bool {
        self.indices.get(sentence).is_none_or(|own_index| index < *own_index)
    }

    fn excerpt(&self, span: Range<usize>) -> Excerpt {
        let texts: Vec<&str> =
            self.sentences[span.clone()].iter().map(|sentence| sentence.words.text()).collect();
        Excerpt { text: texts.join(self.lang.sentence_joiner()), indices: self.indices[span].to_vec() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::linear_work::peak_bytes_of;

    #[test]
    fn a_document_is_held_or_refused_in_a_few_times_its_size() {
        let limits = Limits { sentences: 100, tokens: 200_000, ..Limits::default() };
        let is_accepted = |text: &str| {
            clean_sentences(&Document::Text(text.into()), Lang::EN, &limits)
                .is_ok_and(|sentences| TokenisedDocument::new(&sentences, Lang::EN, &limits).is_ok())
        };
        assert!(is_accepted("This loads the profile."));
        for (motif, count, fits) in [(")", 200_000, true), (")", 200_001, false), ("A! ", 100_000, false)] {
            let text = motif.repeat(count);
            let peak = peak_bytes_of(|| assert_eq!(is_accepted(&text), fits, "{count} of {motif:?}"));
            assert!(peak < 4 * text.len(), "{count} of {motif:?} took {peak} bytes");
        }
    }
}
