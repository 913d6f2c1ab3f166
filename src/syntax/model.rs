//! A trained tagger and parser for one language.

use std::sync::OnceLock;

use super::beam::{Beam, Limits};
use super::clues::{self, Classes};
use super::marks::Marks;
use super::state::{COLUMNS, Move};
use super::table::Table;
use super::tag::{TAGS, Tag};
use super::{tagger, word};
use crate::lang::Lang;
use crate::text::Words;

/// A decision counts for no more than this in a mean margin, so that the doubtful ones show.
const MAX_MARGIN: f32 = 6.0;

static BUILTIN: [(Lang, &[u8]); 4] = [
    (Lang::DE, include_bytes!("../../models/de.parser")),
    (Lang::EN, include_bytes!("../../models/en.parser")),
    (Lang::FR, include_bytes!("../../models/fr.parser")),
    (Lang::ZH, include_bytes!("../../models/zh.parser")),
];

pub struct Parser {
    pub(super) lang: Lang,
    pub(super) limits: Limits,
    pub(super) classes: Classes,
    pub(super) tags: Table<TAGS>,
    pub(super) moves: Table<COLUMNS>,
    pub(super) checksum: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    /// 0-based; -1 for the one root.
    pub heads: Vec<i32>,
    pub tags: Vec<Tag>,
    /// The mean lead of the tagger's best tag over its second, from 0 to 6. Disordered text scores lower.
    pub tag_margin: f32,
    /// The mean lead of each move that built the tree over the best other move, from -6 to 6.
    pub parse_margin: f32,
}

impl Parser {
    pub fn builtin(lang: Lang) -> Option<&'static Parser> {
        static OPENED: [OnceLock<Parser>; 4] = [const { OnceLock::new() }; 4];
        let n = BUILTIN.iter().position(|(known, _)| *known == lang)?;
        Some(OPENED[n].get_or_init(|| Parser::in_place(BUILTIN[n].1).expect("a built-in model is whole")))
    }

    pub fn lang(&self) -> Lang {
        self.lang
    }

    /// Tells this model from any other.
    pub fn checksum(&self) -> u64 {
        self.checksum
    }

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

/// Leaves out forced moves, whose margin is infinite. With no decision at all the mean is 0.
fn mean_margin(margins: impl Iterator<Item = f32>) -> f32 {
    let margins = margins.filter(|margin| margin.is_finite());
    let (sum, count) = margins.fold((0.0, 0.0_f32), |(sum, count), margin| {
        (sum + margin.clamp(-MAX_MARGIN, MAX_MARGIN), count + 1.0)
    });
    sum / count.max(1.0)
}
