//! Packs vectors that are given in word2vec's text format, most frequent word first.

use std::io::BufRead;

use anyhow::{Context, Result, ensure};

use super::model::Vectors;
use super::vector::{DIMENSIONS, Vector};
use crate::text::{WordKey, fold};

/// Returns the bytes of a `.vectors` file.
pub fn train(text: impl BufRead) -> Result<Vec<u8>> {
    let mut words = Vec::new();
    for_each_word_vector(text, |word, vector| words.push((WordKey::of(&fold(word)), vector.pack())))?;
    ensure!(!words.is_empty(), "there are no vectors in it");
    Ok(Vectors::write(&words))
}

pub fn for_each_word_vector(text: impl BufRead, mut visit: impl FnMut(&str, Vector)) -> Result<()> {
    for (line_number, line) in (1..).zip(text.lines()) {
        let line = line.with_context(|| format!("line {line_number}"))?;
        let mut cells = line.split_ascii_whitespace();
        let Some(word) = cells.next() else { continue };
        let values: Vec<f32> =
            cells.map(str::parse).collect::<Result<_, _>>().with_context(|| format!("line {line_number}"))?;
        let is_header = line_number == 1 && values.len() == 1;
        if is_header {
            continue;
        }
        let values = values.as_slice().try_into().with_context(|| {
            format!("line {line_number} has {} dimensions, and {DIMENSIONS} are needed", values.len())
        })?;
        let vector = Vector::quantise(values);
        if vector.exists() {
            visit(word, vector);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_found_folded_and_earlier_ones_are_more_frequent() {
        let row = " 1 -2".repeat(DIMENSIONS / 2);
        let vectors =
            Vectors::read(train(format!("2 128\nHaus{row}\n貓{row}\n").as_bytes()).unwrap().into()).unwrap();
        let frequency = |word| vectors.get(WordKey::of(word)).map(|(_, frequency)| frequency);
        assert!(frequency("haus").unwrap() > frequency("猫").unwrap());
        assert_eq!(frequency("hund"), None);
    }

    #[test]
    fn a_line_of_the_wrong_width_is_named() {
        assert!(train("1 3\nHaus 1 2 3".as_bytes()).unwrap_err().to_string().contains("line 2 has 3"));
    }
}
