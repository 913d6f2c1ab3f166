//! Learns a lexicon by expectation maximisation. The two directions are trained together, and a
//! link counts as far as both believe it (Liang, Taskar and Klein, 2006).

use hashbrown::HashMap;

use super::hmm::{Hmm, Jumps};
use super::{Dictionary, Findings, Lexicon, Translation, links, spelling};
use crate::language::{Lang, LangPair};
use crate::text::{Kind, Token, WordKey, Words, width};

const LONGEST_SENTENCE: usize = 80;
const LONGEST_GLOSS: usize = 5;
const UNORDERED_ROUNDS: usize = 2;
const ORDERED_ROUNDS: usize = 3;

/// Added to each stem's count, so that a stem seen once is not sure of its translation.
const SMOOTHING: f32 = 0.7;

#[derive(Default)]
struct Vocabulary {
    by_word: HashMap<WordKey, u32>,
    by_stem: HashMap<WordKey, u32>,
    stems: Vec<WordKey>,
    counts: Vec<f32>,
}

impl Vocabulary {
    fn numbers(&mut self, words: &Words, lang: Lang) -> Vec<u32> {
        let number = |(n, token): (usize, &Token)| {
            *self.by_word.entry(token.key).or_insert_with(|| {
                let stem = WordKey::of(&spelling::stem(words.folded(n), lang));
                *self.by_stem.entry(stem).or_insert_with(|| {
                    self.stems.push(stem);
                    self.counts.push(0.0);
                    self.stems.len() as u32 - 1
                })
            })
        };
        words.tokens().iter().enumerate().map(number).collect()
    }

    fn frequencies(&self) -> Vec<f32> {
        let total = self.counts.iter().map(|count| f64::from(*count)).sum::<f64>().max(1.0);
        self.counts.iter().map(|count| count / total as f32).collect()
    }
}

/// Two stems that met in a sentence pair or in the dictionary.
#[derive(Clone, Copy, Default)]
struct Meeting {
    stems: [u32; 2],
    from_text: f32,
    from_dictionary: f32,
    /// The probability of each side's stem, given the other.
    probabilities: [f32; 2],
}

pub struct Trainer {
    langs: LangPair,
    vocabularies: [Vocabulary; 2],
    meetings: Vec<Meeting>,
    places: HashMap<[u32; 2], u32>,
    /// For each sentence pair, the first side's length and the meeting of each two words.
    pairs: Vec<(usize, Vec<u32>)>,
    dictionary: Dictionary,
    widths: [f64; 2],
    /// By the distance between two words: the links that were counted, and all word pairs.
    distances: [[f64; 2]; 32],
}

impl Trainer {
    pub fn new(langs: LangPair, mut dictionary: Dictionary) -> Self {
        let entries = std::mem::take(&mut dictionary.entries);
        let (vocabularies, meetings, places, pairs, widths, distances) = Default::default();
        let mut trainer =
            Trainer { langs, vocabularies, meetings, places, pairs, dictionary, widths, distances };
        for (word, gloss) in &entries {
            let sides = [Words::presplit(word), Words::new(gloss, langs.second)];
            let size =
                sides[0].len() * sides[1].tokens().iter().filter(|token| token.kind != Kind::Mark).count();
            if (1..=LONGEST_GLOSS).contains(&size) {
                let is_mark = |n: usize| sides[1].tokens()[n % sides[1].len()].kind == Kind::Mark;
                for (_, place) in
                    trainer.meet(&sides, 0.0).into_iter().enumerate().filter(|(n, _)| !is_mark(*n))
                {
                    trainer.meetings[place as usize].from_dictionary += 1.0 / size as f32;
                }
            }
        }
        trainer
    }

    /// Takes a cleaned sentence pair, and says whether it is of a length to learn from.
    pub fn add(&mut self, first: &str, second: &str) -> bool {
        let sides = [Words::new(first, self.langs.first), Words::new(second, self.langs.second)];
        let usable = sides.iter().all(|side| !side.is_empty() && side.len() <= LONGEST_SENTENCE);
        if usable {
            let meetings = self.meet(&sides, 1.0);
            self.widths =
                [self.widths[0] + f64::from(width(first)), self.widths[1] + f64::from(width(second))];
            self.pairs.push((sides[0].len(), meetings));
        }
        usable
    }

    fn meet(&mut self, sides: &[Words; 2], count: f32) -> Vec<u32> {
        let langs = [self.langs.first, self.langs.second];
        let [first, second] = [0, 1].map(|side| {
            let numbers = self.vocabularies[side].numbers(&sides[side], langs[side]);
            numbers.iter().for_each(|stem| self.vocabularies[side].counts[*stem as usize] += count);
            numbers
        });
        let all = first.iter().flat_map(|a| second.iter().map(move |b| [*a, *b]));
        let place = |stems| {
            *self.places.entry(stems).or_insert_with(|| {
                self.meetings.push(Meeting { stems, probabilities: [0.01; 2], ..Meeting::default() });
                self.meetings.len() as u32 - 1
            })
        };
        all.map(place).collect()
    }

