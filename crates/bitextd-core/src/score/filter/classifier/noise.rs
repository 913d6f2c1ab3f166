//! Makes training examples from clean pairs: spoilt copies, and harmless variations.

use fastrand::Rng;

use crate::language::Lang;
use crate::models::lexicon::Sentence;
use crate::models::vectors::Vector;
use crate::text::{Kind, Words};

pub type Sides = [String; 2];

/// The pairs of one file, in their order, so that a neighbour is on the same subject.
pub struct Source<'a> {
    pub pairs: &'a [Sides],
    pub langs: [Lang; 2],
}

#[derive(Clone, Copy)]
enum Fault {
    Unrelated,
    Neighbour,
    Truncated,
    Appended,
    Shuffled,
    WordsReplaced,
    ClauseChanged,
    OtherLanguage,
    HalfCopied,
}

impl Fault {
    fn drawn(looseness: f32, random: &mut Rng) -> Fault {
        let local = (5.0 - 8.0 * looseness).max(1.0);
        let weights = [
            (Fault::Unrelated, 1.0),
            (Fault::Neighbour, 3.0),
            (Fault::Truncated, 4.0),
            (Fault::Appended, 4.0),
            (Fault::Shuffled, 3.0),
            (Fault::WordsReplaced, local + 1.0),
            (Fault::ClauseChanged, local),
            (Fault::OtherLanguage, 1.0),
            (Fault::HalfCopied, 1.0),
        ];
        let mut left = random.f32() * weights.iter().map(|(_, weight)| weight).sum::<f32>();
        let drawn = weights.into_iter().find(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        drawn.map_or(Fault::Unrelated, |(fault, _)| fault)
    }
}

/// A text's tokens, each with the space after it.
fn pieces(text: &str, lang: Lang) -> Vec<&str> {
    let starts: Vec<usize> =
        Words::new(text, lang).tokens().iter().map(|token| token.span().start).chain([text.len()]).collect();
    starts.windows(2).map(|span| &text[span[0]..span[1]]).collect()
}

fn is_stop(c: char) -> bool {
    ".?!。？！".contains(c)
}

fn between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

impl Source<'_> {
    fn after(&self, n: usize, steps: usize) -> &Sides {
        &self.pairs[(n + steps) % self.pairs.len()]
    }

    /// Pair `n`, sometimes joined with the next, as a bead of several sentences is.
    pub fn clean(&self, n: usize, random: &mut Rng) -> Sides {
        let mut sides = self.pairs[n].clone();
        if sides[1].len() < 40 && random.f32() < 0.3 {
            // Menus and headings, run together.
            let separator = [" ", " ", ", ", " - ", " | ", ": "][random.usize(..6)];
            let short = (1..200).map(|steps| self.after(n, steps)).filter(|pair| pair[1].len() < 30);
            for item in short.take(random.usize(1..4)) {
                sides = [0, 1].map(|side| {
                    [sides[side].trim_end_matches(is_stop), separator, item[side].trim_end_matches(is_stop)]
                        .concat()
                });
            }
        } else if random.f32() < 0.2 {
            // Where one side has two sentences, the other often has one.
            let run_on = random.usize(..3);
            for (side, text) in sides.iter_mut().enumerate() {
                let next = &self.after(n, 1)[side];
                *text = if side == run_on {
                    self.run_on(text, next, side)
                } else {
                    [text, self.langs[side].joiner(), next].concat()
                };
            }
        }
        sides
    }

    fn run_on(&self, text: &str, next: &str, side: usize) -> String {
        let comma = if self.langs[side].uses_han() { "，" } else { ", " };
        let (initial, rest) = next.split_at(next.ceil_char_boundary(1));
        [text.trim_end_matches(is_stop), comma, &initial.to_lowercase(), rest].concat()
    }

