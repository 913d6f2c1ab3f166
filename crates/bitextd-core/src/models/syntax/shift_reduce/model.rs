//! A trained shift-reduce model, and how it turns words into a tree.

use super::beam::{self, Beam, BeamLimits};
use super::clues::{self, WordClasses};
use super::marks::Punctuation;
use super::state::{MOVE_COLUMNS, Move};
use super::table::WeightTable;
use super::tagger;
use super::word::{self, TaggedWord};
use crate::language::Lang;
use crate::models::syntax::tag::{TAG_COUNT, Tag};
use crate::models::syntax::tag_guess::TagGuess;
use crate::models::syntax::tree::{Tree, mean_margin};
use crate::text::Words;

/// So many sentences take each step together. The weights for all are then read at once, so that the waits for
/// memory overlap.
const SENTENCES_AT_ONCE: usize = 8;

pub struct ShiftReduce {
    pub(in crate::models::syntax) lang: Lang,
    pub(in crate::models::syntax) limits: BeamLimits,
    pub(in crate::models::syntax) classes: WordClasses,
    pub(in crate::models::syntax) tags: WeightTable<TAG_COUNT>,
    pub(in crate::models::syntax) moves: WeightTable<MOVE_COLUMNS>,
    pub(in crate::models::syntax) checksum: u64,
}

/// A sentence as the beam search takes it.
pub(super) struct TaggedSentence {
    guesses: Vec<TagGuess>,
    pub marks: Punctuation,
    pub words: Vec<TaggedWord>,
}

impl ShiftReduce {
    /// This is quickest where neighbouring sentences are of like length.
    pub fn parse_all(&self, sentences: &[&Words]) -> Vec<Tree> {
        let tagged =
            Vec::from_iter(sentences.chunks(SENTENCES_AT_ONCE).flat_map(|group| self.tag_together(group)));
        tagged.chunks(SENTENCES_AT_ONCE).flat_map(|group| self.parse_together(group)).collect()
    }

    pub(super) fn tag_together(&self, sentences: &[&Words]) -> Vec<TaggedSentence> {
        let all_clues =
            Vec::from_iter(sentences.iter().map(|words| clues::of_sentence(words, &self.classes)));
        let all_guesses = tagger::tag_together(&all_clues, &self.tags);
        let tagged_sentence = |(clues, guesses): (&Vec<_>, Vec<_>)| {
            let marks = Punctuation::find(clues, &guesses);
            TaggedSentence { words: word::of_sentence(clues, &guesses, &marks), guesses, marks }
        };
        all_clues.iter().zip(all_guesses).map(tagged_sentence).collect()
    }

    pub(super) fn parse_together(&self, sentences: &[TaggedSentence]) -> Vec<Tree> {
        let mut beams =
            Vec::from_iter(sentences.iter().map(|sentence| Beam::new(&sentence.words, self.limits)));
        beam::search_together(&mut beams, &self.moves);
        sentences.iter().zip(&beams).map(|(sentence, beam)| sentence.best_tree(beam)).collect()
    }
}

impl TaggedSentence {
    fn best_tree(&self, beam: &Beam) -> Tree {
        let TaggedSentence { guesses, marks, words } = self;
        let best = beam.live[0];
        let mut heads = vec![-1; guesses.len()];
        let mut tags: Vec<Tag> = guesses.iter().map(|guess| guess.best).collect();
        let token = |position: usize| words[position].token;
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
