//! Training pairs, as every part of the translator reads them.

use std::borrow::Borrow;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::vocabulary::WordId;

/// A sentence pair with the links between its words.
#[derive(Serialize, Deserialize)]
pub struct LinkedPair {
    pub source: Vec<WordId>,
    pub target: Vec<WordId>,
    /// Each link is a source position and a target position. They are sorted.
    pub links: Vec<(u16, u16)>,
    /// The source's tokens as written, with a space between them. The tagger needs their case.
    pub source_as_written: String,
}

/// A pair of the corpus, with its place there and its weight.
#[derive(Clone, Copy)]
pub struct TrainingExample<'a> {
    /// The pair's place in the corpus, counted from 0.
    pub index: usize,
    pub pair: &'a LinkedPair,
    pub weight: f32,
}

/// Pairs in memory or on disk, which can be read any number of times, in the same order.
pub trait Corpus {
    /// Visits every pair, and stops at the first error.
    fn try_for_each(&mut self, visit: &mut dyn FnMut(TrainingExample) -> Result<()>) -> Result<()>;

    /// Visits every pair. It fails only if the corpus cannot be read.
    fn for_each(&mut self, visit: &mut dyn FnMut(TrainingExample)) -> Result<()> {
        self.try_for_each(&mut |example| {
            visit(example);
            Ok(())
        })
    }
}

/// A corpus in memory is a list of pairs with their weights.
impl<P: Borrow<LinkedPair>> Corpus for Vec<(P, f32)> {
    fn try_for_each(&mut self, visit: &mut dyn FnMut(TrainingExample) -> Result<()>) -> Result<()> {
        for (index, (pair, weight)) in self.iter().enumerate() {
            visit(TrainingExample { index, pair: pair.borrow(), weight: *weight })?;
        }
        Ok(())
    }
}