    /// A pair that is no translation, or none if the fault that was drawn does not fit this pair.
    /// The less `looseness` a translation may have, the smaller and more often local the faults are.
    pub fn spoilt(&self, n: usize, clean: &Sides, looseness: f32, random: &mut Rng) -> Option<Sides> {
        let side = random.usize(..2);
        let (text, lang) = (clean[side].as_str(), self.langs[side]);
        let mut own = pieces(text, lang);
        let other = self.after(n, 2 + random.usize(..2))[side].as_str();
        let share = |share: f32| ((own.len() as f32 * share).round() as usize).clamp(1, own.len());
        let changed = match Fault::drawn(looseness, random) {
            Fault::Unrelated => self.after(n, random.usize(..self.pairs.len()))[side].clone(),
            Fault::Neighbour => other.to_owned(),
            Fault::Truncated if own.len() >= 6 => {
                let kept = share(between(random, 0.3, 0.7));
                let ending = own.last().filter(|last| last.starts_with(is_stop) && random.bool()).copied();
                match random.usize(..4) {
                    0 => own[own.len() - kept..].concat(),
                    _ => {
                        own[..kept].concat().trim_end_matches([' ', ',', '，']).to_owned()
                            + ending.unwrap_or_default()
                    }
                }
            }
            Fault::Appended if other.len() * 3 >= text.len() => match random.usize(..6) {
                0 => [other, lang.joiner(), text].concat(),
                1 => self.run_on(text, other, side),
                _ => [text, lang.joiner(), other].concat(),
            },
            Fault::Shuffled if own.len() >= 6 => shuffled(text, lang, random),
            Fault::WordsReplaced => {
                let donors = pieces(other, lang);
                let rate = between(random, 0.2 + 0.3 * looseness, 0.7);
                let is_content = |piece: &&str| piece.trim().len() >= 5;
                let donors: Vec<&str> = donors
                    .into_iter()
                    .filter(is_content)
                    .filter(|donor| !text.contains(donor.trim()))
                    .collect();
                let mut replaced = String::new();
                for piece in &own {
                    let donor = random.choice(&donors).filter(|_| is_content(piece) && random.f32() < rate);
                    replaced.extend([donor.unwrap_or(piece).trim_end(), &piece[piece.trim_end().len()..]]);
                }
                replaced
            }
            Fault::ClauseChanged if own.len() >= 8 => {
                let length = share(between(random, 0.11 + 0.3 * looseness, 0.5));
                let start = random.usize(..=own.len() - length - 1);
                let donors = pieces(other, lang);
                let clause = &donors[..length.min(donors.len() - 1) * usize::from(random.bool())];
                own.splice(start..start + length, clause.iter().copied());
                own.concat()
            }
            Fault::OtherLanguage if !lang.uses_han() => disguised(text),
            Fault::HalfCopied if own.len() >= 8 => {
                let theirs = pieces(&clean[1 - side], self.langs[1 - side]);
                let kept = between(random, 0.1, 0.4);
                format!(
                    "{} {}",
                    own[..share(kept)].concat().trim_end(),
                    theirs[(theirs.len() as f32 * kept) as usize..].concat()
                )
            }
            _ => return None,
        };
        let mut sides = clean.clone();
        sides[side] = changed.trim().to_owned();
        (sides[side] != text && !sides[side].is_empty()).then_some(sides)
    }
}

fn shuffled(text: &str, lang: Lang, random: &mut Rng) -> String {
    let characters: Vec<char> = text.chars().collect();
    let mut parts: Vec<String> = match (lang.uses_han(), random.bool()) {
        (true, true) => characters.chunks(2).map(String::from_iter).collect(),
        (true, false) => pieces(text, lang).into_iter().map(String::from).collect(),
        (false, _) => text.split(' ').map(String::from).collect(),
    };
    random.shuffle(&mut parts);
    parts.join(lang.joiner())
}

