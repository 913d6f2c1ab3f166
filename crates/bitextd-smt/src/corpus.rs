//! Training pairs, as every part of the translator reads them.

use serde::{Deserialize, Serialize};

use super::vocabulary::WordId;

#[derive(Serialize, Deserialize)]
pub struct Linked {
    pub source: Vec<WordId>,
    pub target: Vec<WordId>,
    /// Sorted pairs of a source position and a target position.
    pub links: Vec<(u16, u16)>,
    /// The source's tokens as written, with a space between them. The tagger needs their case.
    pub written: String,
}

#[derive(Clone, Copy)]
pub struct Example<'a> {
    /// Its place in the corpus, from 0.
    pub number: usize,
    pub pair: &'a Linked,
    pub weight: f32,
}

/// Pairs in memory or on disk, which can be read any number of times, in the same order.
pub trait Corpus {
    fn try_each(&mut self, visit: &mut dyn FnMut(Example) -> anyhow::Result<()>) -> anyhow::Result<()>;

    fn each(&mut self, visit: &mut dyn FnMut(Example)) -> anyhow::Result<()> {
        self.try_each(&mut |example| {
            visit(example);
            Ok(())
        })
    }
}

impl<P: std::borrow::Borrow<Linked>> Corpus for Vec<(P, f32)> {
    fn try_each(&mut self, visit: &mut dyn FnMut(Example) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let mut pairs = self.iter().enumerate();
        pairs.try_for_each(|(number, (pair, weight))| {
            visit(Example { number, pair: pair.borrow(), weight: *weight })
        })
    }
}
