//! The random walk of Cui et al., "Bilingual Data Cleaning for SMT using Graph-based Random Walk", on
//! a graph that changes. `docs/weights.md` has the equations and their symbols.
//!
//! The edges and document frequencies are always exactly those of the live pairs, whatever order they
//! came and went in. Ranks are exact only after a solve, and estimates in between. The graph is far
//! larger than any cache, and its speed is that of memory.

mod fold_in;
mod phrase_table;
mod rows;
mod solve;
#[cfg(test)]
pub mod tests;

use serde::{Deserialize, Serialize};

use crate::simd::prefetch;
use phrase_table::{Holder, PhraseTable};
use rows::{Row, Rows};
pub use solve::{Outcome, Solve, Tolerance};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// d.
    pub damping: f64,
    /// α.
    pub length_exponent: f64,
    /// The most tokens on either side of a phrase pair.
    pub phrase_length: usize,
    /// Live pairs for each language pair.
    pub max_pairs: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { damping: 0.85, length_exponent: 0.1, phrase_length: 3, max_pairs: 10_000_000 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        let require = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(rule.to_owned()) };
        require((0.0..=0.99).contains(&self.damping), "graph.damping must be from 0 to 0.99")?;
        require((0.0..=2.0).contains(&self.length_exponent), "graph.length_exponent must be from 0 to 2")?;
        require((1..=7).contains(&self.phrase_length), "graph.phrase_length must be from 1 to 7")?;
        require((1..=500_000_000).contains(&self.max_pairs), "graph.max_pairs must be from 1 to 500000000")
    }

    fn discount(&self, tokens: u32) -> f32 {
        (tokens.max(1) as f32).powf(-self.length_exponent as f32)
    }
}

/// A phrase pair that two pairs have held. It is a vertex while two still do.
#[derive(Clone, Copy, Default)]
struct Phrase {
    /// df.
    holders: u32,
    /// C = Σ_i r_ij. Only fold-ins read this and `votes`.
    share: f32,
    /// Σ_i r_ij · u_i.
    votes: f32,
}

impl Phrase {
    fn add_vote(&mut self, share: f32, rank: f32) {
        self.share += share;
        self.votes += share * rank;
    }
}

/// a_ij for one occurrence of a phrase pair.
fn rarity(pairs: u64, holders: u32) -> f32 {
    if holders < 2 { 0.0 } else { (1.0 + pairs as f32 / holders as f32).ln() }
}

/// The graph of one language pair. Each sentence vertex has an admission number and carries a `T`.
pub struct Graph<T> {
    settings: Settings,
    rows: Rows<T>,
    table: PhraseTable,
    phrases: Vec<Phrase>,
    /// Indices in `phrases` that the table no longer leads to.
    free_phrases: Vec<u32>,
    has_removed: bool,
    /// Phrase pairs with two holders or more.
    vertices: u64,
    /// Σ w over the live pairs.
    worth: f64,
}

impl<T> Graph<T> {
    pub fn new(settings: Settings) -> Self {
        Graph {
            settings,
            rows: Rows::new(),
            table: PhraseTable::new(),
            phrases: Vec::new(),
            free_phrases: Vec::new(),
            has_removed: false,
            vertices: 0,
            worth: 0.0,
        }
    }

    pub fn pairs(&self) -> u64 {
        self.rows.live()
    }

    pub fn phrase_vertices(&self) -> u64 {
        self.vertices
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.table.bytes() + size_of_val(&*self.phrases)
    }

