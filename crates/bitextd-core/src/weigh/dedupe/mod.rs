//! Duplicates: of earlier kept pairs, and of the sentences of evaluation sets. Only kept pairs are
//! remembered, so a dropped pair never makes a later one a duplicate.

mod test_sets;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use serde::{Deserialize, Serialize};

pub use test_sets::TestSets;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub enabled: bool,
    /// Whether variants in case, punctuation or numbers are dropped too.
    pub near_duplicates: bool,
    /// Kept pairs remembered for each language pair. Those in the graph always are.
    pub max_pairs: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { enabled: true, near_duplicates: true, max_pairs: 30_000_000 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        match self.max_pairs {
            0 => Err("dedupe.max_pairs must be at least 1; dedupe.enabled = false keeps duplicates".into()),
            _ => Ok(()),
        }
    }

    /// What the pair with this id and near key is remembered by.
    pub fn key(&self, id: [u8; 16], near_key: u64) -> Key {
        let id = u128::from_le_bytes(id);
        Key { class: if self.near_duplicates { near_key } else { id as u64 }, member: (id >> 64) as u32 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// The same for pairs of which only one is to be kept.
    class: u64,
    /// Tells an exact copy from a variant.
    member: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    Exact,
    Near,
}

/// A class has more than one kept pair only if they were kept under other settings.
#[derive(Clone, Copy, Default)]
struct Class {
    newest_member: u32,
    kept: u32,
}

/// The kept pairs of one language pair.
#[derive(Default)]
pub struct Seen(HashMap<u64, Class>);

impl Seen {
    pub fn remember(&mut self, key: Key) {
        let class = self.0.entry(key.class).or_default();
        *class = Class { newest_member: key.member, kept: class.kept + 1 };
    }

    pub fn forget(&mut self, key: Key) {
        if let Entry::Occupied(mut class) = self.0.entry(key.class) {
            class.get_mut().kept -= 1;
            if class.get().kept == 0 {
                class.remove();
            }
        }
    }

    pub fn draft(&self) -> Draft<'_> {
        Draft { before: self, changed: HashMap::new() }
    }

    pub fn bytes(&self) -> usize {
        self.0.allocation_size()
    }
}

/// A [`Seen`] as it would be after some changes.
pub struct Draft<'a> {
    before: &'a Seen,
    changed: HashMap<u64, Class>,
}

impl Draft<'_> {
    pub fn repeat(&self, key: Key) -> Option<Repeat> {
        let class = self.class(key);
        (class.kept > 0).then_some(if class.newest_member == key.member {
            Repeat::Exact
        } else {
            Repeat::Near
        })
    }

    pub fn remember(&mut self, key: Key) {
        self.changed.insert(key.class, Class { newest_member: key.member, kept: self.class(key).kept + 1 });
    }

    pub fn forget(&mut self, key: Key) {
        let class = self.class(key);
        self.changed.insert(key.class, Class { kept: class.kept.saturating_sub(1), ..class });
    }

    fn class(&self, key: Key) -> Class {
        self.changed.get(&key.class).or_else(|| self.before.0.get(&key.class)).copied().unwrap_or_default()
    }
}
