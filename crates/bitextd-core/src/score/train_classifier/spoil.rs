//! Draws pairs from a clean file, and makes spoilt copies of them that are no translations.

use fastrand::Rng;

use super::defects::{Victim, draw_defect, run_on};
use super::sides::{TextPair, is_sentence_end};
use crate::language::Lang;

/// The pairs of one file, in their order, so that a neighbour is on the same subject.
pub struct CleanFile<'a> {
    pub pairs: &'a [TextPair],
    pub langs: [Lang; 2],
}

impl CleanFile<'_> {
    fn pair_after(&self, n: usize, steps: usize) -> &TextPair {
        &self.pairs[(n + steps) % self.pairs.len()]
    }

    /// Returns pair `n`, sometimes joined with the next, as a bead of several sentences is.
    pub fn clean_pair(&self, n: usize, random: &mut Rng) -> TextPair {
        let mut sides = self.pairs[n].clone();
        if sides[1].len() < 40 && random.f32() < 0.3 {
            // Menus and headings are often run together.
            let separator = [" ", " ", ", ", " - ", " | ", ": "][random.usize(..6)];
            let short = (1..200).map(|steps| self.pair_after(n, steps)).filter(|pair| pair[1].len() < 30);
            for item in short.take(random.usize(1..4)) {
                sides = [0, 1].map(|side| {
                    [
                        sides[side].trim_end_matches(is_sentence_end),
                        separator,
                        item[side].trim_end_matches(is_sentence_end),
                    ]
                    .concat()
                });
            }
        } else if random.f32() < 0.2 {
            // Where one side has two sentences, the other often has one.
            let run_on_side = random.usize(..3);
            for (side, text) in sides.iter_mut().enumerate() {
                let next = &self.pair_after(n, 1)[side];
                *text = if side == run_on_side {
                    run_on(text, next, self.langs[side])
                } else {
                    [text, self.langs[side].sentence_joiner(), next].concat()
                };
            }
        }
        sides
    }

    /// Returns a pair that is no translation, or `None` if the defect that was drawn does not fit this pair.
    /// The less `looseness` a translation may have, the smaller and more often local the defects are.
    pub fn spoilt_pair(
        &self,
        n: usize,
        clean: &TextPair,
        looseness: f32,
        random: &mut Rng,
    ) -> Option<TextPair> {
        let side = random.usize(..2);
        let text = clean[side].as_str();
        let victim = Victim {
            text,
            lang: self.langs[side],
            other_side: (&clean[1 - side], self.langs[1 - side]),
            neighbour: &self.pair_after(n, 2 + random.usize(..2))[side],
            stranger: &self.pair_after(n, random.usize(..self.pairs.len()))[side],
            looseness,
        };
        let changed = draw_defect(looseness, random)(&victim, random)?;
        let mut sides = clean.clone();
        sides[side] = changed.trim().to_owned();
        (sides[side] != text && !sides[side].is_empty()).then_some(sides)
    }
}
