//! What the weigh role is configured with.

use std::sync::Arc;

use super::dedupe::{self, TestSets};
use super::graph;
use crate::record::Pair;

/// The settings of the role, with the test sets read.
#[derive(Clone, Debug)]
pub struct WeighRules {
    pub(super) graph: graph::Settings,
    pub(super) dedupe: dedupe::Settings,
    pub(super) test_sets: Arc<TestSets>,
}

impl WeighRules {
    pub fn new(graph: &graph::Settings, dedupe: &dedupe::Settings, test_sets: TestSets) -> Self {
        WeighRules { graph: graph.clone(), dedupe: dedupe.clone(), test_sets: Arc::new(test_sets) }
    }

    /// Whether either side of the pair is in a test set.
    pub fn is_in_test_set(&self, pair: &Pair) -> bool {
        self.test_sets.contains_either(&pair.src, &pair.tgt)
    }

    /// The most pairs that one language pair remembers, live and retired ones together.
    pub(super) fn max_remembered(&self) -> u64 {
        let dedupe_bound = if self.dedupe.enabled { self.dedupe.max_pairs } else { 0 };
        self.graph.max_pairs.max(dedupe_bound)
    }
}
