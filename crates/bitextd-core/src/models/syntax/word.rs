//! The words of a tagged sentence as the parser sees them, each with a summary of its surroundings.

use super::clues::{Clues, PADDING};
use super::marks::Marks;
use super::table::{Atom, atom, join};
use super::tag::Tag;
use super::tagger::Guess;

/// A tagger's margin above which the parser does not try the second tag.
const CERTAIN: f32 = 3.0;

/// A word under one of its two tags.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub tag: Atom,
    /// The tag, with the word itself if it is a function word, or with its ending if it is a verb.
    pub role: Atom,
    /// The tag as a set of one.
    pub bit: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Word {
    /// Its number among the tokens, which include the marks.
    pub token: usize,
    pub word: Atom,
    pub readings: [Reading; 2],
    /// How unsure the tagger was, if the second reading is worth a try.
    pub doubt: Option<Atom>,
    pub ending: Atom,
    pub shape: Atom,
    pub coarse: Atom,
    pub fine: Atom,
    /// The marks just before the word; 0 for none.
    pub gap: Atom,
    /// How many brackets are open.
    pub depth: u32,
    /// The verbs and conjunctions between here and the next mark, and that mark.
    pub clause: Atom,
    /// The first word after the last mark.
    pub opener: Atom,
    /// The role of the next verb or function word, or the next mark.
    pub landmark: Atom,
    /// The next verb or auxiliary, unless a mark comes first.
    pub verb: Atom,
    /// How many gaps with marks, and how many verbs, there are from here to the end.
    pub gaps: u32,
    pub verbs: u32,
}

impl Reading {
    fn new(clues: &Clues, tag: Tag) -> Reading {
        let plain = atom(tag as u32);
        let role = match tag {
            Tag::Adp | Tag::Aux | Tag::Cconj | Tag::Part | Tag::Pron | Tag::Sconj => join(plain, clues.word),
            Tag::Verb if !clues.is_han => join(plain, clues.suffixes[0]),
            _ => plain,
        };
        Reading { tag: plain, role, bit: 1 << tag as u32 }
    }
}

/// The words that are not skipped, with [`PADDING`] at both ends.
pub fn of_sentence(clues: &[Clues], guesses: &[Guess], marks: &Marks) -> Vec<Word> {
    let mut words = Vec::with_capacity(clues.len());
    words.extend([Word::default(); PADDING]);
    let (mut gap, mut opener) = (0, 0);
    for (token, (guess, clues)) in guesses.iter().zip(&clues[PADDING..]).enumerate() {
        if marks.skipped[token] {
            (gap, opener) = (join(gap, clues.word), 0);
            continue;
        }
        if opener == 0 {
            opener = clues.word;
        }
        words.push(Word {
            token,
            word: clues.word,
            readings: [guess.best, guess.second].map(|tag| Reading::new(clues, tag)),
            doubt: (guess.margin < CERTAIN).then(|| atom((guess.margin * 2.0) as u32)),
            ending: clues.ending,
            shape: clues.shape,
            coarse: clues.coarse,
            fine: clues.fine,
            gap: std::mem::take(&mut gap),
            opener,
            ..Word::default()
        });
    }
    let inner = PADDING..words.len();
    words.extend([Word::default(); PADDING]);
    words[inner.end].gap = gap;
    for &(open, close) in &marks.pairs {
        let inner = &mut words[inner.clone()];
        let first = inner.partition_point(|word| word.token < open);
        inner[first..].iter_mut().take_while(|word| word.token < close).for_each(|word| word.depth += 1);
    }
    look_ahead(&mut words[PADDING..=inner.end], guesses);
    words
}

/// Fills in what lies ahead of each word but the last, which is blank.
fn look_ahead(words: &mut [Word], guesses: &[Guess]) {
    let (mut gaps, mut verbs, mut mark, mut seen, mut landmark, mut verb) = (0, 0, 0, 0, 0, 0);
    for n in (0..words.len() - 1).rev() {
        let gap = words[n + 1].gap;
        if gap != 0 {
            (gaps, mark, seen, landmark, verb) = (gaps + 1, gap, 0, gap, 0);
        }
        let word = &mut words[n];
        let Reading { tag, role, bit } = word.readings[0];
        match guesses[word.token].best {
            Tag::Verb => (seen, landmark, verb, verbs) = (seen | bit, tag, word.word, verbs + 1),
            Tag::Aux => (seen, landmark, verb) = (seen | bit, role, word.word),
            Tag::Sconj | Tag::Cconj => (seen, landmark) = (seen | bit, role),
            Tag::Adp => landmark = role,
            _ => {}
        }
        *word = Word { clause: join(mark, atom(seen)), landmark, verb, gaps, verbs, ..*word };
    }
}