/// The text in a language that nobody knows: its vowels are swapped, except in names.
fn disguised(text: &str) -> String {
    let swap = |c: char| "aeiou".find(c).map_or(c, |n| char::from(b"iouae"[n]));
    let word = |word: &str| {
        if word.starts_with(char::is_uppercase) { word.to_owned() } else { word.chars().map(swap).collect() }
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// A product's or a place's name, or a code.
fn label(random: &mut Rng) -> String {
    const NAMES: [&str; 24] = [
        "Lisbon", "Madrid", "Toronto", "Sydney", "Oslo", "Berlin", "Paris", "Texas", "Kenya", "Sony",
        "Nokia", "Volvo", "Maria", "Peter", "Hotel", "Villa", "Plus", "Pro", "Classic", "Black", "Sport",
        "LED", "Online", "San",
    ];
    let word = |random: &mut Rng| match random.usize(..8) {
        0..=2 => NAMES[random.usize(..NAMES.len())].to_owned(),
        3 => format!("{}{}", random.uppercase(), random.u32(1..900)),
        4 => (0..3).map(|_| random.uppercase()).collect(),
        _ => {
            let letter =
                |letters: &[u8], random: &mut Rng| char::from(letters[random.usize(..letters.len())]);
            let rest: String = (0..random.usize(3..8))
                .map(|n| letter(if n % 2 == 0 { b"aeiou" } else { b"bdgklmnrstvz" }, random))
                .collect();
            format!("{}{rest}", letter(b"BCDGKLMNPRSTVZ", random))
        }
    };
    (0..random.usize(1..4)).map(|_| word(random)).collect::<Vec<_>>().join(" ")
}

/// Sets names and prices before or after both sides, as shops and listings have them. With `same`
/// false the names differ, as where one template has served two things.
pub fn labelled(sides: &Sides, same: bool, random: &mut Rng) -> Sides {
    let mut sides = sides.clone();
    for round in 0..random.usize(1..4) {
        let one = if round > 0 && random.usize(..3) == 0 {
            format!("{},{} € *", random.u32(1..300), random.u32(10..99))
        } else {
            label(random)
        };
        let other = if same || round > 0 { one.clone() } else { label(random) };
        let (separator, before) = ([" ", " ", " ", " - ", ": ", ", "][random.usize(..6)], random.bool());
        for (text, label) in sides.iter_mut().zip([one, other]) {
            *text = if before {
                [&label, separator, text].concat()
            } else {
                [text.trim_end_matches(is_stop), separator, &label].concat()
            };
        }
    }
    sides
}

/// What crawls do to good and bad pairs alike: a lost full stop, lost capitals.
pub fn roughen(sides: &mut Sides, random: &mut Rng) {
    let lost_stops = match random.usize(..20) {
        0 => [true, false],
        1 => [false, true],
        2 | 3 => [true, true],
        _ => [false, false],
    };
    let lower = random.usize(..12) == 0;
    for (text, lost) in sides.iter_mut().zip(lost_stops) {
        let bare = text.trim_end_matches(is_stop).trim_end().len();
        if lost && bare > 0 {
            text.truncate(bare);
        }
        if lower {
            *text = text.to_lowercase();
        }
    }
}

/// Makes a pair look as one from another field or a freer translator would: a share of its words
/// becomes unknown, and another share stays known but matches less, or nothing.
pub fn estrange(sentences: &mut [Sentence; 2], unknown: f32, reworded: f32, random: &mut Rng) {
    for sentence in sentences {
        let words = sentence.words.iter_mut().zip(&mut sentence.vectors);
        for (word, vector) in words.filter(|(word, _)| matches!(word.kind, Kind::Word | Kind::Han)) {
            let draw = random.f32() / if word.is_content() { 1.0 } else { 0.3 };
            if draw >= unknown + reworded {
                continue;
            }
            word.senses = Default::default();
            if draw < unknown {
                (word.familiarity, word.listed, word.frequency, *vector) = (0.0, false, 1e-6, Vector::NONE);
                word.name_like = word.kind == Kind::Word;
            } else if vector.exists() {
                let mut blend = [0.0; crate::models::vectors::DIMENSIONS];
                vector.add_to(&mut blend, random.f32());
                Vector::arbitrary(random.u64(..)).add_to(&mut blend, 0.6);
                (*vector, word.shape) = (Vector::quantise(&blend), Default::default());
            }
        }
    }
}
