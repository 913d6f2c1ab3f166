//! The n-grams of a reference, and how many of a hypothesis's match them.

use hashbrown::HashMap;

/// The node of the n-gram with no items.
const ROOT: usize = 0;

/// A trie with a node for each n-gram. Its items are words or characters, given as numbers.
pub struct ReferenceNgrams<const MAX_ORDER: usize> {
    /// How many items the reference has.
    pub length: usize,
    /// Leads from an n-gram's node and a further item to the node of the longer n-gram.
    children: HashMap<(usize, u64), usize>,
    /// How often the n-gram of each node occurs.
    counts: Vec<u32>,
}

impl<const MAX_ORDER: usize> ReferenceNgrams<MAX_ORDER> {
    pub fn count(items: &[u64]) -> Self {
        let mut children = HashMap::new();
        let mut counts = vec![0];
        for start in 0..items.len() {
            let mut node = ROOT;
            for item in items[start..].iter().take(MAX_ORDER) {
                node = *children.entry((node, *item)).or_insert_with(|| {
                    counts.push(0);
                    counts.len() - 1
                });
                counts[node] += 1;
            }
        }
        ReferenceNgrams { length: items.len(), children, counts }
    }

    /// Counts the matches of each order. An n-gram matches no more often than the reference has it.
    pub fn clipped_matches(&self, hypothesis: &[u64]) -> [u32; MAX_ORDER] {
        let mut unmatched = self.counts.clone();
        let mut matches = [0; MAX_ORDER];
        for start in 0..hypothesis.len() {
            let mut node = ROOT;
            for (item, matches_of_order) in hypothesis[start..].iter().zip(&mut matches) {
                let Some(child) = self.children.get(&(node, *item)) else { break };
                node = *child;
                *matches_of_order += u32::from(unmatched[node] > 0);
                unmatched[node] = unmatched[node].saturating_sub(1);
            }
        }
        matches
    }
}
