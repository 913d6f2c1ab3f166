//! The states of an arc-standard parser. A state points to the one that holds the rest of its stack,
//! so a move costs the same however long the sentence is.

use super::features::{Atom, atom, join};
use super::word::{TagReading, TaggedWord};
use crate::models::syntax::tag::{TAG_COUNT, Tag};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Move {
    /// Pushes the next word, with the tagger's best tag.
    #[default]
    Shift,
    /// The top of the stack becomes the head of the subtree below it.
    Left,
    /// The top of the stack becomes a dependent of the subtree below it.
    Right,
    /// Pushes the next word, with the tagger's second tag.
    Retag,
}

/// A row of the table of moves has this many weights, since shifts of both kinds share theirs.
pub const MOVE_COLUMNS: usize = 3;

impl Move {
    pub fn column(self) -> usize {
        self as usize % MOVE_COLUMNS
    }
}

/// The tags of the words that show what a phrase does in its clause.
const MARKER_TAGS: u32 =
    1 << Tag::Adp as u32 | 1 << Tag::Cconj as u32 | 1 << Tag::Part as u32 | 1 << Tag::Sconj as u32;
const NOMINAL_TAGS: u32 = 1 << Tag::Noun as u32 | 1 << Tag::Pron as u32 | 1 << Tag::Propn as u32;

/// The dependents on one side of a head.
#[derive(Clone, Copy, Default)]
pub struct Dependents {
    pub outer_word: Atom,
    pub outer_tag: Atom,
    pub outer_role: Atom,
    pub second_role: Atom,
    /// The set of their kinds, which stand in for relations: see [`Subtree::kind`].
    pub kinds: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Subtree {
    /// Positions count the padding, so 0 is a blank word.
    pub head: usize,
    pub start: usize,
    pub reading: TagReading,
    /// The role of the last preposition, conjunction or particle that joined the head; 0 for none.
    pub marker: Atom,
    pub left: Dependents,
    pub right: Dependents,
}

#[derive(Clone, Copy, Default)]
pub struct ParserState {
    pub top: Subtree,
    /// The state whose top is next on the stack. State 0 has the empty stack.
    pub below: usize,
    /// The position of the next word to shift.
    pub next: usize,
    /// A hash of the heads on the stack and their tags. States that share it have much the same future.
    pub stack_signature: Atom,
    /// The state that `last_move` was made from.
    pub previous: usize,
    pub last_move: Move,
    pub score: f32,
    /// By how much the last move beat the best other one.
    pub margin: f32,
}

impl Subtree {
    /// A single bit stands for the kind of a dependent: a phrase that marks set off, one with a marker, a
    /// bare nominal, or else its tag.
    fn kind(&self, gap: Atom) -> u32 {
        let is_nominal = self.reading.bit & NOMINAL_TAGS != 0;
        match (gap, self.marker) {
            (0, 0) if is_nominal => NOMINAL_TAGS,
            (0, 0) => self.reading.bit,
            (0, _) => 1 << TAG_COUNT << u32::from(is_nominal),
            _ => 4 << TAG_COUNT << u32::from(is_nominal),
        }
    }

    /// Makes `dependent` the outermost dependent on its side. `gap` holds the marks between the two subtrees.
    fn attach(&mut self, dependent: &Subtree, gap: Atom, words: &[TaggedWord]) {
        let side = if dependent.head < self.head { &mut self.left } else { &mut self.right };
        *side = Dependents {
            outer_word: words[dependent.head].word,
            outer_tag: join(dependent.reading.tag, gap),
            outer_role: join(join(dependent.reading.role, dependent.marker), gap),
            second_role: side.outer_role,
            kinds: side.kinds | dependent.kind(gap),
        };
        if dependent.reading.bit & MARKER_TAGS != 0 && dependent.left.kinds == 0 {
            self.marker = dependent.reading.role;
        }
    }
}

/// The state that `step` leads to from state number `from`. Its score and margin are left at zero.
pub fn advance(states: &[ParserState], from: usize, step: Move, words: &[TaggedWord]) -> ParserState {
    let state = &states[from];
    let under = &states[state.below];
    let (top, below, next) = match step {
        Move::Shift | Move::Retag => {
            let reading = words[state.next].readings[usize::from(step == Move::Retag)];
            let leaf = Subtree { head: state.next, start: state.next, reading, ..Subtree::default() };
            (leaf, from, state.next + 1)
        }
        Move::Left => {
            let mut top = Subtree { start: under.top.start, ..state.top };
            top.attach(&under.top, words[state.top.start].gap, words);
            (top, under.below, state.next)
        }
        Move::Right => {
            let mut top = under.top;
            top.attach(&state.top, words[state.top.start].gap, words);
            (top, under.below, state.next)
        }
    };
    let stack_signature = atom(join(states[below].stack_signature, top.reading.tag) ^ top.head as u32);
    ParserState {
        top,
        below,
        next,
        stack_signature,
        previous: from,
        last_move: step,
        score: 0.0,
        margin: 0.0,
    }
}
