//! Draws pairs from a clean file, and makes spoilt copies of them that are no translations.

use fastrand::Rng;

use super::sides::{TextPair, is_sentence_end};
use crate::language::Lang;
use crate::text::Words;

/// The pairs of one file, in their order, so that a neighbour is on the same subject.
pub struct CleanFile<'a> {
    pub pairs: &'a [TextPair],
    pub langs: [Lang; 2],
}

/// The ways in which one side of a pair is spoilt.
#[derive(Clone, Copy)]
enum Defect {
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

impl Defect {
    fn draw(looseness: f32, random: &mut Rng) -> Defect {
        let local_weight = (5.0 - 8.0 * looseness).max(1.0);
        let weights = [
            (Defect::Unrelated, 1.0),
            (Defect::Neighbour, 3.0),
            (Defect::Truncated, 4.0),
            (Defect::Appended, 4.0),
            (Defect::Shuffled, 3.0),
            (Defect::WordsReplaced, local_weight + 1.0),
            (Defect::ClauseChanged, local_weight),
            (Defect::OtherLanguage, 1.0),
            (Defect::HalfCopied, 1.0),
        ];
        let mut remaining = random.f32() * weights.iter().map(|(_, weight)| weight).sum::<f32>();
        let drawn = weights.into_iter().find(|(_, weight)| {
            remaining -= weight;
            remaining < 0.0
        });
        drawn.map_or(Defect::Unrelated, |(defect, _)| defect)
    }
}

/// Returns a text's tokens, each with the space after it.
fn spaced_tokens(text: &str, lang: Lang) -> Vec<&str> {
    let starts: Vec<usize> =
        Words::new(text, lang).tokens().iter().map(|token| token.span().start).chain([text.len()]).collect();
    starts.windows(2).map(|span| &text[span[0]..span[1]]).collect()
}

fn random_between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

impl CleanFile<'_> {
    fn pair_after(&self, n: usize, steps: usize) -> &TextPair {
        &self.pairs[(n + steps) % self.pairs.len()]
    }

    /// Returns pair `n`, sometimes joined with the next, as a bead of several sentences is.
    pub fn clean_pair(&self, n: usize, random: &mut Rng) -> TextPair {
        let mut sides = self.pairs[n].clone();
        if sides[1].len() < 40 && random.f32() < 0.3 {
            // Menus and headings are often run together.
            let separator = [" ", " ", ", ", " - ", " | ", ": "][random.usize(..6)];
            let short = (1..200).map(|steps| self.pair_after(n, steps)).filter(|pair| pair[1].len() < 30);
            for item in short.take(random.usize(1..4)) {
                sides = [0, 1].map(|side| {
                    [
                        sides[side].trim_end_matches(is_sentence_end),
                        separator,
                        item[side].trim_end_matches(is_sentence_end),
                    ]
                    .concat()
                });
            }
        } else if random.f32() < 0.2 {
            // Where one side has two sentences, the other often has one.
            let run_on_side = random.usize(..3);
            for (side, text) in sides.iter_mut().enumerate() {
                let next = &self.pair_after(n, 1)[side];
                *text = if side == run_on_side {
                    self.run_on(text, next, side)
                } else {
                    [text, self.langs[side].sentence_joiner(), next].concat()
                };
            }
        }
        sides
    }

    /// Joins two sentences into one, with a comma.
    fn run_on(&self, text: &str, next: &str, side: usize) -> String {
        let comma = if self.langs[side].uses_han() { "，" } else { ", " };
        let (initial, rest) = next.split_at(next.ceil_char_boundary(1));
        [text.trim_end_matches(is_sentence_end), comma, &initial.to_lowercase(), rest].concat()
    }

