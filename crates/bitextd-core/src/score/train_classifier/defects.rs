//! The ways in which one side of a pair is spoilt, so that it is no translation.

use fastrand::Rng;

use super::sides::is_sentence_end;
use crate::language::Lang;
use crate::models::word_order::shuffled;
use crate::text::Words;

/// The side that is to be spoilt, with the text that a defect may draw on.
pub struct Victim<'a> {
    pub text: &'a str,
    pub lang: Lang,
    pub other_side: (&'a str, Lang),
    /// A sentence in the same language that stands near it, and one from anywhere in its file.
    pub neighbour: &'a str,
    pub stranger: &'a str,
    /// How free a translation may be. The less, the smaller a defect is.
    pub looseness: f32,
}

/// Returns the spoilt text, or `None` if the defect does not fit this one.
pub type Defect = fn(&Victim, &mut Rng) -> Option<String>;

pub fn draw_defect(looseness: f32, random: &mut Rng) -> Defect {
    let local_weight = (5.0 - 8.0 * looseness).max(1.0);
    let weights: [(Defect, f32); _] = [
        (|victim, _| Some(victim.stranger.to_owned()), 1.0),
        (|victim, _| Some(victim.neighbour.to_owned()), 3.0),
        (truncated, 4.0),
        (appended, 4.0),
        (in_random_order, 2.5),
        (with_middle_in_random_order, 2.0),
        (with_words_replaced, local_weight + 1.0),
        (with_clause_changed, local_weight),
        (in_unknown_language, 1.0),
        (half_copied, 1.0),
    ];
    let mut remaining = random.f32() * weights.iter().map(|(_, weight)| weight).sum::<f32>();
    let drawn = weights.iter().find(|(_, weight)| {
        remaining -= weight;
        remaining < 0.0
    });
    drawn.unwrap_or(&weights[0]).0
}

/// Returns a text's tokens, each with the space after it.
fn spaced_tokens(text: &str, lang: Lang) -> Vec<&str> {
    let starts: Vec<usize> =
        Words::new(text, lang).tokens().iter().map(|token| token.span().start).chain([text.len()]).collect();
    starts.windows(2).map(|span| &text[span[0]..span[1]]).collect()
}

impl Victim<'_> {
    /// Its tokens, if it has at least `least_count`.
    fn tokens(&self, least_count: usize) -> Option<Vec<&str>> {
        Some(spaced_tokens(self.text, self.lang)).filter(|tokens| tokens.len() >= least_count)
    }
}

fn count_in_share(tokens: &[&str], share: f32) -> usize {
    ((tokens.len() as f32 * share).round() as usize).clamp(1, tokens.len())
}

fn random_between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

/// Joins two sentences into one, with a comma.
pub fn run_on(text: &str, next: &str, lang: Lang) -> String {
    let comma = if lang.uses_han() { "，" } else { ", " };
    let (initial, rest) = next.split_at(next.ceil_char_boundary(1));
    [text.trim_end_matches(is_sentence_end), comma, &initial.to_lowercase(), rest].concat()
}

fn truncated(victim: &Victim, random: &mut Rng) -> Option<String> {
    let tokens = victim.tokens(6)?;
    let kept = count_in_share(&tokens, random_between(random, 0.3, 0.7));
    let ending = tokens.last().filter(|last| last.starts_with(is_sentence_end) && random.bool()).copied();
    Some(match random.usize(..4) {
        0 => tokens[tokens.len() - kept..].concat(),
        _ => {
            tokens[..kept].concat().trim_end_matches([' ', ',', '，']).to_owned() + ending.unwrap_or_default()
        }
    })
}

fn appended(&Victim { text, lang, neighbour, .. }: &Victim, random: &mut Rng) -> Option<String> {
    (neighbour.len() * 3 >= text.len()).then(|| match random.usize(..6) {
        0 => [neighbour, lang.sentence_joiner(), text].concat(),
        1 => run_on(text, neighbour, lang),
        _ => [text, lang.sentence_joiner(), neighbour].concat(),
    })
}

fn in_random_order(victim: &Victim, random: &mut Rng) -> Option<String> {
    victim.tokens(6).map(|_| shuffled(victim.text, victim.lang, random))
}

/// The capital and the stop stay in their places, so that nothing but the order of the words shows the fault.
fn with_middle_in_random_order(victim: &Victim, random: &mut Rng) -> Option<String> {
    let tokens = victim.tokens(9)?;
    let middle = shuffled(tokens[1..tokens.len() - 1].concat().trim_end(), victim.lang, random);
    Some([tokens[0], &middle, tokens[tokens.len() - 1]].concat())
}

/// Replaces some of the longer tokens by longer ones of the neighbour that the text does not hold.
fn with_words_replaced(victim: &Victim, random: &mut Rng) -> Option<String> {
    let rate = random_between(random, 0.2 + 0.3 * victim.looseness, 0.7);
    let is_content = |token: &str| token.trim().len() >= 5;
    let mut donors = spaced_tokens(victim.neighbour, victim.lang);
    donors.retain(|donor| is_content(donor) && !victim.text.contains(donor.trim()));
    let mut replaced = String::new();
    for token in victim.tokens(1)? {
        let donor = random.choice(&donors).filter(|_| is_content(token) && random.f32() < rate);
        let trailing_space = &token[token.trim_end().len()..];
        replaced.extend([donor.unwrap_or(&token).trim_end(), trailing_space]);
    }
    Some(replaced)
}

/// Takes a stretch of tokens out, and perhaps puts the start of the neighbour in its place.
fn with_clause_changed(victim: &Victim, random: &mut Rng) -> Option<String> {
    let mut tokens = victim.tokens(8)?;
    let length = count_in_share(&tokens, random_between(random, 0.11 + 0.3 * victim.looseness, 0.5));
    let start = random.usize(..=tokens.len() - length - 1);
    let donors = spaced_tokens(victim.neighbour, victim.lang);
    let clause = &donors[..length.min(donors.len() - 1) * usize::from(random.bool())];
    tokens.splice(start..start + length, clause.iter().copied());
    Some(tokens.concat())
}

/// Turns Latin text into a language that nobody knows: its vowels are swapped, except in names.
fn in_unknown_language(victim: &Victim, _: &mut Rng) -> Option<String> {
    let swap = |c: char| "aeiou".find(c).map_or(c, |n| char::from(b"iouae"[n]));
    let word = |word: &str| {
        if word.starts_with(char::is_uppercase) { word.to_owned() } else { word.chars().map(swap).collect() }
    };
    let is_latin = 2 * victim.text.bytes().filter(u8::is_ascii_alphabetic).count() > victim.text.len();
    is_latin.then(|| victim.text.split(' ').map(word).collect::<Vec<_>>().join(" "))
}

/// Keeps the start, and goes on with the other side's own words.
fn half_copied(victim: &Victim, random: &mut Rng) -> Option<String> {
    let tokens = victim.tokens(8)?;
    let other_side_tokens = spaced_tokens(victim.other_side.0, victim.other_side.1);
    let kept = random_between(random, 0.1, 0.4);
    Some(format!(
        "{} {}",
        tokens[..count_in_share(&tokens, kept)].concat().trim_end(),
        other_side_tokens[(other_side_tokens.len() as f32 * kept) as usize..].concat()
    ))
}
