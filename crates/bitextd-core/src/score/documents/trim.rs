//! Saves a dropped pair by cutting a sentence off it.
//!
//! The aligner would rather join a stray sentence to its neighbour than leave it alone. The pair then says
//! more on one side than on the other, and is dropped, although the rest of it is sound.

use std::ops::Range;

use super::excerpts::pair_of_excerpts;
use super::sentences::{Excerpt, TokenisedDocument};
use crate::record::{Input, Pair, Reason, Verdict};
use crate::score::candidate::Candidate;
use crate::score::verdict::ScoringContext;

/// What is left must be this sure on its own, since the aligner thought otherwise.
const LEAST_SCORE_OF_THE_REST: f32 = 0.95;

/// A stray sentence can bring these about.
const CURABLE_REASONS: [Reason; 4] =
    [Reason::LowScore, Reason::LowMatchDegree, Reason::LengthRatio, Reason::Mismatch];

/// One way to cut a pair in two. Each part has its sentences of the first document and of the second.
struct Cut {
    rest: [Range<usize>; 2],
    stray: [Range<usize>; 2],
    stray_comes_first: bool,
}

/// Replaces each pair that can be saved by its sound rest and its stray sentence, in the documents' order.
pub fn trim_dropped_pairs(
    context: &mut ScoringContext,
    input: &Input,
    documents: [&TokenisedDocument; 2],
    candidates: Vec<Candidate>,
) -> Vec<Candidate> {
    let mut trimmed = Vec::with_capacity(candidates.len());
    for candidate in candidates {
        let pair_of = |context: &ScoringContext, spans: &[Range<usize>; 2]| {
            let [first, second]: [Excerpt; 2] =
                [0, 1].map(|side| documents[side].excerpt(spans[side].clone()));
            pair_of_excerpts(context, input, first, second)
        };
        let cuts = possible_cuts(&candidate.pair, documents);
        if cuts.is_empty() {
            trimmed.push(candidate);
            continue;
        }
        let rests = context.judge(cuts.iter().map(|cut| pair_of(context, &cut.rest)).collect());
        let sound_rests = cuts.iter().zip(rests).filter(|(_, Candidate { pair, .. })| {
            pair.verdict == Verdict::Keep && pair.score >= LEAST_SCORE_OF_THE_REST
        });
        let Some((cut, rest)) = sound_rests.max_by(|(_, a), (_, b)| a.pair.score.total_cmp(&b.pair.score))
        else {
            trimmed.push(candidate);
            continue;
        };
        let stray = Candidate::new(pair_of(context, &cut.stray).pair, None);
        trimmed.extend(if cut.stray_comes_first { [stray, rest] } else { [rest, stray] });
    }
    trimmed
}

/// The first or the last sentence may be cut from a side that has several.
fn possible_cuts(pair: &Pair, documents: [&TokenisedDocument; 2]) -> Vec<Cut> {
    if pair.reasons.is_empty() || !pair.reasons.iter().all(|reason| CURABLE_REASONS.contains(reason)) {
        return Vec::new();
    }
    let indices: [&Vec<u32>; 2] = pair.langs().order(pair.src_lang, &pair.src_sents, &pair.tgt_sents).into();
    let spans = [0, 1].map(|side| {
        let start = documents[side].indices.partition_point(|index| *index < indices[side][0]);
        start..start + indices[side].len()
    });
    let mut cuts = Vec::new();
    for side in (0..2).filter(|side| spans[*side].len() > 1) {
        let Range { start, end } = spans[side];
        for (rest, stray) in [(start + 1..end, start..start + 1), (start..end - 1, end - 1..end)] {
            let mut cut =
                Cut { rest: spans.clone(), stray: [0..0, 0..0], stray_comes_first: stray.start == start };
            cut.rest[side] = rest;
            cut.stray[side] = stray;
            cuts.push(cut);
        }
    }
    cuts
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::language::Lang;
    use crate::record::{Document, LangDefaults, Limits};
    use crate::score::documents::sentences::clean_sentences;
    use crate::score::domain::Domains;
    use crate::score::models::Models;
    use crate::score::tests::settings;
    use crate::score::verdict::Purpose;

    /// Judges two whole documents as one bead, trims that, and returns each result's sentences and reasons.
    fn trimmed(german: &str, english: &str) -> Vec<(Vec<u32>, Vec<u32>, Vec<Reason>)> {
        let limits = Limits::default();
        let record = json!({"src_lang": "en", "tgt_lang": "de", "src_doc": english, "tgt_doc": german});
        let input =
            Input::parse(record.to_string().as_bytes(), "test", LangDefaults::default(), &limits).unwrap();
        let split = |text: &str, lang| clean_sentences(&Document::Text(text.into()), lang, &limits).unwrap();
        let sentences = [split(german, Lang::DE), split(english, Lang::EN)];
        let first = TokenisedDocument::new(&sentences[0], Lang::DE, &limits).unwrap();
        let second = TokenisedDocument::new(&sentences[1], Lang::EN, &limits).unwrap();
        let settings = settings();
        let models = Models::open(&settings).unwrap().for_langs(input.langs());
        let domains = Domains::default();
        let mut context = ScoringContext {
            settings: &settings,
            domains: &domains,
            models: &models,
            purpose: Purpose::Output,
            on_stage_end: &mut |_| {},
        };
        let [whole_first, whole_second] = [&first, &second].map(|side| side.excerpt(0..side.sentences.len()));
        let candidates = context.judge(vec![pair_of_excerpts(&context, &input, whole_first, whole_second)]);
        let results = trim_dropped_pairs(&mut context, &input, [&first, &second], candidates).into_iter();
        results.map(|Candidate { pair, .. }| (pair.src_sents, pair.tgt_sents, pair.reasons)).collect()
    }

    #[test]
    fn a_stray_sentence_at_either_end_is_cut_off_and_the_rest_is_kept() {
        let german = "Die Regierung will die Steuern für kleine Unternehmen senken.";
        let english = "The government wants to cut taxes for small businesses.";
        let stray = "Tickets for the concert go on sale at noon.";
        assert_eq!(
            trimmed(german, &format!("{english} {stray}")),
            [(vec![0], vec![0], vec![]), (vec![1], vec![], vec![Reason::Unaligned])]
        );
        assert_eq!(
            trimmed(german, &format!("{stray} {english}")),
            [(vec![0], vec![], vec![Reason::Unaligned]), (vec![1], vec![0], vec![])]
        );
    }

    #[test]
    fn a_pair_with_no_sound_part_stays_whole() {
        let results = trimmed(
            "Die Regierung will die Steuern für kleine Unternehmen senken.",
            "It rained all day. Tickets go on sale at noon.",
        );
        assert_eq!(results, [(vec![0, 1], vec![0], vec![Reason::LowScore])]);
    }
}
