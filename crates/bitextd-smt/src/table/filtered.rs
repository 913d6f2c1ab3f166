//! The part of the table that some given sentences can use, in memory.

use anyhow::Result;
use hashbrown::HashMap;

use super::adaptation::Adaptation;
use super::extract::for_each_occurrence;
use super::lexical::LinkCounts;
use super::occurrence::PreparedPair;
use super::stats::{COLUMN_COUNT, PhraseCounts, PhrasePairStats, column};
use crate::corpus::Corpus;
use crate::phrase::{MAX_PHRASE_WORDS, phrase_key};
use crate::vocabulary::{END, WordId};

/// The most translations that are kept for a source phrase. Their probabilities count the others too.
const MAX_TRANSLATIONS: usize = 40;

/// The part that the lexical weights have in choosing those translations.
pub const LEXICAL_WEIGHT_IN_PRUNING: f32 = 0.2;

/// One translation of a source phrase, which is one line of a phrase table.
pub struct PhraseTranslation {
    pub target: Vec<WordId>,
    pub columns: [f32; COLUMN_COUNT],
    pub stats: PhrasePairStats,
}

pub struct FilteredTable {
    /// Each source phrase that has a translation, with its best translations.
    pub phrases: Vec<(Vec<WordId>, Vec<PhraseTranslation>)>,
}

impl FilteredTable {
    pub fn new<'a>(
        corpus: &mut dyn Corpus,
        sentences: impl Iterator<Item = &'a [WordId]>,
        adaptation: Option<&Adaptation>,
    ) -> Result<Self> {
        let mut wanted = WantedPhrases::of(sentences);
        wanted.collect_translations(corpus, adaptation)?;
        let translated = wanted.phrases.into_iter().filter(|phrase| !phrase.translations.is_empty());
        let pruned: Vec<PrunedPhrase> = translated.map(SourcePhrase::prune).collect();
        let target_counts = count_target_phrases(corpus, &pruned)?;

        let mut phrases = Vec::with_capacity(pruned.len());
        for source in pruned {
            let mut translations = Vec::with_capacity(source.translations.len());
            for (target, stats) in source.translations {
                let columns = stats.columns(&source.counts, &target_counts[&phrase_key(&target)]);
                translations.push(PhraseTranslation { target, columns, stats });
            }
            phrases.push((source.words.to_vec(), translations));
        }
        Ok(FilteredTable { phrases })
    }
}

/// The phrases of the sentences that are to be translated.
struct WantedPhrases<'a> {
    phrases: Vec<SourcePhrase<'a>>,
    index_by_key: HashMap<u64, usize>,
}

impl<'a> WantedPhrases<'a> {
    fn of(sentences: impl Iterator<Item = &'a [WordId]>) -> Self {
        let mut phrases = Vec::new();
        let mut index_by_key = HashMap::new();
        for sentence in sentences {
            for words in (1..=MAX_PHRASE_WORDS).flat_map(|length| sentence.windows(length)) {
                index_by_key.entry(phrase_key(words)).or_insert_with(|| {
                    phrases.push(SourcePhrase {
                        words,
                        counts: PhraseCounts::default(),
                        translations: HashMap::new(),
                    });
                    phrases.len() - 1
                });
            }
        }
        WantedPhrases { phrases, index_by_key }
    }

    fn collect_translations(
        &mut self,
        corpus: &mut dyn Corpus,
        adaptation: Option<&Adaptation>,
    ) -> Result<()> {
        let link_counts = LinkCounts::count(corpus)?;
        corpus.for_each(&mut |example| {
            let pair = example.pair;
            let prepared = PreparedPair::new(example, &link_counts, adaptation);
            let indices = self.find_in(&pair.source);
            for_each_occurrence(pair, |source, target| {
                if let Some(index) = indices[source.start][source.len() - 1] {
                    let stats = prepared.measure(source, target.clone());
                    self.phrases[index].add(&pair.target[target], stats);
                }
            });
        })
    }

