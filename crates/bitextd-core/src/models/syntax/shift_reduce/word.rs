//! The words of a tagged sentence as the parser sees them, each with a summary of its surroundings.

use super::clues::{PADDING, WordClues};
use super::features::{Atom, atom, join};
use super::marks::Punctuation;
use crate::models::syntax::tag::Tag;
use crate::models::syntax::tag_guess::TagGuess;

/// Above this margin of the tagger, the parser does not try the second tag.
const CERTAIN_MARGIN: f32 = 3.0;

/// A word under one of its two tags.
#[derive(Clone, Copy, Default)]
pub struct TagReading {
    pub tag: Atom,
    /// The tag, with the word itself if it is a function word, or with its ending if it is a verb.
    pub role: Atom,
    /// The tag as a set of one.
    pub bit: u32,
}

#[derive(Clone, Copy, Default)]
pub struct TaggedWord {
    /// Its number among the tokens, which include the marks.
    pub token: usize,
    pub word: Atom,
    pub readings: [TagReading; 2],
    /// How unsure the tagger was, if the second reading is worth a try.
    pub doubt: Option<Atom>,
    pub ending: Atom,
    pub shape: Atom,
    pub coarse_class: Atom,
    pub fine_class: Atom,
    /// The marks just before the word; 0 for none.
    pub gap: Atom,
    /// How many brackets are open.
    pub bracket_depth: u32,
    /// The verbs and conjunctions between here and the next mark, and that mark.
    pub clause: Atom,
    /// The first word after the last mark.
    pub opener: Atom,
    /// The role of the next verb or function word, or the next mark.
    pub landmark: Atom,
    /// The next verb or auxiliary, unless a mark comes first.
    pub next_verb: Atom,
    /// How many gaps with marks there are from here to the end.
    pub gaps_ahead: u32,
    /// How many verbs there are from here to the end.
    pub verbs_ahead: u32,
}

impl TagReading {
    fn new(clues: &WordClues, tag: Tag) -> TagReading {
        let plain = atom(tag as u32);
        let role = match tag {
            Tag::Adp | Tag::Aux | Tag::Cconj | Tag::Part | Tag::Pron | Tag::Sconj => join(plain, clues.word),
            Tag::Verb if !clues.is_han => join(plain, clues.suffixes[0]),
            _ => plain,
        };
        TagReading { tag: plain, role, bit: 1 << tag as u32 }
    }
}

/// The words that are not skipped, with [`PADDING`] at both ends.
pub fn of_sentence(clues: &[WordClues], guesses: &[TagGuess], marks: &Punctuation) -> Vec<TaggedWord> {
    let mut words = Vec::with_capacity(clues.len());
    words.extend([TaggedWord::default(); PADDING]);
    let mut gap = 0;
    let mut opener = 0;
    for (token, (guess, clues)) in guesses.iter().zip(&clues[PADDING..]).enumerate() {
        if marks.skipped[token] {
            gap = join(gap, clues.word);
            opener = 0;
            continue;
        }
        if opener == 0 {
            opener = clues.word;
        }
        words.push(TaggedWord {
            token,
            word: clues.word,
            readings: [guess.best, guess.second].map(|tag| TagReading::new(clues, tag)),
            doubt: (guess.margin < CERTAIN_MARGIN).then(|| atom((guess.margin * 2.0) as u32)),
            ending: clues.ending,
            shape: clues.shape,
            coarse_class: clues.coarse_class,
            fine_class: clues.fine_class,
            gap: std::mem::take(&mut gap),
            opener,
            ..TaggedWord::default()
        });
    }
    let inner = PADDING..words.len();
    words.extend([TaggedWord::default(); PADDING]);
    words[inner.end].gap = gap;
    for &(open, close) in &marks.pairs {
        let inner = &mut words[inner.clone()];
        let first = inner.partition_point(|word| word.token < open);
        for word in inner[first..].iter_mut().take_while(|word| word.token < close) {
            word.bracket_depth += 1;
        }
    }
    look_ahead(&mut words[PADDING..=inner.end], guesses);
    words
}

/// Fills in what lies ahead of each word but the last, which is blank.
fn look_ahead(words: &mut [TaggedWord], guesses: &[TagGuess]) {
    let mut gaps_ahead = 0;
    let mut verbs_ahead = 0;
    let mut next_mark = 0;
    let mut tags_before_mark = 0;
    let mut landmark = 0;
    let mut next_verb = 0;
    for position in (0..words.len() - 1).rev() {
        let gap = words[position + 1].gap;
        if gap != 0 {
            gaps_ahead += 1;
            next_mark = gap;
            tags_before_mark = 0;
            landmark = gap;
            next_verb = 0;
        }
        let word = &mut words[position];
        let TagReading { tag, role, bit } = word.readings[0];
        match guesses[word.token].best {
            Tag::Verb => {
                tags_before_mark |= bit;
                landmark = tag;
                next_verb = word.word;
                verbs_ahead += 1;
            }
            Tag::Aux => {
                tags_before_mark |= bit;
                landmark = role;
                next_verb = word.word;
            }
            Tag::Sconj | Tag::Cconj => {
                tags_before_mark |= bit;
                landmark = role;
            }
            Tag::Adp => landmark = role,
            _ => {}
        }
        word.clause = join(next_mark, atom(tags_before_mark));
        word.landmark = landmark;
        word.next_verb = next_verb;
        word.gaps_ahead = gaps_ahead;
        word.verbs_ahead = verbs_ahead;
    }
}
