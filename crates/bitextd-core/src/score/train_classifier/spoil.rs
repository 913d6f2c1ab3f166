//! Draws pairs from a clean file, and makes spoilt copies of them that are no translations.

use fastrand::Rng;
use hashbrown::HashMap;

use super::defects::{Victim, draw_defect, run_on};
use super::look_alikes::LookAlikes;
use super::sides::{TextPair, is_sentence_end};
use crate::language::{Lang, LangPair};

/// For a second side, its translations into first languages.
pub type OtherLanguages<'a> = HashMap<&'a str, Vec<(Lang, &'a str)>>;

/// The pairs of one file, in their order, so that a neighbour is on the same subject.
pub struct CleanFile<'a> {
    pub pairs: &'a [TextPair],
    pub langs: [Lang; 2],
    look_alikes: LookAlikes<'a>,
    other_languages: &'a OtherLanguages<'a>,
}

impl<'a> CleanFile<'a> {
    pub fn new(pairs: &'a [TextPair], langs: LangPair, other_languages: &'a OtherLanguages) -> Self {
        CleanFile {
            pairs,
            langs: [langs.first, langs.second],
            look_alikes: LookAlikes::new(pairs),
            other_languages,
        }
    }

    /// Draws another pair that could be mistaken for pair `n`.
    pub fn look_alike(&self, n: usize, random: &mut Rng) -> Option<usize> {
        let near_miss = if random.f32() < 0.6 { self.look_alikes.near_miss(n, random) } else { None };
        near_miss.or_else(|| self.look_alikes.of_same_length(n, random))
    }

    /// Returns pair `n` with one side from a look-alike.
    pub fn crossed_pair(&self, n: usize, random: &mut Rng) -> Option<TextPair> {
        let side = random.usize(..2);
        let mut sides = self.pairs[n].clone();
        sides[side] = self.pairs[self.look_alike(n, random)?][side].clone();
        Some(sides)
    }

    /// Returns pair `n` with one side in a third language.
    pub fn pair_in_wrong_language(&self, n: usize, random: &mut Rng) -> Option<TextPair> {
        let (lang, text) = random.choice(self.other_languages.get(self.pairs[n][1].as_str())?)?;
        let mut sides = self.pairs[n].clone();
        let is_usable = !self.langs.contains(lang) && !sides.iter().any(|side| side == text);
        // In crawls it is mostly the side that should be English.
        sides[usize::from(random.usize(..4) > 0)] = (*text).to_owned();
        is_usable.then_some(sides)
    }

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
