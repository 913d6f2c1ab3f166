//! A trained tagger and parser for one language, of either kind.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result};

use super::network::{self, Network};
use super::serialization::MAGIC;
use super::shift_reduce::ShiftReduce;
use super::tree::Tree;
use crate::language::Lang;
use crate::models::container::embedded;
use crate::text::Words;

pub enum Parser {
    ShiftReduce(ShiftReduce),
    Network(Network),
}

impl Parser {
    pub fn builtin(lang: Lang) -> Option<&'static Parser> {
        static OPENED: [OnceLock<Parser>; 4] = [const { OnceLock::new() }; 4];
        let n = [Lang::DE, Lang::EN, Lang::FR, Lang::ZH].iter().position(|known| *known == lang)?;
        let in_place = |bytes| ShiftReduce::in_place(bytes).map(Parser::ShiftReduce);
        let open = || match lang {
            Lang::DE => in_place(include_bytes!("../../../models/de.parser")),
            Lang::EN => in_place(include_bytes!("../../../models/en.parser")),
            Lang::FR => in_place(include_bytes!("../../../models/fr.parser")),
            _ => Network::read(embedded!("zh.parser")).map(Parser::Network),
        };
        Some(OPENED[n].get_or_init(|| open().expect("a built-in model is whole")))
    }

    pub fn open(path: &Path) -> Result<Parser> {
        let read = || {
            let mut file = File::open(path)?;
            let mut bytes = Vec::new();
            // The wrong file may be a whole corpus.
            file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
            let is_network = bytes.starts_with(network::FORMAT.magic);
            if is_network || bytes == MAGIC {
                file.read_to_end(&mut bytes)?;
            }
            if is_network {
                Network::read(bytes.into()).map(Parser::Network)
            } else {
                ShiftReduce::from_bytes(&bytes).map(Parser::ShiftReduce)
            }
        };
        read().with_context(|| format!("cannot load the parser {}", path.display()))
    }

    pub fn lang(&self) -> Lang {
        match self {
            Parser::ShiftReduce(model) => model.lang,
            Parser::Network(model) => model.lang,
        }
    }

    /// Tells this model from any other.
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
