//! A trained tagger and parser for one language, of either kind.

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
        match self {
            Parser::ShiftReduce(model) => model.parse(words),
            Parser::Network(model) => model.parse(words),
        }
    }

    /// The arcs of the best tree, and those whose log odds against them are above `-max_loss`. With a
    /// `max_loss` of 0, there is only that tree.
    pub fn likely_arcs(&self, words: &Words, max_loss: f32) -> LikelyArcs {
        let (best, others) = match self {
            _ if max_loss <= 0.0 => (self.parse(words), Vec::new()),
            Parser::ShiftReduce(model) => (model.parse(words), model.arcs_of_good_trees(words, max_loss)),
            Parser::Network(model) => model.parse_with_other_arcs(words, max_loss),
        };
        LikelyArcs::new(best, others)
    }
}
