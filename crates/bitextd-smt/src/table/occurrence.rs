//! What one occurrence of a phrase pair adds to the table.

use std::ops::Range;

use super::adaptation::{Adaptation, TaggedSentence};
use super::lexical::{LinkCounts, WordLogProbabilities};
use super::stats::{PhraseCounts, PhraseLinks, PhrasePairStats};
use crate::corpus::TrainingExample;
use crate::reordering::{Orientation, PerOrientation};

/// A sentence pair, with all that is worked out once to measure the occurrences in it.
pub struct PreparedPair<'a> {
    example: TrainingExample<'a>,
    word_log_probabilities: WordLogProbabilities,
    /// Where the links of each source word start in the pair's list, and where the list ends.
    link_starts: Vec<usize>,
    /// Only a pair that was retrieved for a domain has these.
    domain_contexts: Option<(&'a Adaptation, TaggedSentence)>,
}

impl<'a> PreparedPair<'a> {
    pub fn new(
        example: TrainingExample<'a>,
        link_counts: &LinkCounts,
        adaptation: Option<&'a Adaptation>,
    ) -> Self {
        let pair = example.pair;
        let link_start = |position| pair.links.partition_point(|(source, _)| usize::from(*source) < position);
        PreparedPair {
            example,
            word_log_probabilities: link_counts.word_log_probabilities(pair),
            link_starts: (0..=pair.source.len()).map(link_start).collect(),
            domain_contexts: adaptation
                .and_then(|adaptation| Some((adaptation, adaptation.tag_if_retrieved(example)?))),
        }
    }

    /// Measures the phrase pair that has these spans.
    pub fn measure(&self, source: Range<usize>, target: Range<usize>) -> PhrasePairStats {
        let log_inverse_lexical: f32 = self.word_log_probabilities.source[source.clone()].iter().sum();
        let log_direct_lexical: f32 = self.word_log_probabilities.target[target.clone()].iter().sum();
        let inner_links =
            self.links_from(source.clone()).map(|(from, to)| (from - source.start, to - target.start));
        let by_context = match &self.domain_contexts {
            Some((adaptation, sentence)) => adaptation.context_shares(sentence, source.clone()),
            None => Default::default(),
        };
        PhrasePairStats {
            counts: PhraseCounts { plain: 1, weighted: self.example.weight.into(), by_context },
            log_inverse_lexical,
            log_direct_lexical,
            best_links: PhraseLinks::new(inner_links),
            best_links_score: log_inverse_lexical + log_direct_lexical,
            orientation_counts: self.orientation_counts(source, target),
        }
    }

    fn links_from(&self, source: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let links = &self.example.pair.links[self.link_starts[source.start]..self.link_starts[source.end]];
        links.iter().map(|(source, target)| (usize::from(*source), usize::from(*target)))
    }

    /// The links at the corners of the phrase pair tell its two orientations.
    fn orientation_counts(&self, source: Range<usize>, target: Range<usize>) -> PerOrientation<u32> {
        // Positions count from 1 here, so that 0 is the start of the sentence.
        let source_before = source.start;
        let source_after = source.end + 1;
        let target_before = target.start;
        let target_after = target.end + 1;
        let orientation = |target_neighbour, source_if_monotone, source_if_swapped| {
            let is_monotone = self.is_corner_linked(source_if_monotone, target_neighbour);
            let is_swapped = self.is_corner_linked(source_if_swapped, target_neighbour);
            match (is_monotone, is_swapped) {
                (true, false) => Orientation::Monotone,
                (false, true) => Orientation::Swapped,
                _ => Orientation::Discontinuous,
            }
        };
        let mut counts = PerOrientation::default();
        counts[orientation(target_before, source_before, source_after).toward_previous()] = 1;
        counts[orientation(target_after, source_after, source_before).toward_next()] = 1;
        counts
    }

    /// Positions count from 1. The starts of the two sentences count as linked, and so do their ends.
    fn is_corner_linked(&self, source: usize, target: usize) -> bool {
        let pair = self.example.pair;
        if source == 0 {
            target == 0
        } else if source == pair.source.len() + 1 {
            target == pair.target.len() + 1
        } else {
            self.links_from(source - 1..source).any(|(_, linked)| linked + 1 == target)
        }
    }
}