    /// Gives the index of each wanted phrase in a sentence, by its start and its length less one.
    fn find_in(&self, sentence: &[WordId]) -> Vec<[Option<usize>; MAX_PHRASE_WORDS]> {
        let mut indices = vec![[None; MAX_PHRASE_WORDS]; sentence.len()];
        for (start, by_length) in indices.iter_mut().enumerate() {
            for (index, end) in by_length.iter_mut().zip(start + 1..=sentence.len()) {
                *index = self.index_by_key.get(&phrase_key(&sentence[start..end])).copied();
                // No phrase is wanted unless its beginning is.
                if index.is_none() {
                    break;
                }
            }
        }
        indices
    }
}

/// A target phrase, filled up with a word that no text has.
type PaddedPhrase = [WordId; MAX_PHRASE_WORDS];
const PADDING: WordId = END;

/// A source phrase with all the translations that have been seen.
struct SourcePhrase<'a> {
    words: &'a [WordId],
    counts: PhraseCounts,
    translations: HashMap<PaddedPhrase, PhrasePairStats>,
}

/// A source phrase with only its best translations.
struct PrunedPhrase<'a> {
    words: &'a [WordId],
    counts: PhraseCounts,
    translations: Vec<(Vec<WordId>, PhrasePairStats)>,
}

impl<'a> SourcePhrase<'a> {
    fn add(&mut self, target: &[WordId], stats: PhrasePairStats) {
        let mut padded = [PADDING; MAX_PHRASE_WORDS];
        padded[..target.len()].copy_from_slice(target);
        self.counts.add(&stats.counts);
        self.translations.entry(padded).and_modify(|sum| sum.add(&stats)).or_insert(stats);
    }

    fn prune(self) -> PrunedPhrase<'a> {
        let mut ranking: Vec<_> = self
            .translations
            .iter()
            .map(|(target, stats)| (self.pruning_score(stats), target, stats))
            .collect();
        ranking.sort_unstable_by(|(score, target, _), (other_score, other_target, _)| {
            other_score.total_cmp(score).then(target.cmp(other_target))
        });
        let unpadded =
            |target: &PaddedPhrase| target.iter().copied().take_while(|word| *word != PADDING).collect();
        let best = ranking.iter().take(MAX_TRANSLATIONS);
        let translations = best.map(|(_, target, stats)| (unpadded(target), **stats)).collect();
        PrunedPhrase { words: self.words, counts: self.counts, translations }
    }

    /// The probability in the corpus counts as much as the four in the domain together. Lexical weights
    /// tell rare translations apart.
    fn pruning_score(&self, stats: &PhrasePairStats) -> f32 {
        // The target's counts are not known yet, but only the inverse columns need them.
        let columns = stats.columns(&self.counts, &stats.counts);
        let in_corpus = 4.0 * columns[column::DIRECT_PHRASE];
        let in_domain: f32 = columns[column::FIRST_CONTEXT..].iter().sum();
        (in_corpus + in_domain).ln() + LEXICAL_WEIGHT_IN_PRUNING * stats.best_links_score
    }
}

/// Counts the targets that were kept, with whatever source they occur. The keys are their phrase keys.
fn count_target_phrases(
    corpus: &mut dyn Corpus,
    sources: &[PrunedPhrase],
) -> Result<HashMap<u64, PhraseCounts>> {
    let kept = sources.iter().flat_map(|source| &source.translations);
    let mut target_counts: HashMap<u64, PhraseCounts> =
        kept.map(|(target, _)| (phrase_key(target), PhraseCounts::default())).collect();
    corpus.for_each(&mut |example| {
        let occurrence =
            PhraseCounts { plain: 1, weighted: example.weight.into(), ..PhraseCounts::default() };
        for_each_occurrence(example.pair, |_, target| {
            if let Some(counts) = target_counts.get_mut(&phrase_key(&example.pair.target[target])) {
                counts.add(&occurrence);
            }
        });
    })?;
    Ok(target_counts)
}
