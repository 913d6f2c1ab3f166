//! Tests the features of rules with gaps against an example that was worked out on paper.

use std::ops::Range;

use bitextd_core::language::Lang;
use bitextd_core::text::Words;

use super::*;
use crate::block::Block;
use crate::corpus::LinkedPair;
use crate::features::{FeatureVector, PHRASE_TABLE, RARITY, WORD_COUNT};
use crate::hypergraph::features::{GAPS, INVERSIONS, RULE_GIVEN_ROOT};
use crate::phrase::extended_key;
use crate::rules::{PairWeights, RuleTable, gap_symbol};
use crate::source::SentencePart;
use crate::table::{Adaptation, Domain, column};
use crate::translator::{DomainTraining, Training};
use crate::vocabulary::Vocabulary;

/// Each side has four words. The rule is the second word and two gaps, and it counts a half.
struct SecondWordAndTwoGaps;

impl Extractor for SecondWordAndTwoGaps {
    fn for_each_occurrence(&self, pair: &LinkedPair, visit: &mut impl FnMut(&RuleOccurrence)) {
        let block = |word: usize| Block {
            source: word..word + 1,
            target: usize::from(pair.links[word].1)..usize::from(pair.links[word].1) + 1,
        };
        let whole = &Block { source: 1..4, target: 1..4 };
        let source_key = extended_key(0, pair.source[1]);
        visit(&RuleOccurrence {
            source_key,
            root_label: Some(0),
            whole,
            gaps: &[&block(2), &block(3)],
            count: 0.5,
        });
    }

    fn for_each_match(
        &self,
        part: SentencePart,
        is_wanted: &mut impl FnMut(u64) -> bool,
        visit: &mut impl FnMut(u64, Range<usize>, f32),
    ) {
        let key = extended_key(0, part.words[1]);
        if is_wanted(key) {
            visit(key, 1..4, 1.0);
        }
    }
}

#[test]
fn a_rule_has_the_features_of_its_counts_of_the_pairs_weights_and_of_the_domain() {
    let mut vocabulary = Vocabulary::default();
    let corpus = [
        ("river bank a b", "fluss ufer a b", [2, 3], 3.0),
        ("city bank a b", "stadt kasse b a", [3, 2], 0.5),
        ("city bank a b", "stadt kasse b a", [3, 2], 0.5),
        ("river shore a b", "fluss ufer a b", [2, 3], 1.0),
    ]
    .map(|(source, target, [third, fourth], weight)| {
        let links = vec![(0, 0), (1, 1), (2, third), (3, fourth)];
        let source_as_written = source.into();
        (
            LinkedPair {
                source: vocabulary.add_all(source),
                target: vocabulary.add_all(target),
                links,
                source_as_written,
            },
            weight,
        )
    });
    let mut pairs = Vec::from_iter(corpus.iter().map(|(pair, weight)| (pair, *weight)));
    let domain = Domain {
        sentences: vec![Words::presplit("river bank b a")],
        lang: Lang::EN,
        parser: None,
        pairs_to_retrieve: None,
    };
    let adaptation = Adaptation::new(&mut pairs, &domain, &vocabulary).unwrap();
    let sentences = domain.source_sentences(&vocabulary);
    let training = Training {
        pairs: &pairs,
        pair_weights: PairWeights::Used,
        domain: Some(DomainTraining { adaptation: &adaptation, sentences: &sentences }),
        sentences: &[&sentences[0]],
        phrases: &RuleTable::default(),
        language_models: &[],
    };
    let table = learn_rules(&training, &SecondWordAndTwoGaps).unwrap();

    assert_eq!(table.by_source_key.len(), 1, "the sentence has no use for the rule of `shore`");
    let [money, river] = table.rules_for_key(extended_key(0, vocabulary.add("bank"))) else {
        panic!("there are two rules")
    };
    assert_eq!(money.target, [vocabulary.add("kasse"), gap_symbol(1), gap_symbol(0)]);
    assert_eq!(river.target, [vocabulary.add("ufer"), gap_symbol(0), gap_symbol(1)]);
    let assert_probability = |features: FeatureVector, feature: usize, expected: f32| {
        assert!((features[feature].exp() - expected).abs() < 1e-4, "{feature}: {}", features[feature].exp());
    };
    // A refined probability is divided by the plain one, and that by a context is mixed with it first.
    for (column, of_money, of_river) in [
        (column::INVERSE_PHRASE, 1.0, 0.5),
        (column::INVERSE_LEXICAL, 1.0, 0.5),
        (column::DIRECT_PHRASE, 2.0 / 3.0, 1.0 / 3.0),
        (column::DIRECT_LEXICAL, 2.0 / 3.0, 1.0 / 3.0),
        (column::INVERSE_WEIGHTED, 1.0, 0.75 / 0.5),
        (column::DIRECT_WEIGHTED, 0.25 * 1.5, 0.75 * 3.0),
        (column::FIRST_CONTEXT, 0.2, 0.2 + 0.8 * 3.0),
        (column::FIRST_CONTEXT + 1, 1.0, 1.0),
    ] {
        assert_probability(money.features, PHRASE_TABLE + column, of_money);
        assert_probability(river.features, PHRASE_TABLE + column, of_river);
    }
    assert_probability(money.features, RULE_GIVEN_ROOT, 0.5);
    assert_eq!(
        [RARITY, WORD_COUNT, GAPS, INVERSIONS].map(|feature| money.features[feature]),
        [1.0, 1.0, 2.0, 1.0]
    );
    assert_eq!([RARITY, INVERSIONS].map(|feature| river.features[feature]), [2.0, 0.0]);
}
