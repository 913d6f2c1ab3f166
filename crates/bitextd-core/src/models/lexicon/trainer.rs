//! Learns a lexicon by expectation maximisation. The two directions are trained together, and a
//! link counts as far as both believe it (Liang, Taskar and Klein, 2006).

use std::sync::Arc;

use hashbrown::HashMap;

use super::dictionary::Dictionary;
use super::draft::{LexiconDraft, Translation};
use super::hmm::{self, Hmm, Jumps};
use super::model::Lexicon;
use super::{links, spelling};
use crate::language::{Lang, LangPair};
use crate::models::analyser::{Analyser, Found};
use crate::text::{Token, TokenKind, WordKey, Words, width};

const MAX_SENTENCE_TOKENS: usize = 80;
const MAX_GLOSS_WORD_PAIRS: usize = 5;
const UNORDERED_ROUNDS: usize = 2;
const ORDERED_ROUNDS: usize = 3;

/// Added to each stem's count, so that a stem seen once is not sure of its translation.
const SMOOTHING: f32 = 0.7;

/// The stems of one side, numbered as they are first met.
#[derive(Default)]
struct Vocabulary {
    analyser: Option<Arc<Analyser>>,
    /// Whether a word may lose a clitic, to join a stem that is known. A dictionary's words may not.
    joins_known_stems: bool,
    by_word: HashMap<WordKey, u32>,
    by_stem: HashMap<WordKey, u32>,
    stems: Vec<WordKey>,
    counts: Vec<f32>,
}

