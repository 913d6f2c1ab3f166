//! A trained tagger and parser for one language, of either kind.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};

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
}
