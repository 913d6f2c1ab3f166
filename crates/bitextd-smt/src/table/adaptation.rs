//! Domain adaptation by the contexts of source phrases (Cao, Lü, Su and Liu, 2010).
//!
//! `P_D(e|f) ∝ Σ_ctx P_retrieved(e|f,ctx) · P_D(ctx|f)` is a sum over the occurrences of `(f, e)` in
//! the retrieved pairs, where each adds `count_D(f,ctx) / count_retrieved(f,ctx)`. The domain's
//! count of `f` is the same for every `e`, and goes when the sums are normalised.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_core::score::domain::Background;
use bitextd_core::text::Words;
use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::extract::for_each_occurrence;
use super::stats::CONTEXT_KINDS;
use crate::corpus::{Corpus, TrainingExample};
use crate::phrase::{phrase_key, phrase_spans};
use crate::source::SourceSentence;
use crate::vocabulary::{END, START, UNKNOWN, Vocabulary, WordId, spellings};

/// Unless the caller says how many, this share of the pairs is retrieved, but no fewer than this number.
const DEFAULT_RETRIEVED_SHARE: f64 = 0.1;
const DEFAULT_MIN_RETRIEVED: usize = 5000;

/// Tags are numbered from here, so that none is taken for the start or the end of a sentence.
const FIRST_TAG: u32 = END + 1;

/// The text that a corpus is adapted to.
pub struct Domain<'a> {
    pub sentences: Vec<Words<'a>>,
    pub lang: Lang,
    pub parser: Option<Arc<Parser>>,
    pub pairs_to_retrieve: Option<usize>,
}

impl Domain<'_> {
    fn word_ids(&self, sentence: &Words, vocabulary: &Vocabulary) -> Vec<WordId> {
        spellings(sentence, self.lang).map(|word| vocabulary.get(word).unwrap_or(UNKNOWN)).collect()
    }

    /// The sentences with their words numbered. Those that the vocabulary lacks are all alike.
    pub fn source_sentences(&self, vocabulary: &Vocabulary) -> Vec<SourceSentence> {
        let numbered = |sentence: &Words| SourceSentence {
            words: self.word_ids(sentence, vocabulary),
            as_written: sentence.surfaces().map(String::from).collect(),
        };
        self.sentences.iter().map(numbered).collect()
    }
}

pub struct Adaptation {
    /// Says for each pair of the corpus whether it is among those most like the domain.
    pub is_retrieved: Vec<bool>,
    parser: Option<Arc<Parser>>,
    /// The keys are those of [`TaggedSentence::context_keys`].
    context_counts: HashMap<u64, ContextCounts>,
}

/// How often a source phrase occurs in one context.
#[derive(Default)]
struct ContextCounts {
    in_domain: u32,
    in_retrieved_pairs: u32,
}

impl Adaptation {
    pub fn new(corpus: &mut dyn Corpus, domain: &Domain, vocabulary: &Vocabulary) -> Result<Self> {
        let is_retrieved = retrieve(corpus, domain)?;
        let mut adaptation =
            Adaptation { is_retrieved, parser: domain.parser.clone(), context_counts: HashMap::new() };
        adaptation.count_in_domain(corpus, domain, vocabulary)?;
        adaptation.count_in_retrieved_pairs(corpus)?;
        Ok(adaptation)
    }

    fn count_in_domain(
        &mut self,
        corpus: &mut dyn Corpus,
        domain: &Domain,
        vocabulary: &Vocabulary,
    ) -> Result<()> {
        // Most of the domain's phrases are in no retrieved pair, and their contexts need no room.
        let mut only_in_domain = HashSet::new();
        for sentence in &domain.sentences {
            let words = domain.word_ids(sentence, vocabulary);
            only_in_domain.extend(phrase_spans(words.len()).map(|span| phrase_key(&words[span])));
        }
        corpus.for_each(&mut |example| {
            if self.is_retrieved[example.index] {
                let source = &example.pair.source;
                for span in phrase_spans(source.len()) {
                    only_in_domain.remove(&phrase_key(&source[span]));
                }
            }
        })?;

        for sentence in &domain.sentences {
            let as_written = sentence.surfaces().collect::<Vec<_>>().join(" ");
            let tagged = self.tag(&domain.word_ids(sentence, vocabulary), &Words::presplit(&as_written));
            for span in phrase_spans(sentence.len()) {
                if only_in_domain.contains(&tagged.phrase_key(span.clone())) {
                    continue;
                }
                for key in tagged.context_keys(span) {
                    self.context_counts.entry(key).or_default().in_domain += 1;
                }
            }
        }
        Ok(())
    }