impl Vocabulary {
    fn stem_numbers(&mut self, words: &Words, lang: Lang) -> Vec<u32> {
        let number = |(n, token): (usize, &Token)| {
            *self.by_word.entry(token.key).or_insert_with(|| {
                let folded = words.folded(n);
                let stem = match &self.analyser {
                    Some(analyser) => {
                        let known = |stem| {
                            (self.joins_known_stems && self.by_stem.contains_key(&stem)).then_some(stem)
                        };
                        analyser
                            .find(folded, known)
                            .map_or_else(|| analyser.stem_key(folded), Found::into_inner)
                    }
                    None => WordKey::of(&spelling::stem(folded, lang)),
                };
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
struct Cooccurrence {
    stems: [u32; 2],
    from_text: f32,
    from_dictionary: f32,
    /// The probability of each side's stem, given the other.
    probabilities: [f32; 2],
}

impl Cooccurrence {
    /// A sighting in running text says more of a translation's use than one in the dictionary does.
    fn worth(&self) -> f32 {
        (self.from_text + 0.5 * self.from_dictionary).powf(0.7)
            * (self.probabilities[0] + self.probabilities[1]).sqrt()
    }
}

struct SentencePair {
    first_length: usize,
    /// The index of the co-occurrence of each two words, with a row for each word of the first side.
    cooccurrences: Vec<u32>,
}

/// What has been counted of words that stand a certain distance apart.
#[derive(Clone, Copy, Default)]
struct DistanceTally {
    links: f64,
    word_pairs: f64,
}

pub struct LexiconTrainer {
    langs: LangPair,
    vocabularies: [Vocabulary; 2],
    cooccurrences: Vec<Cooccurrence>,
    cooccurrence_indices: HashMap<[u32; 2], u32>,
    /// The pairs are kept, because each round goes over all of them.
    pairs: Vec<SentencePair>,
    dictionary: Dictionary,
    /// The summed width of each side's text.
    widths: [f64; 2],
    /// There is a tally for each class of distance.
    distances: [DistanceTally; 32],
}

impl LexiconTrainer {
    pub fn new(langs: LangPair, dictionary: Dictionary) -> Self {
        LexiconTrainer::with_analyser(langs, dictionary, None)
    }

    /// `analyser` is for the first language.
    pub fn with_analyser(
        langs: LangPair,
        mut dictionary: Dictionary,
        analyser: Option<Arc<Analyser>>,
    ) -> Self {
        let entries = std::mem::take(&mut dictionary.entries);
        let mut trainer = LexiconTrainer {
            langs,
            vocabularies: [Vocabulary { analyser, ..Vocabulary::default() }, Vocabulary::default()],
            cooccurrences: Vec::new(),
            cooccurrence_indices: HashMap::new(),
            pairs: Vec::new(),
            dictionary,
            widths: [0.0; 2],
            distances: Default::default(),
        };
        for (word, gloss) in &entries {
            trainer.add_dictionary_entry(word, gloss);
        }
        trainer.vocabularies[0].joins_known_stems = true;
        trainer
    }

    /// An entry counts as 1, which is shared evenly among its pairs of words.
    fn add_dictionary_entry(&mut self, word: &str, gloss: &str) {
        // The segmenter of Chinese knows most of a dictionary's words. Others cut them as they cut running text.
        let lang = self.langs.first;
        let is_cut = !lang.is_spaced() && self.vocabularies[0].analyser.is_some();
        let word = if is_cut { Words::new(word, lang) } else { Words::presplit(word) };
        let sides = [word, Words::new(gloss, self.langs.second)];
        let gloss_tokens = sides[1].tokens();
        let word_pairs =
            sides[0].len() * gloss_tokens.iter().filter(|token| token.kind != TokenKind::Mark).count();
        if !(1..=MAX_GLOSS_WORD_PAIRS).contains(&word_pairs) {
            return;
        }
        for (index, token) in
            self.count_cooccurrences(&sides, 0.0).into_iter().zip(gloss_tokens.iter().cycle())
        {
            if token.kind != TokenKind::Mark {
                self.cooccurrences[index as usize].from_dictionary += 1.0 / word_pairs as f32;
            }
        }
    }

    /// Takes a cleaned sentence pair, and says whether it is of a length to learn from.
    pub fn add(&mut self, first: &str, second: &str) -> bool {
        let sides = [Words::new(first, self.langs.first), Words::new(second, self.langs.second)];
        let usable = sides.iter().all(|side| !side.is_empty() && side.len() <= MAX_SENTENCE_TOKENS);
        if usable {
            let cooccurrences = self.count_cooccurrences(&sides, 1.0);
            self.widths[0] += f64::from(width(first));
            self.widths[1] += f64::from(width(second));
            self.pairs.push(SentencePair { first_length: sides[0].len(), cooccurrences });
        }
        usable
    }

    /// Adds `count` to each word's stem, and returns the index of the co-occurrence of each two words.
    fn count_cooccurrences(&mut self, sides: &[Words; 2], count: f32) -> Vec<u32> {
        let langs = [self.langs.first, self.langs.second];
        let [first, second] = [0, 1].map(|side| {
            let stem_numbers = self.vocabularies[side].stem_numbers(&sides[side], langs[side]);
            stem_numbers.iter().for_each(|stem| self.vocabularies[side].counts[*stem as usize] += count);
            stem_numbers
        });
        let all = first.iter().flat_map(|a| second.iter().map(move |b| [*a, *b]));
        let index = |stems| {
            *self.cooccurrence_indices.entry(stems).or_insert_with(|| {
                self.cooccurrences.push(Cooccurrence {
                    stems,
                    probabilities: [0.01; 2],
                    ..Cooccurrence::default()
                });
                self.cooccurrences.len() as u32 - 1
            })
        };
        all.map(index).collect()
    }

    pub fn train(self) -> Lexicon {
        self.train_at_most(usize::MAX)
    }

    /// Keeps only so many translations: those that are likely, and have often been seen.
    pub fn train_at_most(mut self, most_translations: usize) -> Lexicon {
        for round in 0..UNORDERED_ROUNDS + ORDERED_ROUNDS {
            let jumps = if round < UNORDERED_ROUNDS { Jumps::ANY } else { links::usual_jumps(self.langs) };
            self.expect(&jumps);
            self.maximise();
        }
        if self.cooccurrences.len() > most_translations {
            self.cooccurrences
                .select_nth_unstable_by(most_translations, |a, b| b.worth().total_cmp(&a.worth()));
            self.cooccurrences.truncate(most_translations);
        }
        self.into_lexicon()
    }

    /// Counts the links that the present probabilities lead one to expect in the text.
    fn expect(&mut self, jumps: &Jumps) {
        let frequencies = [0, 1].map(|side| self.vocabularies[side].frequencies());
        self.cooccurrences.iter_mut().for_each(|cooccurrence| cooccurrence.from_text = 0.0);
        self.distances = Default::default();
        let mut hmms = <[Hmm; 2]>::default();
        for SentencePair { first_length, cooccurrences: cooccurrence_indices } in &self.pairs {
            let lengths = [*first_length, cooccurrence_indices.len() / first_length];
            let cells: Vec<Cooccurrence> =
                cooccurrence_indices.iter().map(|index| self.cooccurrences[*index as usize]).collect();
            for side in 0..2 {
                let cell = |word: usize, state: usize| {
                    &cells[if side == 0 { word * lengths[1] + state } else { state * lengths[1] + word }]
                };
                let hmm = &mut hmms[side];
                hmm.reset(lengths[side], lengths[1 - side]);
                for word in 0..lengths[side] {
                    let frequency = frequencies[side][cell(word, 0).stems[side] as usize];
                    hmm.null_probabilities[word] = links::null_probability(frequency);
                    for (state, emission) in hmm.table.row_mut(word).iter_mut().enumerate() {
                        *emission = cell(word, state).probabilities[side] + 1e-7;
                    }
                }
            }
            hmm::run(&mut hmms, jumps);
            for (n, index) in cooccurrence_indices.iter().enumerate() {
                let i = n / lengths[1];
                let j = n % lengths[1];
                let one = hmms[0].table[(i, j)];
                let other = hmms[1].table[(j, i)];
                // A little of what one direction alone believes keeps links from one word to many.
                self.cooccurrences[*index as usize].from_text += 0.9 * one * other + 0.05 * (one + other);
                if lengths[0] >= 12 && frequencies[1][cells[n].stems[1] as usize] < 2e-3 {
                    let apart = (i as f32 + 0.5) / lengths[0] as f32 - (j as f32 + 0.5) / lengths[1] as f32;
                    let tally = &mut self.distances[(apart.abs() * 32.0) as usize];
                    tally.links += f64::from(one * other);
                    tally.word_pairs += 1.0;
                }
            }
        }
    }

    /// The text's counts grow by their root, so that a manual that uses a word ten thousand times in
    /// one sense does not silence the dictionary's others.
    fn maximise(&mut self) {
        for side in 0..2 {
            let given = |cooccurrence: &Cooccurrence| cooccurrence.stems[1 - side] as usize;
            let mut totals = vec![(0.0f32, 0.0f32); self.vocabularies[1 - side].stems.len()];
            for cooccurrence in &self.cooccurrences {
                totals[given(cooccurrence)].0 += cooccurrence.from_text;
                totals[given(cooccurrence)].1 += cooccurrence.from_dictionary;
            }
            for cooccurrence in &mut self.cooccurrences {
                let (text, dictionary) = totals[given(cooccurrence)];
                let damping = (2.0 / text.sqrt()).min(1.0);
                let count = damping * cooccurrence.from_text + cooccurrence.from_dictionary;
                cooccurrence.probabilities[side] = count / (damping * text + dictionary + SMOOTHING);
            }
        }
    }

    fn into_lexicon(self) -> Lexicon {
        let frequent = self
            .cooccurrences
            .iter()
            .filter(|cooccurrence| cooccurrence.from_text + cooccurrence.from_dictionary >= 0.15);
        let all_links = self.distances.iter().map(|tally| tally.links).sum::<f64>() + 1.0;
        let all_word_pairs = self.distances.iter().map(|tally| tally.word_pairs).sum::<f64>() + 1.0;
        let likelihood_ratio = |tally: DistanceTally| {
            let links_by_chance = tally.word_pairs * all_links / all_word_pairs;
            ((tally.links + 1.0) / (links_by_chance + 1.0)).clamp(0.1, 6.0) as f32
        };
        let draft = LexiconDraft {
            langs: self.langs,
            stems: (self.vocabularies.each_ref())
                .map(|vocabulary| vocabulary.stems.iter().copied().zip(vocabulary.frequencies()).collect()),
            translations: frequent
                .map(|&Cooccurrence { stems, probabilities, .. }| Translation { stems, probabilities })
                .collect(),
            length_ratio: ((self.widths[1] + 1.0) / (self.widths[0] + 1.0)) as f32,
            distances: self.distances.map(likelihood_ratio),
        };
        Lexicon {
            analyser: self.vocabularies[0].analyser.clone(),
            readings: self.dictionary.readings().into(),
            ..draft.into_lexicon()
        }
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
        let mut trainer = LexiconTrainer::new("es-en".parse().unwrap(), dictionary);
        for (first, second) in
            [("mio pan", "my pie"), ("mio sal", "my ice"), ("tu pan", "thy pie"), ("sal", "ice")].repeat(5)
        {
            assert!(trainer.add(first, second));
        }
        let lexicon = Lexicon::read(trainer.train().write().into()).unwrap();
        for (word, translation) in [("pan", "pie"), ("mio", "my"), ("sol", "sun")] {
            let best = lexicon.translations(lexicon.stem_number(Side::First, WordKey::of(word)).unwrap())[0];
            assert_eq!(
                Some(best.stem()),
                lexicon.stem_number(Side::Second, WordKey::of(translation)),
                "{word}"
            );
            assert!(best.forward() > 0.5);
        }
    }
}
