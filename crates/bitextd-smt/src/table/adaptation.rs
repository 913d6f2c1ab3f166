//! Domain adaptation by the contexts of source phrases (Cao, Lü, Su and Liu, 2010).
//!
//! `P_D(e|f) ∝ Σ_ctx P_retrieved(e|f,ctx) · P_D(ctx|f)` is a sum over the occurrences of `(f, e)` in
//! the retrieved pairs, where each adds `count_D(f,ctx) / count_retrieved(f,ctx)`. The domain's
//! count of `f` is the same for every `e`, and goes when the sums are normalised.

use std::ops::Range;

use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_core::score::domain::Background;
use bitextd_core::text::Words;
use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::extract::each_occurrence;
use super::{CONTEXTS, LONGEST, phrase_key};
use crate::corpus::{Corpus, Example};
use crate::vocabulary::{END, START, UNKNOWN, Vocabulary, WordId, spellings};

/// Unless told how many, this share of the pairs is retrieved, but no fewer than this number.
const USUAL_SHARE: f64 = 0.1;
const USUAL_LEAST: usize = 5000;

/// What a corpus is adapted to.
pub struct Domain<'a> {
    pub sentences: Vec<Words<'a>>,
    pub lang: Lang,
    pub parser: Option<&'static Parser>,
    /// How many pairs to retrieve.
    pub top: Option<usize>,
}

pub struct Adaptation {
    /// For each pair of the corpus.
    pub is_retrieved: Vec<bool>,
    parser: Option<&'static Parser>,
    /// For a phrase in a context: its count in the domain's text, and in the retrieved pairs.
    counts: HashMap<u64, [u32; 2]>,
}

/// A sentence's words and their tags, each between a start and an end.
pub struct Surroundings([Vec<u32>; 2]);

impl Surroundings {
    /// In a language with no tagger, the tags tell only words, numbers and marks apart.
    fn new(words: &[WordId], written: &str, parser: Option<&Parser>) -> Self {
        let written = Words::presplit(written);
        let tags: Vec<u32> = match parser {
            Some(parser) => parser.parse(&written).tags.iter().map(|tag| END + 1 + *tag as u32).collect(),
            None => written.tokens().iter().map(|token| END + 1 + token.kind as u32).collect(),
        };
        Surroundings([words, &tags].map(|inner| [&[START], inner, &[END]].concat()))
    }

    fn phrase(&self, span: Range<usize>) -> u64 {
        phrase_key(&self.0[0][span.start + 1..span.end + 1])
    }

    fn keys(&self, span: Range<usize>) -> [u64; CONTEXTS] {
        let (phrase, places) = (self.phrase(span.clone()), [span.start, span.end + 1]);
        std::array::from_fn(|n| {
            xxh3_64_with_seed(bytemuck::cast_slice(&[n as u32, self.0[n / 2][places[n % 2]]]), phrase)
        })
    }
}

fn spans(words: usize) -> impl Iterator<Item = Range<usize>> {
    (0..words).flat_map(move |start| (start + 1..=words.min(start + LONGEST)).map(move |end| start..end))
}

impl Adaptation {
    pub fn new(corpus: &mut dyn Corpus, domain: &Domain, vocabulary: &Vocabulary) -> anyhow::Result<Self> {
        let is_retrieved = retrieve(corpus, domain)?;
        let mut adaptation = Adaptation { is_retrieved, parser: domain.parser, counts: HashMap::new() };
        let numbered = |words: &Words| -> Vec<WordId> {
            spellings(words, domain.lang).map(|word| vocabulary.get(word).unwrap_or(UNKNOWN)).collect()
        };

        // Most of the text's phrases are in no retrieved pair, and their contexts need no room.
        let mut lacking = HashSet::new();
        for words in domain.sentences.iter().map(numbered) {
            lacking.extend(spans(words.len()).map(|span| phrase_key(&words[span])));
        }
        corpus.each(&mut |Example { number, pair, .. }| {
            if adaptation.is_retrieved[number] {
                spans(pair.source.len()).for_each(|span| _ = lacking.remove(&phrase_key(&pair.source[span])));
            }
        })?;
        for words in &domain.sentences {
            let written = words.surfaces().collect::<Vec<_>>().join(" ");
            let around = Surroundings::new(&numbered(words), &written, domain.parser);
            let shared = spans(words.len()).filter(|span| !lacking.contains(&around.phrase(span.clone())));
            for key in shared.flat_map(|span| around.keys(span)) {
                adaptation.counts.entry(key).or_default()[0] += 1;
            }
        }
        corpus.each(&mut |example| {
            let Some(around) = adaptation.surroundings(example) else { return };
            each_occurrence(example.pair, |source, _| {
                for key in around.keys(source) {
                    adaptation.counts.entry(key).and_modify(|counts| counts[1] += 1);
                }
            });
        })?;
        Ok(adaptation)
    }

    pub fn retrieved(&self) -> u64 {
        self.is_retrieved.iter().filter(|is| **is).count() as u64
    }

    /// `None` for a pair that was not retrieved.
    pub(super) fn surroundings(&self, Example { number, pair, .. }: Example) -> Option<Surroundings> {
        self.is_retrieved[number].then(|| Surroundings::new(&pair.source, &pair.written, self.parser))
    }

    /// What one occurrence of a source phrase adds, for each context.
    pub(super) fn shares(&self, around: &Surroundings, source: Range<usize>) -> [f32; CONTEXTS] {
        let share = |[in_domain, retrieved]: &[u32; 2]| *in_domain as f32 / *retrieved as f32;
        around.keys(source).map(|key| self.counts.get(&key).map_or(0.0, share))
    }
}

/// Marks the pairs whose source is most like the domain's text. A tie goes to the earlier.
fn retrieve(corpus: &mut dyn Corpus, domain: &Domain) -> anyhow::Result<Vec<bool>> {
    let mut background = Background::new(&domain.sentences);
    corpus.each(&mut |example| background.add(&Words::presplit(&example.pair.written)))?;
    let (similarity, mut ranked) = (background.similarity(), Vec::new());
    corpus.each(&mut |example| {
        ranked.push((similarity.of(&Words::presplit(&example.pair.written)), example.number as u32));
    })?;
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let top = domain.top.unwrap_or(USUAL_LEAST.max((USUAL_SHARE * ranked.len() as f64) as usize));
    let mut is_retrieved = vec![false; ranked.len()];
    ranked.iter().take(top).for_each(|(_, number)| is_retrieved[*number as usize] = true);
    Ok(is_retrieved)
}
