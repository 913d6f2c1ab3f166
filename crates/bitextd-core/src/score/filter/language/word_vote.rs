//! Tells the language of a short side by how common its words are in each language.

use unicode_script::Script;

use crate::language::{CommonWords, Guess, Lang, MOST_LISTED_LANGUAGES};
use crate::text::{TokenKind, Words};

/// A longer side is left to the detector.
const MOST_TOKENS: usize = 20;

/// With fewer words, text in capitals may be a name.
const FEWEST_WORDS_IN_CAPITALS: usize = 3;

/// A word that a language's list lacks is taken to be this frequent there, on the Zipf scale.
const UNLISTED_FREQUENCY: f32 = 2.5;

/// A word speaks for the language in which it is more frequent by this much.
const TELLING_LEAD: f32 = 1.0;

/// The leads that a rival needs: if the detector names it too, by itself, and against a word of the claimed
/// language. They were chosen on interface strings and on judged crawl.
const LEAD_WITH_DETECTOR: f32 = 2.0;
const CLEAR_LEAD_OVER_ENGLISH: f32 = 3.0;
const CLEAR_LEAD: f32 = 4.0;
const OVERWHELMING_LEAD: f32 = 6.0;

/// How some words compare in the claimed language and in the other language that they fit best.
struct Vote {
    rival: Lang,
    /// How many powers of ten likelier the words are in the rival language.
    lead: f32,
    words_for_rival: usize,
    /// How many of those have no capital that would make them a name.
    common_words_for_rival: usize,
    words_for_claimed: usize,
}

struct Voters<'a> {
    words: &'a Words<'a>,
    claimed: Lang,
    /// The place of the claimed language in the table.
    claimed_index: usize,
    is_in_capitals: bool,
}

impl Voters<'_> {
    /// For each language that lists the word, how many powers of ten it is above a word that is not listed.
    fn gains_of(&self, token: usize) -> impl Iterator<Item = (usize, f32)> {
        let frequencies = CommonWords::builtin().frequencies(self.words.tokens()[token].key.0);
        frequencies.map(|(lang, frequency)| (lang, (frequency - UNLISTED_FREQUENCY).max(0.0)))
    }

    fn gain_in(&self, wanted: usize, token: usize) -> f32 {
        self.gains_of(token).find(|(lang, _)| *lang == wanted).map_or(0.0, |(_, gain)| gain)
    }

    fn may_be_name(&self, token: usize) -> bool {
        !self.is_in_capitals && self.words.has_capital(token)
    }

    /// Returns `None` if no language fits the words better than the claimed one.
    fn vote(&self, tokens: &[usize]) -> Option<Vote> {
        let langs = &CommonWords::builtin().langs;
        let mut totals = [0.0; MOST_LISTED_LANGUAGES];
        for (lang, gain) in tokens.iter().flat_map(|token| self.gains_of(*token)) {
            totals[lang] += gain;
        }
        let own_total = totals[self.claimed_index];
        let better = (0..langs.len()).filter(|lang| totals[*lang] > own_total);
        let rivals = better.filter(|lang| !Guess::are_too_alike(langs[*lang], self.claimed));
        let rival = rivals.max_by(|a, b| totals[*a].total_cmp(&totals[*b]))?;
        let mut vote = Vote {
            rival: langs[rival],
            lead: totals[rival] - own_total,
            words_for_rival: 0,
            common_words_for_rival: 0,
            words_for_claimed: 0,
        };
        for &token in tokens {
            let lead = self.gain_in(rival, token) - self.gain_in(self.claimed_index, token);
            vote.words_for_rival += usize::from(lead >= TELLING_LEAD);
            vote.common_words_for_rival += usize::from(lead >= TELLING_LEAD && !self.may_be_name(token));
            vote.words_for_claimed += usize::from(lead <= -TELLING_LEAD);
        }
        Some(vote)
    }

    fn is_lost(&self, vote: &Vote, tokens: &[usize]) -> bool {
        if vote.words_for_claimed > 0 {
            return vote.words_for_claimed == 1
                && vote.lead >= OVERWHELMING_LEAD
                && vote.common_words_for_rival >= 2;
        }
        let is_clear = match self.claimed.is_english() {
            true => vote.lead >= CLEAR_LEAD_OVER_ENGLISH,
            false => vote.lead >= CLEAR_LEAD && vote.common_words_for_rival > 0,
        };
        (is_clear && vote.words_for_rival >= 2)
            || (vote.lead >= LEAD_WITH_DETECTOR
                && self.guess(tokens).is_some_and(|guess| guess.allows(vote.rival)))
    }

    /// English has few inflections and the longest list, so words that it lacks, with an accent, are not its own.
    fn are_foreign_to_english(&self, tokens: &[usize]) -> bool {
        if !self.claimed.is_english()
            || tokens.iter().any(|token| self.gain_in(self.claimed_index, *token) > 0.0)
        {
            return false;
        }
        let has_accent =
            |token: &usize| self.words.folded(*token).contains(|c| matches!(c, 'ß'..='ɏ' | 'Ḁ'..='ỿ'));
        tokens.len() >= 2 && tokens.iter().any(has_accent)
    }

    fn guess(&self, tokens: &[usize]) -> Option<Guess> {
        Guess::of(&Vec::from_iter(tokens.iter().map(|token| self.words.surface(*token))).join(" "))
    }
}

/// `is_quoted` tells of each token whether the other side has it too.
pub fn is_outvoted(words: &Words, claimed: Lang, is_quoted: impl Fn(usize) -> bool) -> bool {
    let Some(claimed_index) = CommonWords::builtin().index_of(claimed) else { return false };
    let ascii_is_foreign = claimed.profile().script != Some(Script::Latin);
    let can_vote = |token: &usize| {
        let word = words.folded(*token);
        words.tokens()[*token].kind == TokenKind::Word
            && word.len() > 1
            && !word.contains(|c: char| c.is_ascii_digit())
            && !(ascii_is_foreign && word.is_ascii())
    };
    if words.len() > MOST_TOKENS {
        return false;
    }
    let all = Vec::from_iter((0..words.len()).filter(can_vote));
    all.iter().for_each(|token| CommonWords::builtin().prefetch(words.tokens()[*token].key.0));
    let own = Vec::from_iter(all.iter().copied().filter(|token| !is_quoted(*token)));
    let is_in_capitals = all.len() >= FEWEST_WORDS_IN_CAPITALS && !words.text().contains(char::is_lowercase);
    let voters = Voters { words, claimed, claimed_index, is_in_capitals };
    let has_quoted_words = own.len() < all.len();
    // Where the other side has another script, a name is never among the quoted words.
    let may_be_name = !has_quoted_words && own.iter().all(|token| voters.may_be_name(*token));
    if all.len() < 2 || may_be_name {
        return false;
    }
    // Two sides in one language share their words, and then those alone show which it is.
    let is_lost_with_quoted_words = || {
        let vote = voters.vote(&all);
        vote.is_some_and(|vote| {
            vote.lead >= CLEAR_LEAD && vote.words_for_claimed == 0 && vote.common_words_for_rival >= 2
        })
    };
    voters.vote(&own).is_some_and(|vote| voters.is_lost(&vote, &own))
        || voters.are_foreign_to_english(&own)
        || (has_quoted_words && is_lost_with_quoted_words())
}
