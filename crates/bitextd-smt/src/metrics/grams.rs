//! The n-grams of a reference, and how many of a hypothesis's match them.

use hashbrown::HashMap;

/// Items are words or characters, as numbers.
pub struct Grams<const ORDER: usize> {
    pub length: usize,
    /// From an n-gram's place in `counts` and an item, to the place of the longer n-gram.
    places: HashMap<(usize, u64), usize>,
    counts: Vec<u32>,
}

impl<const ORDER: usize> Grams<ORDER> {
    pub fn of(items: &[u64]) -> Self {
        let (mut places, mut counts) = (HashMap::new(), vec![0]);
        for start in 0..items.len() {
            let mut place = 0;
            for item in items[start..].iter().take(ORDER) {
                place = *places.entry((place, *item)).or_insert(counts.len());
                counts.resize(counts.len().max(place + 1), 0);
                counts[place] += 1;
            }
        }
        Grams { length: items.len(), places, counts }
    }

    /// By order. An n-gram matches no more often than the reference has it.
    pub fn matches(&self, items: &[u64]) -> [u32; ORDER] {
        let (mut left, mut matches) = (self.counts.clone(), [0; ORDER]);
        for start in 0..items.len() {
            let mut place = 0;
            for (item, matches) in items[start..].iter().zip(&mut matches) {
                let Some(longer) = self.places.get(&(place, *item)) else { break };
                place = *longer;
                *matches += u32::from(left[place] > 0);
                left[place] = left[place].saturating_sub(1);
            }
        }
        matches
    }
}
