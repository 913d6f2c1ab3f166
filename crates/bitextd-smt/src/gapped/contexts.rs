//! The domain's four context features, for rules with gaps.
//!
//! They are defined as for phrase pairs, in `table::adaptation`. A rule's contexts are the words and the tags
//! on either side of all that it covers, its gaps included.

use hashbrown::HashMap;

use super::counts::CountedSource;
use super::occurrence::{Extractor, RuleOccurrence, key_of_target};
use crate::corpus::LinkedPair;
use crate::table::{CONTEXT_KINDS, TaggedSentence};
use crate::translator::{DomainTraining, Training};

/// How often a source occurs in one context.
#[derive(Default)]
struct ContextCounts {
    in_domain: f32,
    in_retrieved_pairs: f32,
}

/// Fills in the counts by context of the sources and of their translations.
pub fn count_by_context(
    sources: &mut [CountedSource],
    training: &Training,
    domain: DomainTraining,
    extractor: &impl Extractor,
) {
    let index_by_key: HashMap<u64, usize> = sources.iter().map(|source| source.key).zip(0..).collect();
    let mut contexts: HashMap<u64, ContextCounts> = HashMap::new();
    for part in domain.sentences.iter().flat_map(|sentence| sentence.parts()) {
        let tagged = part.with_tokens(|tokens| domain.adaptation.tag(part.words, tokens));
        extractor.for_each_match(
            part,
            &mut |key| index_by_key.contains_key(&key),
            &mut |key, span, count| {
                for context in tagged.context_keys_of(key, span) {
                    contexts.entry(context).or_default().in_domain += count;
                }
            },
        );
    }

    let retrieved: Vec<(&LinkedPair, TaggedSentence)> = training
        .examples()
        .filter_map(|example| Some((example.pair, domain.adaptation.tag_if_retrieved(example)?)))
        .collect();
    for_each_known_occurrence(&retrieved, extractor, &index_by_key, |_, occurrence, _, keys| {
        for key in keys {
            if let Some(counts) = contexts.get_mut(&key) {
                counts.in_retrieved_pairs += occurrence.count;
            }
        }
    });
    for_each_known_occurrence(&retrieved, extractor, &index_by_key, |pair, occurrence, index, keys| {
        let source = &mut sources[index];
        let target_key = occurrence.target_key(pair);
        let mut rule = source
            .translations
            .iter_mut()
            .find(|rule| key_of_target(rule.target.iter().copied()) == target_key);
        for (kind, key) in keys.iter().enumerate() {
            let Some(counts) = contexts.get(key) else { continue };
            let share = occurrence.count * counts.in_domain / counts.in_retrieved_pairs;
            source.counts.by_context[kind] += share;
            if let Some(rule) = &mut rule {
                rule.counts.by_context[kind] += share;
            }
        }
    });
}

/// Visits each occurrence whose source has an index: with its pair, that index, and the keys of its contexts.
fn for_each_known_occurrence(
    pairs: &[(&LinkedPair, TaggedSentence)],
    extractor: &impl Extractor,
    index_by_key: &HashMap<u64, usize>,
    mut visit: impl FnMut(&LinkedPair, &RuleOccurrence, usize, [u64; CONTEXT_KINDS]),
) {
    for (pair, tagged) in pairs {
        extractor.for_each_occurrence(pair, &mut |occurrence| {
            if let Some(index) = index_by_key.get(&occurrence.source_key) {
                let keys = tagged.context_keys_of(occurrence.source_key, occurrence.whole.source.clone());
                visit(pair, occurrence, *index, keys);
            }
        });
    }
}
