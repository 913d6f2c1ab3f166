//! Tells a page's language from its text.
//!
//! Translated pages often keep some English, and English pages seldom have much else. So each paragraph is
//! judged by itself, and another language needs less than half of the text to win.

use crate::language::{Guess, Lang, LangTag};
use crate::pages::html::Block;
use crate::text::{fold_char, is_han};

/// About so many passages are judged, from all over the page, each by its start.
const SAMPLE_PASSAGES: usize = 48;
const PASSAGE_BYTES: usize = 400;
const SAMPLE_BYTES: usize = 2000;
/// Shorter paragraphs are judged in runs.
const SHORTEST_JUDGED_WIDTH: f32 = 30.0;
const RUN_WIDTH: f32 = 100.0;
/// Many short paragraphs are names, so a run counts for less than prose does.
const RUN_WEIGHT: f32 = 0.5;
/// The share of the text that makes a page one of another language than English.
const LEAST_SHARE: f32 = 0.3;
/// The same, if the page claims that language.
const LEAST_CLAIMED_SHARE: f32 = 0.2;
/// Chinese is in traditional characters if this share of them has a simplified form.
const LEAST_TRADITIONAL_SHARE: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct PageLanguage {
    pub tag: LangTag,
    /// The share of the text that is in this language.
    pub share: f32,
}

/// A paragraph, or a run of short ones, which the detector can judge only together.
struct Passage {
    text: String,
    weight: f32,
}

/// `claims` are what the page, its URL and its sender say, the most trusted first.
pub fn language_of(blocks: &[&Block], claims: &[LangTag]) -> Option<PageLanguage> {
    let passages = passages_of(blocks);
    let sample = passages.iter().step_by(passages.len().div_ceil(SAMPLE_PASSAGES).max(1));
    let judged: Vec<(&Passage, Guess)> =
        sample.filter_map(|passage| Some((passage, Guess::of(&passage.text)?))).collect();
    if judged.is_empty() {
        return None;
    }
    let total: f32 = judged.iter().map(|(passage, _)| passage.weight).sum();
    let share_of = |lang: Lang| {
        let in_lang = judged.iter().filter(|(_, guess)| guess.allows(lang));
        in_lang.map(|(passage, _)| passage.weight).sum::<f32>() / total
    };
    let english_share = share_of(Lang::EN);
    let mut other_text = String::new();
    for (passage, _) in judged.iter().filter(|(_, guess)| !guess.allows(Lang::EN)) {
        if other_text.len() < SAMPLE_BYTES {
            other_text.extend([&passage.text, "\n"]);
        }
    }
    if let Some(guess) = best_guess(&other_text, claims).filter(|guess| !guess.allows(Lang::EN)) {
        let tag = tag_of(guess, &other_text, claims);
        let is_claimed = claims.iter().any(|claim| claim.lang == tag.lang);
        let least_share = if is_claimed { LEAST_CLAIMED_SHARE } else { LEAST_SHARE };
        // A language that the detector does not know is taken for one relative here, and another there.
        if share_of(guess.lang) >= least_share || english_share < 0.5 {
            return Some(PageLanguage { tag, share: 1.0 - english_share });
        }
    }
    let claim = claims.iter().find(|claim| claim.lang.is_english());
    Some(PageLanguage { tag: claim.copied().unwrap_or(Lang::EN.into()), share: english_share })
}

fn passages_of(blocks: &[&Block]) -> Vec<Passage> {
    let mut passages = Vec::new();
    let mut run = String::new();
    let mut run_width = 0.0;
    for (index, block) in blocks.iter().enumerate() {
        if block.width >= SHORTEST_JUDGED_WIDTH {
            let text = block.text[..block.text.floor_char_boundary(PASSAGE_BYTES)].to_owned();
            passages.push(Passage { text, weight: block.width });
        } else {
            run.extend([&block.text, "\n"]);
            run_width += block.width;
        }
        let is_all_there_is = index + 1 == blocks.len() && passages.is_empty();
        if run_width >= RUN_WIDTH || is_all_there_is {
            let weight = RUN_WEIGHT * std::mem::take(&mut run_width);
            passages.push(Passage { text: std::mem::take(&mut run), weight });
        }
    }
    passages
}

/// A claim decides only where the text leaves doubt.
fn best_guess(text: &str, claims: &[LangTag]) -> Option<Guess> {
    let guess = Guess::of(text)?;
    match claims.first() {
        Some(claim) if !guess.is_clear => Guess::expecting(claim.lang, text),
        _ => Some(guess),
    }
}

/// A claim also tells apart what the detector cannot, and gives the region.
fn tag_of(guess: Guess, text: &str, claims: &[LangTag]) -> LangTag {
    let fits =
        |claim: &&LangTag| guess.allows(claim.lang) || !Guess::can_be(claim.lang) && !guess.allows(Lang::EN);
    let mut fitting = claims.iter().filter(fits).copied();
    let first = fitting.next().unwrap_or(guess.lang.into());
    let tag = fitting.fold(first, |tag, other| tag.or_more_specific(Some(other)));
    if !tag.lang.uses_han() || tag.lang.profile().uses_kana {
        return tag;
    }
    let characters = || text.chars().filter(|character| is_han(*character));
    let traditional = characters().filter(|character| fold_char(*character) != *character).count();
    let is_traditional = traditional as f32 > LEAST_TRADITIONAL_SHARE * characters().count() as f32;
    let in_traditional: LangTag = format!("{}-Hant", tag.lang).parse().unwrap_or(tag);
    match (is_traditional, in_traditional.covers(tag)) {
        (true, false) => in_traditional,
        (false, true) => tag.lang.into(),
        _ => tag,
    }
}
