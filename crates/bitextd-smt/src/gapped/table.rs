//! From a corpus to a table of rules with gaps.

use anyhow::Result;
use hashbrown::HashMap;

use super::batches::find_in_parallel;
use super::contexts::count_by_context;
use super::counts::{CountedRule, CountedSource, WHOLE_OCCURRENCE, count_wanted_rules, counts_of};
use super::occurrence::{Extractor, key_of_target};
use crate::corpus::LinkedPair;
use crate::features::{RARITY, UNLINKED_WORDS};
use crate::hypergraph::features::{GAPS, INVERSIONS, OWN_RULES, RULE_GIVEN_ROOT};
use crate::rules::{Rule, RuleTable, column_features, gap_of};
use crate::table::PhraseCounts;
use crate::translator::Training;

/// A rule that counts less than this is taken to be no rarer.
const RAREST_COUNT: f32 = 0.5;

pub fn learn_rules(training: &Training, extractor: &impl Extractor) -> Result<RuleTable> {
    let mut sources = count_wanted_rules(training, extractor)?;
    if let Some(domain) = training.domain {
        count_by_context(&mut sources, training, domain, extractor);
    }
    let totals = CorpusTotals::count(&sources, training, extractor);
    let mut table = RuleTable::default();
    for mut source in sources {
        let translations = std::mem::take(&mut source.translations);
        let rules = translations.into_iter().map(|rule| totals.with_features(rule, &source, training));
        table.by_source_key.insert(source.key, rules.collect());
    }
    Ok(table)
}

/// The counts over all rules, and not only those that fit the sentences to translate.
struct CorpusTotals {
    /// Only the targets that were kept are here.
    by_target_key: HashMap<u64, PhraseCounts>,
    by_root_label: [f64; 256],
}

impl CorpusTotals {
    fn count(sources: &[CountedSource], training: &Training, extractor: &impl Extractor) -> Self {
        let kept = sources.iter().flat_map(|source| &source.translations);
        let by_target_key =
            kept.map(|rule| (key_of_target(rule.target.iter().copied()), PhraseCounts::default())).collect();
        let mut totals = CorpusTotals { by_target_key, by_root_label: [0.0; 256] };
        let list_occurrences = |pair: &LinkedPair, weight: f32, found: &mut Vec<_>| {
            extractor.for_each_occurrence(pair, &mut |occurrence| {
                found.push((occurrence.target_key(pair), occurrence.root_label, occurrence.count, weight));
            });
        };
        find_in_parallel(training.pairs, list_occurrences, |(target_key, root_label, count, weight)| {
            if let Some(counts) = totals.by_target_key.get_mut(&target_key) {
                counts.add(&counts_of(count, count * weight));
            }
            if let Some(label) = root_label {
                totals.by_root_label[usize::from(label)] += f64::from(count);
            }
        });
        totals
    }

    fn with_features(&self, rule: CountedRule, source: &CountedSource, training: &Training) -> Rule {
        let target_counts = &self.by_target_key[&key_of_target(rule.target.iter().copied())];
        let columns = rule.counts.columns(&source.counts, target_counts, rule.log_lexical_weights);
        let count = rule.counts.plain as f32 / WHOLE_OCCURRENCE;
        let gaps = || rule.target.iter().filter_map(|symbol| gap_of(*symbol));

        let mut features = column_features(columns, training.pair_weights);
        features[RARITY] = 1.0 / count.max(RAREST_COUNT);
        features[UNLINKED_WORDS] = rule.unlinked_words.into();
        features[OWN_RULES] = 1.0;
        features[GAPS] = gaps().count() as f32;
        features[INVERSIONS] = f32::from(!gaps().is_sorted());
        if let Some(label) = source.root_label {
            features[RULE_GIVEN_ROOT] = (count / self.by_root_label[usize::from(label)] as f32).ln();
        }
        Rule::new(rule.target, features, training.language_models)
    }
}