    pub fn train(mut self) -> Lexicon {
        for round in 0..UNORDERED_ROUNDS + ORDERED_ROUNDS {
            self.expect(&if round < UNORDERED_ROUNDS { Jumps::ANY } else { links::jumps(self.langs) });
            self.maximise();
        }
        self.into_lexicon()
    }

    fn expect(&mut self, jumps: &Jumps) {
        let frequencies = [0, 1].map(|side| self.vocabularies[side].frequencies());
        self.meetings.iter_mut().for_each(|meeting| meeting.from_text = 0.0);
        self.distances = Default::default();
        let mut models = <[Hmm; 2]>::default();
        for (rows, places) in &self.pairs {
            let lengths = [*rows, places.len() / rows];
            let cells: Vec<Meeting> = places.iter().map(|place| self.meetings[*place as usize]).collect();
            for side in 0..2 {
                let cell = |word: usize, state: usize| {
                    &cells[if side == 0 { word * lengths[1] + state } else { state * lengths[1] + word }]
                };
                let none = |word| links::from_none(frequencies[side][cell(word, 0).stems[side] as usize]);
                let none: Vec<f32> = (0..lengths[side]).map(none).collect();
                models[side].run(jumps, lengths[1 - side], &none, |word, row| {
                    for (state, emission) in row.iter_mut().enumerate() {
                        *emission = cell(word, state).probabilities[side] + 1e-7;
                    }
                });
            }
            for (n, place) in places.iter().enumerate() {
                let (i, j) = (n / lengths[1], n % lengths[1]);
                let (one, other) = (models[0].posterior(i, j), models[1].posterior(j, i));
                // A little of what one direction alone believes keeps links from one word to many.
                self.meetings[*place as usize].from_text += 0.9 * one * other + 0.05 * (one + other);
                if lengths[0] >= 12 && frequencies[1][cells[n].stems[1] as usize] < 2e-3 {
                    let apart = (i as f32 + 0.5) / lengths[0] as f32 - (j as f32 + 0.5) / lengths[1] as f32;
                    let tally = &mut self.distances[(apart.abs() * 32.0) as usize];
                    *tally = [tally[0] + f64::from(one * other), tally[1] + 1.0];
                }
            }
        }
    }

    /// The text's counts grow by their root, so that a manual that uses a word ten thousand times in
    /// one sense does not silence the dictionary's others.
    fn maximise(&mut self) {
        for side in 0..2 {
            let given = |meeting: &Meeting| meeting.stems[1 - side] as usize;
            let mut totals = vec![(0.0f32, 0.0f32); self.vocabularies[1 - side].stems.len()];
            for meeting in &self.meetings {
                totals[given(meeting)].0 += meeting.from_text;
                totals[given(meeting)].1 += meeting.from_dictionary;
            }
            for meeting in &mut self.meetings {
                let (text, dictionary) = totals[given(meeting)];
                let damping = (2.0 / text.sqrt()).min(1.0);
                let count = damping * meeting.from_text + meeting.from_dictionary;
                meeting.probabilities[side] = count / (damping * text + dictionary + SMOOTHING);
            }
        }
    }

    fn into_lexicon(self) -> Lexicon {
        let met = self.meetings.iter().filter(|meeting| meeting.from_text + meeting.from_dictionary >= 0.15);
        let [links, all] = [0, 1].map(|n| self.distances.iter().map(|tally| tally[n]).sum::<f64>() + 1.0);
        let findings = Findings {
            langs: self.langs,
            stems: (self.vocabularies.each_ref())
                .map(|vocabulary| vocabulary.stems.iter().copied().zip(vocabulary.frequencies()).collect()),
            translations: met
                .map(|&Meeting { stems, probabilities, .. }| Translation { stems, probabilities })
                .collect(),
            length_ratio: ((self.widths[1] + 1.0) / (self.widths[0] + 1.0)) as f32,
            distances: self
                .distances
                .map(|[linked, pairs]| ((linked + 1.0) / (pairs * links / all + 1.0)).clamp(0.1, 6.0) as f32),
        };
        Lexicon { readings: self.dictionary.readings().into(), ..findings.into_lexicon() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lexicon::Side;

    #[test]
    fn translations_are_learnt_from_text_and_from_the_dictionary() {
        let mut dictionary = Dictionary::default();
        dictionary.read("sol\tsun".as_bytes()).unwrap();
        let mut trainer = Trainer::new("es-en".parse().unwrap(), dictionary);
        for (first, second) in
            [("mio pan", "my pie"), ("mio sal", "my ice"), ("tu pan", "thy pie"), ("sal", "ice")].repeat(5)
        {
            assert!(trainer.add(first, second));
        }
        let lexicon = Lexicon::read(trainer.train().write().into()).unwrap();
        for (word, translation) in [("pan", "pie"), ("mio", "my"), ("sol", "sun")] {
            let best = lexicon.row(lexicon.number(Side::First, WordKey::of(word)).unwrap())[0];
            assert_eq!(Some(best.stem()), lexicon.number(Side::Second, WordKey::of(translation)), "{word}");
            assert!(best.forward() > 0.5);
        }
    }
}