    pub fn get(&self, number: u64) -> Option<&T> {
        self.rows.get(number).map(|row| &row.pair)
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut T> {
        self.rows.get_mut(number).map(|row| &mut row.pair)
    }

    /// The live pairs from number `from` on, oldest first, each with its w.
    pub fn since(&self, from: u64) -> impl Iterator<Item = (u64, &T, f64)> {
        self.rows.since(from).map(|(number, row)| (number, &row.pair, row.worth()))
    }

    pub fn mean_worth(&self) -> f64 {
        self.worth / self.pairs().max(1) as f64
    }

    /// Whether `number` may be the next to be inserted.
    pub fn can_take(&self, number: u64) -> bool {
        self.rows.can_take(number)
    }

    /// `hashes` has one for each occurrence of a phrase pair, sorted. `rank` is the fold-in's.
    pub fn insert(&mut self, number: u64, hashes: &[u64], tokens: u32, rank: f32, pair: T) {
        self.table.prefetch(hashes.iter().copied());
        let row = Row { rank, discount: self.settings.discount(tokens), mass: 0.0, pair };
        self.worth += row.worth();
        self.rows.push(number, row);
        let mut edges = Vec::with_capacity(hashes.len());
        for occurrences in hashes.chunk_by(|one, next| one == next) {
            if let Some(at) = self.enter(occurrences[0], number, occurrences.len(), &edges) {
                prefetch(&self.phrases, at as usize);
                edges.extend(std::iter::repeat_n(at, occurrences.len()));
            }
        }
        self.rows.link_newest(&edges);
        for occurrences in edges.chunk_by(|one, next| one == next) {
            let holders = &mut self.phrases[occurrences[0] as usize].holders;
            *holders += 1;
            self.vertices += u64::from(*holders == 2);
        }

        let pairs = self.pairs();
        let rarities: Vec<f32> =
            edges.iter().map(|&at| rarity(pairs, self.phrases[at as usize].holders)).collect();
        let mass: f32 = rarities.iter().sum();
        for (&at, &rarity) in edges.iter().zip(&rarities).filter(|(_, rarity)| **rarity > 0.0) {
            self.phrases[at as usize].add_vote(rarity / mass, rank);
        }
        if let Some(row) = self.rows.get_mut(number) {
            row.mass = mass;
        }
    }

    /// Enters a new pair's phrase pair in the table, and gives its index if others have held it.
    /// `edges` are those that the pair has so far, and is not yet counted as a holder of.
    fn enter(&mut self, hash: u64, number: u64, times: usize, edges: &[u32]) -> Option<u32> {
        let entry = self.table.entry(hash, |holder| match holder {
            _ if !self.has_removed => true,
            Holder::Once { pair, .. } => self.rows.find(pair).is_some(),
            Holder::Shared(at) if self.phrases[at as usize].holders > 0 || edges.contains(&at) => true,
            Holder::Shared(at) => {
                self.free_phrases.push(at);
                false
            }
        });
        let earlier = match entry.holder() {
            Some(Holder::Shared(at)) => return Some(at),
            Some(Holder::Once { pair, times }) => self.rows.find(pair).map(|owner| (owner, times)),
            None => None,
        };
        let Some((owner, owner_times)) = earlier else {
            entry.set(Holder::once(number, times));
            return None;
        };
        let at = self.free_phrases.pop().unwrap_or_else(|| {
            self.phrases.push(Phrase::default());
            self.phrases.len() as u32 - 1
        });
        entry.set(Holder::Shared(at));
        self.phrases[at as usize] = self.seen_once(owner, owner_times);
        for _ in 0..owner_times {
            self.rows.link(owner, at);
        }
        Some(at)
    }

    /// What the only holder of a phrase pair brings to it when it becomes a vertex.
    fn seen_once(&self, owner: u64, times: u8) -> Phrase {
        let mut phrase = Phrase { holders: 1, ..Phrase::default() };
        if let Some(row) = self.rows.get(owner) {
            let own = f32::from(times) * rarity(self.pairs(), 2);
            phrase.add_vote(own / (row.mass + own), row.rank);
        }
        phrase
    }

    pub fn remove(&mut self, number: u64) -> Option<T> {
        let (row, mut edges) = self.rows.remove(number)?;
        self.has_removed = true;
        self.worth = if self.pairs() == 0 { 0.0 } else { self.worth - row.worth() };
        // The edges to one phrase pair are side by side.
        edges.dedup();
        for at in edges {
            let Phrase { holders, share, votes } = self.phrases[at as usize];
            let left = (holders - 1) as f32 / holders as f32;
            self.phrases[at as usize] =
                Phrase { holders: holders - 1, share: share * left, votes: votes * left };
            self.vertices -= u64::from(holders == 2);
        }
        Some(row.pair)
    }
}
