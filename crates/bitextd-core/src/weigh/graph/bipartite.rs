//! The graph itself, and how sentence pairs enter and leave it.

use super::fold_in::NewPair;
use super::phrase_table::{HeldBy, PhraseTable};
use super::phrase_vertex::{PhraseVertex, rarity};
use super::sentence_vertices::{SentenceVertex, SentenceVertices};
use super::settings::{Prior, Settings};
use crate::simd::prefetch;

/// The graph of one language pair. Each sentence vertex has an admission number and carries a `T`.
pub struct Graph<T> {
    pub(super) settings: Settings,
    pub(super) sentences: SentenceVertices<T>,
    pub(super) phrase_table: PhraseTable,
    pub(super) phrases: Vec<PhraseVertex>,
    /// The sum of the raw weights of the live pairs.
    pub(super) total_raw_weight: f64,
    /// The sum of their priors.
    pub(super) total_prior: f64,
    /// Indices in `phrases` that the table no longer leads to, and that can be used again.
    free_phrase_indices: Vec<u32>,
    /// Until a pair has been removed, nothing in the table can be dead.
    has_removed_pairs: bool,
    /// The number of phrase pairs with two holders or more.
    shared_phrases: u64,
}

impl<T> Graph<T> {
    pub fn new(settings: Settings) -> Self {
        Graph {
            settings,
            sentences: SentenceVertices::new(),
            phrase_table: PhraseTable::new(),
            phrases: Vec::new(),
            total_raw_weight: 0.0,
            total_prior: 0.0,
            free_phrase_indices: Vec::new(),
            has_removed_pairs: false,
            shared_phrases: 0,
        }
    }

    /// The number of live pairs.
    pub fn pairs(&self) -> u64 {
        self.sentences.live_count()
    }

    pub fn phrase_vertices(&self) -> u64 {
        self.shared_phrases
    }

    pub fn bytes(&self) -> usize {
        self.sentences.bytes() + self.phrase_table.bytes() + size_of_val(&*self.phrases)
    }

