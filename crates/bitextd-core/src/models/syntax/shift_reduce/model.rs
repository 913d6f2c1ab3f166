//! A trained shift-reduce model, and how it turns words into a tree.

use super::beam::{Beam, BeamLimits};
use super::clues::{self, WordClasses};
use super::marks::Punctuation;
use super::state::{MOVE_COLUMNS, Move};
use super::table::WeightTable;
use super::{tagger, word};
use crate::language::Lang;
use crate::models::syntax::tag::{TAG_COUNT, Tag};
use crate::models::syntax::tree::{Tree, mean_margin};
use crate::text::Words;

pub struct ShiftReduce {
    pub(in crate::models::syntax) lang: Lang,
    pub(in crate::models::syntax) limits: BeamLimits,
    pub(in crate::models::syntax) classes: WordClasses,
    pub(in crate::models::syntax) tags: WeightTable<TAG_COUNT>,
    pub(in crate::models::syntax) moves: WeightTable<MOVE_COLUMNS>,
    pub(in crate::models::syntax) checksum: u64,
}

impl ShiftReduce {
    pub fn parse(&self, words: &Words) -> Tree {
        let clues = clues::of_sentence(words, &self.classes);
        let guesses = tagger::tag(&clues, &self.tags);
        let marks = Punctuation::find(&clues, &guesses);
        let tagged = word::of_sentence(&clues, &guesses, &marks);
        let mut beam = Beam::new(&tagged, self.limits);
        for _ in 0..beam.steps() {
            beam.step(&self.moves);
        }

        let best = beam.live[0];
        let mut heads = vec![-1; words.len()];
        let mut tags: Vec<Tag> = guesses.iter().map(|guess| guess.best).collect();
        let token = |position: usize| tagged[position].token;
        for state in beam.path(best).map(|index| &beam.states[index]) {
            let head = token(state.top.head);
            let before = &beam.states[state.previous];
            let dependent = match state.last_move {
                Move::Shift => continue,
                Move::Retag => {
                    tags[head] = guesses[head].second;
                    continue;
                }
                Move::Left => token(beam.states[before.below].top.head),
                Move::Right => token(before.top.head),
            };
            heads[dependent] = head as i32;
            marks.attach_before(token(before.top.start), dependent, &mut heads);
        }
        marks.attach_others(token(beam.states[best].top.head), &mut heads);
        let tag_margin = mean_margin(guesses.iter().map(|guess| guess.margin));
        let parse_margin = mean_margin(beam.path(best).map(|index| beam.states[index].margin));
        Tree { heads, tags, tag_margin, parse_margin }
    }
}
