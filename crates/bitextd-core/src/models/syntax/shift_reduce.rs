//! The parser that `bitextd train parser` makes. A linear tagger proposes two tags for each word. A
//! narrow beam picks between them while it builds the tree, and punctuation is attached by rule.

use super::beam::{Beam, Limits};
use super::clues::{self, Classes};
use super::marks::Marks;
use super::state::{COLUMNS, Move};
use super::table::Table;
use super::tag::{TAGS, Tag};
use super::tree::{Tree, mean_margin};
use super::{tagger, word};
use crate::language::Lang;
use crate::text::Words;

pub struct ShiftReduce {
    pub(super) lang: Lang,
    pub(super) limits: Limits,
    pub(super) classes: Classes,
    pub(super) tags: Table<TAGS>,
    pub(super) moves: Table<COLUMNS>,
    pub(super) checksum: u64,
}

impl ShiftReduce {
    pub fn parse(&self, words: &Words) -> Tree {
        let clues = clues::of_sentence(words, &self.classes);
        let guesses = tagger::tag(&clues, &self.tags);
        let marks = Marks::find(&clues, &guesses);
        let tagged = word::of_sentence(&clues, &guesses, &marks);
        let mut beam = Beam::new(&tagged, self.limits);
        for _ in 0..beam.steps() {
            beam.step(&self.moves);
        }

        let mut heads = vec![-1; words.len()];
        let mut tags: Vec<Tag> = guesses.iter().map(|guess| guess.best).collect();
        let token = |position: usize| tagged[position].token;
        for state in beam.path(beam.live[0]).map(|n| &beam.states[n]) {
            let (head, before) = (token(state.top.head), &beam.states[state.previous]);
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
            marks.hang_before(token(before.top.start), dependent, &mut heads);
        }
        marks.hang_others(token(beam.states[beam.live[0]].top.head), &mut heads);
        let tag_margin = mean_margin(guesses.iter().map(|guess| guess.margin));
        let parse_margin = mean_margin(beam.path(beam.live[0]).map(|n| beam.states[n].margin));
        Tree { heads, tags, tag_margin, parse_margin }
    }
}
