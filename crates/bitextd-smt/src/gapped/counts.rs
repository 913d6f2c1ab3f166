//! Counts the rules whose sources fit the sentences to translate, and keeps the best for each source.

use anyhow::Result;

use super::batches::find_in_parallel;
use super::occurrence::Extractor;
use super::tally::{MeasuredOccurrence, RunningSums, Tallies, Tally};
use crate::corpus::LinkedPair;
use crate::source::SourceSentence;
use crate::table::{LEXICAL_WEIGHT_IN_PRUNING, LinkCounts, PhraseCounts};
use crate::translator::Training;
use crate::vocabulary::WordId;

/// The most translations that are kept for a source. Their probabilities count the others too.
const MAX_TRANSLATIONS: usize = 20;

/// A rule that counts less was seen only in unlikely parses, and is left out.
const MIN_COUNT: f32 = 0.2;

/// [`PhraseCounts::plain`] is a whole number, so an occurrence that counts 1 adds this much to it.
pub const WHOLE_OCCURRENCE: f32 = 1024.0;

/// A word of the sentences fits about a hundred sources. With so many bits, few others pass for them.
const BITS_FOR_A_WORD: usize = 2048;

/// A source with its best translations.
pub struct CountedSource {
    pub key: u64,
    pub root_label: Option<u8>,
    pub counts: PhraseCounts,
    pub translations: Vec<CountedRule>,
}

pub struct CountedRule {
    pub target: Vec<WordId>,
    pub counts: PhraseCounts,
    /// This and the next are as in a [`Tally`].
    pub log_lexical_weights: [f32; 2],
    pub unlinked_words: u8,
}

/// What some occurrences add to the counts. `weighted_count` has each times its pair's weight.
pub fn counts_of(count: f32, weighted_count: f32) -> PhraseCounts {
    let plain = (count * WHOLE_OCCURRENCE).ceil() as u64;
    PhraseCounts { plain, weighted: weighted_count.into(), ..PhraseCounts::default() }
}

pub fn count_wanted_rules(training: &Training, extractor: &impl Extractor) -> Result<Vec<CountedSource>> {
    let wanted = WantedSources::of(training.sentences, extractor);
    let link_counts = LinkCounts::count(&mut training.pairs.to_vec())?;
    let measure_wanted = |pair: &LinkedPair, weight: f32, found: &mut Vec<MeasuredOccurrence>| {
        let sums = RunningSums::new(pair, &link_counts);
        extractor.for_each_occurrence(pair, &mut |occurrence| {
            if wanted.contains(occurrence.source_key) {
                found.push(MeasuredOccurrence::new(occurrence, pair, weight, &sums));
            }
        });
    };
    let mut tallies = Tallies::default();
    find_in_parallel(training.pairs, measure_wanted, |occurrence| tallies.add(occurrence));
    Ok(best_of_each_source(tallies))
}

/// A bit for each source that fits the sentences. Another source may share a bit, and is then counted in
/// vain. A set of the keys themselves would not fit the processor's cache.
struct WantedSources {
    bits: Vec<u64>,
}

impl WantedSources {
    fn of(sentences: &[&SourceSentence], extractor: &impl Extractor) -> Self {
        let word_count: usize = sentences.iter().map(|sentence| sentence.words.len()).sum();
        let mut wanted =
            WantedSources { bits: vec![0; (word_count * BITS_FOR_A_WORD / 64).next_power_of_two()] };
        let mut add = |key: u64| {
            let (index, bit) = wanted.place_of(key);
            wanted.bits[index] |= bit;
            false
        };
        for part in sentences.iter().flat_map(|sentence| sentence.parts()) {
            extractor.for_each_match(part, &mut add, &mut |_, _, _| {});
        }
        wanted
    }

    fn contains(&self, key: u64) -> bool {
        let (index, bit) = self.place_of(key);
        self.bits[index] & bit != 0
    }

    fn place_of(&self, key: u64) -> (usize, u64) {
        ((key / 64) as usize & (self.bits.len() - 1), 1 << (key % 64))
    }
}

fn best_of_each_source(tallies: Tallies) -> Vec<CountedSource> {
    let (tallies, targets) = tallies.into_sorted();
    let mut sources = Vec::new();
    for rivals in tallies.chunk_by(|one, other| one.source_key == other.source_key) {
        let mut counts = PhraseCounts::default();
        let mut ranking = Vec::new();
        for tally in rivals {
            counts.add(&counts_of(tally.count, tally.weighted_count));
            if tally.count >= MIN_COUNT {
                let lexical: f32 = tally.log_lexical_weights.iter().sum();
                ranking.push((tally.count.ln() + LEXICAL_WEIGHT_IN_PRUNING * lexical, tally));
            }
        }
        ranking.sort_by(|(score, _), (other_score, _)| other_score.total_cmp(score));
        let to_rule = |(_, tally): &(f32, &Tally)| CountedRule {
            target: tally.target(&targets).to_vec(),
            counts: counts_of(tally.count, tally.weighted_count),
            log_lexical_weights: tally.log_lexical_weights,
            unlinked_words: tally.unlinked_words,
        };
        let translations: Vec<_> = ranking.iter().take(MAX_TRANSLATIONS).map(to_rule).collect();
        if !translations.is_empty() {
            let Tally { source_key: key, root_label, .. } = rivals[0];
            sources.push(CountedSource { key, root_label, counts, translations });
        }
    }
    sources
}