    fn count_in_retrieved_pairs(&mut self, corpus: &mut dyn Corpus) -> Result<()> {
        corpus.for_each(&mut |example| {
            let Some(tagged) = self.tag_if_retrieved(example) else { return };
            for_each_occurrence(example.pair, |source, _| {
                for key in tagged.context_keys(source) {
                    if let Some(counts) = self.context_counts.get_mut(&key) {
                        counts.in_retrieved_pairs += 1;
                    }
                }
            });
        })
    }

    pub fn retrieved_count(&self) -> u64 {
        self.is_retrieved.iter().filter(|is_retrieved| **is_retrieved).count() as u64
    }

    pub(crate) fn tag(&self, words: &[WordId], tokens: &Words) -> TaggedSentence {
        TaggedSentence::new(words, tokens, self.parser.as_deref())
    }

    pub(crate) fn tag_if_retrieved(&self, example: TrainingExample) -> Option<TaggedSentence> {
        let pair = example.pair;
        self.is_retrieved[example.index]
            .then(|| self.tag(&pair.source, &Words::presplit(&pair.source_as_written)))
    }

    /// What one occurrence of a source phrase in a retrieved pair adds, for each kind of context.
    pub(super) fn context_shares(
        &self,
        sentence: &TaggedSentence,
        span: Range<usize>,
    ) -> [f32; CONTEXT_KINDS] {
        let share = |counts: &ContextCounts| counts.in_domain as f32 / counts.in_retrieved_pairs as f32;
        sentence.context_keys(span).map(|key| self.context_counts.get(&key).map_or(0.0, share))
    }
}

/// A sentence's words and their tags. Both lists have a start before them and an end after them, so
/// that every phrase has two neighbours.
pub struct TaggedSentence {
    words: Vec<WordId>,
    tags: Vec<u32>,
}

impl TaggedSentence {
    /// In a language with no tagger, the tags tell only words, numbers and marks apart.
    fn new(words: &[WordId], tokens: &Words, parser: Option<&Parser>) -> Self {
        let tags: Vec<u32> = match parser {
            Some(parser) => parser.parse(tokens).tags.iter().map(|tag| FIRST_TAG + *tag as u32).collect(),
            None => tokens.tokens().iter().map(|token| FIRST_TAG + token.kind as u32).collect(),
        };
        let padded = |items: &[u32]| [&[START], items, &[END]].concat();
        TaggedSentence { words: padded(words), tags: padded(&tags) }
    }

    fn phrase_key(&self, span: Range<usize>) -> u64 {
        phrase_key(&self.words[span.start + 1..span.end + 1])
    }

    /// Hashes the phrase together with each of its contexts.
    fn context_keys(&self, span: Range<usize>) -> [u64; CONTEXT_KINDS] {
        self.context_keys_of(self.phrase_key(span.clone()), span)
    }

    /// Hashes the key of a rule's source, which covers `span`, together with each of its contexts.
    pub(crate) fn context_keys_of(&self, source_key: u64, span: Range<usize>) -> [u64; CONTEXT_KINDS] {
        let before = span.start;
        let after = span.end + 1;
        let contexts = [self.words[before], self.words[after], self.tags[before], self.tags[after]];
        std::array::from_fn(|kind| {
            xxh3_64_with_seed(bytemuck::cast_slice(&[kind as u32, contexts[kind]]), source_key)
        })
    }
}

/// Marks the pairs whose source is most like the domain's text. A tie goes to the earlier pair.
fn retrieve(corpus: &mut dyn Corpus, domain: &Domain) -> Result<Vec<bool>> {
    let mut background = Background::new(&domain.sentences);
    corpus.for_each(&mut |example| background.add(&Words::presplit(&example.pair.source_as_written)))?;
    let similarity = background.domain_model();
    let mut ranking = Vec::new();
    corpus.for_each(&mut |example| {
        ranking.push((
            similarity.similarity_of(&Words::presplit(&example.pair.source_as_written)),
            example.index as u32,
        ));
    })?;
    ranking.sort_unstable_by(|(score, index), (other_score, other_index)| {
        other_score.total_cmp(score).then(index.cmp(other_index))
    });

    let default_count = DEFAULT_MIN_RETRIEVED.max((DEFAULT_RETRIEVED_SHARE * ranking.len() as f64) as usize);
    let mut is_retrieved = vec![false; ranking.len()];
    for (_, index) in ranking.iter().take(domain.pairs_to_retrieve.unwrap_or(default_count)) {
        is_retrieved[*index as usize] = true;
    }
    Ok(is_retrieved)
}