    pub fn get(&self, number: u64) -> Option<&T> {
        self.sentences.get(number).map(|sentence| &sentence.pair)
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut T> {
        self.sentences.get_mut(number).map(|sentence| &mut sentence.pair)
    }

    /// The live pairs from `first_number` on, oldest first, each between its number and its raw weight.
    pub fn since(&self, first_number: u64) -> impl Iterator<Item = (u64, &T, f64)> {
        let sentences = self.sentences.since(first_number);
        sentences.map(|(number, sentence)| (number, &sentence.pair, sentence.raw_weight()))
    }

    pub fn mean_raw_weight(&self) -> f64 {
        self.total_raw_weight / self.pairs().max(1) as f64
    }

    /// Whether `number` may be the next to be inserted.
    pub fn can_take(&self, number: u64) -> bool {
        self.sentences.can_take(number)
    }

    /// Works out each live pair's prior again, from its quality as it is now. The next solve takes them up.
    pub fn renew_priors(&mut self, quality_of: impl Fn(&T) -> f32) {
        if self.settings.prior == Prior::Uniform {
            return;
        }
        self.total_prior = 0.0;
        for sentence in self.sentences.iter_mut() {
            sentence.prior = self.settings.prior.of(|| quality_of(&sentence.pair));
            self.total_prior += f64::from(sentence.prior);
        }
    }

    /// Starts to fetch the table's entries for these phrase pairs.
    pub fn prefetch(&self, phrase_hashes: &[u64]) {
        self.phrase_table.prefetch(phrase_hashes.iter().copied());
    }

    /// Adds a pair with the rank that its fold-in gave.
    pub fn insert(&mut self, number: u64, new_pair: NewPair, rank: f32, pair: T) {
        let NewPair { phrase_hashes, tokens, prior } = new_pair;
        self.prefetch(phrase_hashes);
        let length_discount = self.settings.length_discount(tokens);
        let sentence = SentenceVertex { rank, prior, length_discount, total_rarity: 0.0, pair };
        self.total_raw_weight += sentence.raw_weight();
        self.total_prior += f64::from(prior);
        self.sentences.push(number, sentence);

        let mut edges = Vec::with_capacity(phrase_hashes.len());
        for occurrences in phrase_hashes.chunk_by(|one, next| one == next) {
            if let Some(phrase_index) = self.enter_phrase(occurrences[0], number, occurrences.len(), &edges) {
                prefetch(&self.phrases, phrase_index as usize);
                edges.extend(std::iter::repeat_n(phrase_index, occurrences.len()));
            }
        }
        self.sentences.set_edges_of_newest(&edges);
        for occurrences in edges.chunk_by(|one, next| one == next) {
            let holders = &mut self.phrases[occurrences[0] as usize].holders;
            *holders += 1;
            self.shared_phrases += u64::from(*holders == 2);
        }
        self.cast_votes(number, &edges, rank);
    }

    /// Adds a new pair's votes to its phrase vertices, so that later fold-ins see them.
    fn cast_votes(&mut self, number: u64, edges: &[u32], rank: f32) {
        let live_pairs = self.pairs();
        let rarities: Vec<f32> =
            edges.iter().map(|&index| rarity(live_pairs, self.phrases[index as usize].holders)).collect();
        let total_rarity: f32 = rarities.iter().sum();
        for (&phrase_index, &rarity) in edges.iter().zip(&rarities) {
            if rarity > 0.0 {
                self.phrases[phrase_index as usize].add_vote(rarity / total_rarity, rank);
            }
        }
        if let Some(sentence) = self.sentences.get_mut(number) {
            sentence.total_rarity = total_rarity;
        }
    }

    /// Enters a new pair's phrase pair in the table, and gives the index of its vertex if others have
    /// held it. The pair is not yet counted as a holder of the vertices in `edges_so_far`.
    fn enter_phrase(
        &mut self,
        hash: u64,
        number: u64,
        occurrences: usize,
        edges_so_far: &[u32],
    ) -> Option<u32> {
        let is_alive = |held_by| match held_by {
            _ if !self.has_removed_pairs => true,
            HeldBy::OnePair { short_number, .. } => self.sentences.find_live(short_number).is_some(),
            HeldBy::Several { phrase_index } => {
                let is_held =
                    self.phrases[phrase_index as usize].holders > 0 || edges_so_far.contains(&phrase_index);
                if !is_held {
                    self.free_phrase_indices.push(phrase_index);
                }
                is_held
            }
        };
        let entry = self.phrase_table.entry(hash, is_alive);
        let only_holder = match entry.held_by() {
            Some(HeldBy::Several { phrase_index }) => return Some(phrase_index),
            Some(HeldBy::OnePair { short_number, occurrences }) => {
                self.sentences.find_live(short_number).map(|holder_number| (holder_number, occurrences))
            }
            None => None,
        };
        let Some((holder_number, holder_occurrences)) = only_holder else {
            entry.set(HeldBy::one_pair(number, occurrences));
            return None;
        };

        // The phrase pair becomes a vertex, and its earlier holder gets its edges to it only now.
        let phrase_index = self.free_phrase_indices.pop().unwrap_or_else(|| {
            self.phrases.push(PhraseVertex::default());
            self.phrases.len() as u32 - 1
        });
        entry.set(HeldBy::Several { phrase_index });
        self.phrases[phrase_index as usize] = self.vertex_of_only_holder(holder_number, holder_occurrences);
        for _ in 0..holder_occurrences {
            self.sentences.add_late_edge(holder_number, phrase_index);
        }
        Some(phrase_index)
    }

    /// What the only holder of a phrase pair brings to it when it becomes a vertex.
    pub(super) fn vertex_of_only_holder(&self, holder_number: u64, occurrences: u8) -> PhraseVertex {
        let mut phrase = PhraseVertex { holders: 1, ..PhraseVertex::default() };
        if let Some(holder) = self.sentences.get(holder_number) {
            let added_rarity = f32::from(occurrences) * rarity(self.pairs(), 2);
            phrase.add_vote(added_rarity / (holder.total_rarity + added_rarity), holder.rank);
        }
        phrase
    }

    pub fn remove(&mut self, number: u64) -> Option<T> {
        let (sentence, mut edges) = self.sentences.remove(number)?;
        self.has_removed_pairs = true;
        self.total_raw_weight =
            if self.pairs() == 0 { 0.0 } else { self.total_raw_weight - sentence.raw_weight() };
        self.total_prior -= f64::from(sentence.prior);
        // The edges to one phrase vertex are side by side, so this leaves each vertex once.
        edges.dedup();
        for phrase_index in edges {
            let phrase = &mut self.phrases[phrase_index as usize];
            self.shared_phrases -= u64::from(phrase.holders == 2);
            phrase.remove_holder();
        }
        Some(sentence.pair)
    }
}