    /// Returns a pair that is no translation, or `None` if the defect that was drawn does not fit this pair.
    /// The less `looseness` a translation may have, the smaller and more often local the defects are.
    pub fn spoilt_pair(
        &self,
        n: usize,
        clean: &TextPair,
        looseness: f32,
        random: &mut Rng,
    ) -> Option<TextPair> {
        let side = random.usize(..2);
        let text = clean[side].as_str();
        let lang = self.langs[side];
        let mut tokens = spaced_tokens(text, lang);
        let neighbour = self.pair_after(n, 2 + random.usize(..2))[side].as_str();
        let tokens_in_share =
            |share: f32| ((tokens.len() as f32 * share).round() as usize).clamp(1, tokens.len());
        let changed = match Defect::draw(looseness, random) {
            Defect::Unrelated => self.pair_after(n, random.usize(..self.pairs.len()))[side].clone(),
            Defect::Neighbour => neighbour.to_owned(),
            Defect::Truncated if tokens.len() >= 6 => {
                let kept = tokens_in_share(random_between(random, 0.3, 0.7));
                let ending =
                    tokens.last().filter(|last| last.starts_with(is_sentence_end) && random.bool()).copied();
                match random.usize(..4) {
                    0 => tokens[tokens.len() - kept..].concat(),
                    _ => {
                        tokens[..kept].concat().trim_end_matches([' ', ',', '，']).to_owned()
                            + ending.unwrap_or_default()
                    }
                }
            }
            Defect::Appended if neighbour.len() * 3 >= text.len() => match random.usize(..6) {
                0 => [neighbour, lang.sentence_joiner(), text].concat(),
                1 => self.run_on(text, neighbour, side),
                _ => [text, lang.sentence_joiner(), neighbour].concat(),
            },
            Defect::Shuffled if tokens.len() >= 6 => shuffled(text, lang, random),
            Defect::WordsReplaced => {
                let rate = random_between(random, 0.2 + 0.3 * looseness, 0.7);
                with_words_replaced(text, &tokens, spaced_tokens(neighbour, lang), rate, random)
            }
            Defect::ClauseChanged if tokens.len() >= 8 => {
                let length = tokens_in_share(random_between(random, 0.11 + 0.3 * looseness, 0.5));
                let start = random.usize(..=tokens.len() - length - 1);
                let donors = spaced_tokens(neighbour, lang);
                let clause = &donors[..length.min(donors.len() - 1) * usize::from(random.bool())];
                tokens.splice(start..start + length, clause.iter().copied());
                tokens.concat()
            }
            Defect::OtherLanguage if !lang.uses_han() => in_unknown_language(text),
            Defect::HalfCopied if tokens.len() >= 8 => {
                let other_side_tokens = spaced_tokens(&clean[1 - side], self.langs[1 - side]);
                let kept = random_between(random, 0.1, 0.4);
                format!(
                    "{} {}",
                    tokens[..tokens_in_share(kept)].concat().trim_end(),
                    other_side_tokens[(other_side_tokens.len() as f32 * kept) as usize..].concat()
                )
            }
            _ => return None,
        };
        let mut sides = clean.clone();
        sides[side] = changed.trim().to_owned();
        (sides[side] != text && !sides[side].is_empty()).then_some(sides)
    }
}

/// Replaces about `rate` of the longer tokens of `text` by longer `donors` that it does not hold.
fn with_words_replaced(
    text: &str,
    tokens: &[&str],
    mut donors: Vec<&str>,
    rate: f32,
    random: &mut Rng,
) -> String {
    let is_content = |token: &str| token.trim().len() >= 5;
    donors.retain(|donor| is_content(donor) && !text.contains(donor.trim()));
    let mut replaced = String::new();
    for token in tokens {
        let donor = random.choice(&donors).filter(|_| is_content(token) && random.f32() < rate);
        let trailing_space = &token[token.trim_end().len()..];
        replaced.extend([donor.unwrap_or(token).trim_end(), trailing_space]);
    }
    replaced
}

fn shuffled(text: &str, lang: Lang, random: &mut Rng) -> String {
    let characters: Vec<char> = text.chars().collect();
    let mut parts: Vec<String> = match (lang.uses_han(), random.bool()) {
        (true, true) => characters.chunks(2).map(String::from_iter).collect(),
        (true, false) => spaced_tokens(text, lang).into_iter().map(String::from).collect(),
        (false, _) => text.split(' ').map(String::from).collect(),
    };
    random.shuffle(&mut parts);
    parts.join(lang.sentence_joiner())
}

/// Turns the text into a language that nobody knows: its vowels are swapped, except in names.
fn in_unknown_language(text: &str) -> String {
    let swap = |c: char| "aeiou".find(c).map_or(c, |n| char::from(b"iouae"[n]));
    let word = |word: &str| {
        if word.starts_with(char::is_uppercase) { word.to_owned() } else { word.chars().map(swap).collect() }
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}
