//! K-best lists: what a decoder hands to the tuner.

use std::io::{self, Write};

use crate::features::{FeatureSet, FeatureVector};
use crate::moses::escape;
use crate::vocabulary::{Vocabulary, WordId};

#[derive(Clone, Debug)]
pub struct Translation {
    pub words: Vec<WordId>,
    pub features: FeatureVector,
    pub score: f32,
}

/// Writes one sentence's list in Moses' format, in which sentences are counted from 0.
pub fn write(
    out: &mut dyn Write,
    sentence_index: usize,
    list: &[Translation],
    features: FeatureSet,
    vocabulary: &Vocabulary,
) -> io::Result<()> {
    for translation in list {
        write!(out, "{sentence_index} |||")?;
        for word in &translation.words {
            write!(out, " {}", escape(vocabulary.spelling(*word)))?;
        }
        write!(out, " |||")?;
        for (name, value) in features.named(&translation.features) {
            write!(out, " {name}= {value}")?;
        }
        writeln!(out, " ||| {}", translation.score)?;
    }
    Ok(())
}
