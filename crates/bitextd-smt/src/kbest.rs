//! K-best lists: what a decoder hands to the tuner.

use std::io::{self, Write};

use super::features::{self, Vector};
use super::table::moses::escaped;
use super::vocabulary::{Vocabulary, WordId};

#[derive(Clone, Debug)]
pub struct Translation {
    pub words: Vec<WordId>,
    pub features: Vector,
    pub score: f32,
}

/// Writes the list of sentence `number`, which counts from 0, in Moses' format.
pub fn write(
    out: &mut dyn Write,
    number: usize,
    list: &[Translation],
    vocabulary: &Vocabulary,
) -> io::Result<()> {
    for Translation { words, features, score } in list {
        write!(out, "{number} |||")?;
        words.iter().try_for_each(|word| write!(out, " {}", escaped(vocabulary.spelling(*word))))?;
        write!(out, " |||")?;
        features::names()
            .iter()
            .zip(features)
            .try_for_each(|(name, value)| write!(out, " {name}= {value}"))?;
        writeln!(out, " ||| {score}")?;
    }
    Ok(())
}
