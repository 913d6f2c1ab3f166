//! A trained tagger and parser for one language, of either kind.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::arcs::LikelyArcs;
use super::network::{self, Network};
use super::shift_reduce::ShiftReduce;
use super::tree::Tree;
use crate::language::Lang;
use crate::models::container::Section;
use crate::models::store::{Model, Store, read_model_file};
use crate::text::Words;

pub enum Parser {
    ShiftReduce(ShiftReduce),
    Network(Network),
}

impl Model for Parser {
    const EXTENSION: &'static str = "parser";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        if bytes.starts_with(network::FORMAT.magic) {
            Network::read(bytes).map(Parser::Network)
        } else {
            ShiftReduce::read(bytes).map(Parser::ShiftReduce)
        }
    }
}

impl Parser {
    pub fn builtin(lang: Lang) -> Option<Arc<Parser>> {
        Store::builtin().shared(lang.as_str())
    }

    pub fn open(path: &Path) -> Result<Parser> {
        let read = || Parser::from_bytes(read_model_file(path)?.into());
        read().with_context(|| format!("cannot load the parser {}", path.display()))
    }

    pub fn lang(&self) -> Lang {
        match self {
            Parser::ShiftReduce(model) => model.lang,
            Parser::Network(model) => model.lang,
        }
    }

    /// The checksum tells this model from any other.
    pub fn checksum(&self) -> u64 {
        match self {
            Parser::ShiftReduce(model) => model.checksum,
            Parser::Network(model) => model.checksum,
        }
    }

    pub fn parse(&self, words: &Words) -> Tree {
        self.parse_all(&[words]).remove(0)
    }

    /// Gives what [`Parser::parse`] would for each sentence, in less time: sentences of like length take their
    /// steps together.
    pub fn parse_all(&self, sentences: &[&Words]) -> Vec<Tree> {
        let mut longest_first = Vec::from_iter(0..sentences.len());
        longest_first.sort_unstable_by_key(|number| Reverse(sentences[*number].len()));
        let sorted = Vec::from_iter(longest_first.iter().map(|number| sentences[*number]));
        let sorted_trees = match self {
            Parser::ShiftReduce(model) => model.parse_all(&sorted),
            Parser::Network(model) => model.parse_all(&sorted),
        };
        let mut trees = vec![Tree::default(); sentences.len()];
        for (number, tree) in longest_first.into_iter().zip(sorted_trees) {
            trees[number] = tree;
        }
        trees
    }

    /// The arcs of the best tree, and those whose log odds against them are above `-max_loss`. With a
    /// `max_loss` of 0, there is only that tree.
    pub fn likely_arcs(&self, words: &Words, max_loss: f32) -> LikelyArcs {
        let (best, others) = match self {
            _ if max_loss <= 0.0 => (self.parse(words), Vec::new()),
            Parser::ShiftReduce(model) => model.parse_with_other_arcs(words, max_loss),
            Parser::Network(model) => model.parse_with_other_arcs(words, max_loss),
        };
        LikelyArcs::new(best, others)
    }
}
