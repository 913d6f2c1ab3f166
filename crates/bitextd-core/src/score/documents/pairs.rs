//! Aligns a document pair, and judges its beads.

use super::excerpts::pair_of_excerpts;
use super::sentences::{Excerpt, TokenisedDocument, clean_sentences};
use super::trim::trim_dropped_pairs;
use crate::record::{Document, Fault, Input, Invalid};
use crate::score::align::{self, Bead};
use crate::score::candidate::ScoredRecord;
use crate::score::stage::Stage;
use crate::score::verdict::{AlignerFindings, PendingPair, ScoringContext};

/// No neighbour vouches for a bead between two gaps, so it gains nothing from its place: at this confidence
/// its score is that of the same pair on its own.
const MOST_CONFIDENCE_BETWEEN_GAPS: f32 = 0.5;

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
    let candidates = trim_dropped_pairs(context, input, [&first, &second], candidates);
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
    for (position, bead) in beads.iter().chain([&end]).enumerate() {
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
        let most_confidence =
            if is_between_gaps(beads, position) { MOST_CONFIDENCE_BETWEEN_GAPS } else { 1.0 };
        let bead_confidence = Some(bead.confidence.min(most_confidence));
        pending.from_aligner = AlignerFindings { tokenised, bead_confidence };
        pairs.push(pending);
    }
    pairs
}

fn is_between_gaps(beads: &[Bead], position: usize) -> bool {
    let is_gap = |position: usize| {
        beads.get(position).is_some_and(|bead| bead.first.is_empty() || bead.second.is_empty())
    };
    position.checked_sub(1).is_some_and(is_gap) && is_gap(position + 1)
}
