//! The memory of kept pairs, which tells whether a new pair repeats one.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

#[derive(Clone, Copy, Debug)]
pub struct DedupeKey {
    /// This is the same for pairs of which only one is to be kept.
    pub class: u64,
    /// This tells an exact copy from a variant.
    pub member: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    Exact,
    Near,
}

#[derive(Clone, Copy, Default)]
struct DuplicateClass {
    newest_member: u32,
    /// This is more than 1 only if the pairs were kept under other settings.
    kept_pairs: u32,
}

impl DuplicateClass {
    fn with_member(self, member: u32) -> Self {
        DuplicateClass { newest_member: member, kept_pairs: self.kept_pairs + 1 }
    }
}

/// The kept pairs of one language pair.
#[derive(Default)]
pub struct SeenPairs {
    classes: HashMap<u64, DuplicateClass>,
}

impl SeenPairs {
    pub fn remember(&mut self, key: DedupeKey) {
        let class = self.classes.entry(key.class).or_default();
        *class = class.with_member(key.member);
    }

    pub fn forget(&mut self, key: DedupeKey) {
        if let Entry::Occupied(mut class) = self.classes.entry(key.class) {
            class.get_mut().kept_pairs -= 1;
            if class.get().kept_pairs == 0 {
                class.remove();
            }
        }
    }

    pub fn draft(&self) -> SeenPairsDraft<'_> {
        SeenPairsDraft { committed: self, changed_classes: HashMap::new() }
    }

    pub fn bytes(&self) -> usize {
        self.classes.allocation_size()
    }
}

/// A [`SeenPairs`] as it would be after some changes. A plan works on one, since it may never be committed.
pub struct SeenPairsDraft<'a> {
    committed: &'a SeenPairs,
    changed_classes: HashMap<u64, DuplicateClass>,
}

impl SeenPairsDraft<'_> {
    /// How the pair repeats a remembered one, if it does.
    pub fn repeat(&self, key: DedupeKey) -> Option<Repeat> {
        let class = self.class_of(key);
        if class.kept_pairs == 0 {
            None
        } else if class.newest_member == key.member {
            Some(Repeat::Exact)
        } else {
            Some(Repeat::Near)
        }
    }

    pub fn remember(&mut self, key: DedupeKey) {
        self.changed_classes.insert(key.class, self.class_of(key).with_member(key.member));
    }

    pub fn forget(&mut self, key: DedupeKey) {
        let mut class = self.class_of(key);
        class.kept_pairs = class.kept_pairs.saturating_sub(1);
        self.changed_classes.insert(key.class, class);
    }

    fn class_of(&self, key: DedupeKey) -> DuplicateClass {
        let class = self.changed_classes.get(&key.class).or_else(|| self.committed.classes.get(&key.class));
        class.copied().unwrap_or_default()
    }
}
