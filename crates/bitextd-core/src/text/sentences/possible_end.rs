//! The rules that say whether a run of stops ends a sentence.

use unicode_normalization::char::is_combining_mark;
use unicode_script::{Script, UnicodeScript};

use crate::language::{Abbreviations, Profile};
use crate::text::fold::is_han;

/// No abbreviation or list marker has more bytes, so no rule looks further back.
pub(super) const LOOK_BACK: usize = 24;

/// These end a sentence even where no space follows.
fn is_firm_stop(c: char) -> bool {
    matches!(c, '。' | '！' | '？' | '｡' | '।' | '॥' | '؟' | '۔' | '։' | '።' | '፧' | '။' | '។')
}

fn is_common_stop(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…') || is_firm_stop(c)
}

pub(super) fn is_stop(c: char, profile: &Profile) -> bool {
    is_common_stop(c) || profile.sentences.own_stops.contains(&c)
}

/// What the sentence holds before a stop.
#[derive(Clone, Copy, Default)]
pub(super) struct SentenceSoFar {
    pub bytes: usize,
    pub has_letter: bool,
    pub has_letter_or_digit: bool,
}

/// A run of stops, and what stands around it.
pub(super) struct PossibleEnd<'a> {
    pub so_far: SentenceSoFar,
    /// The last bytes of the sentence so far.
    pub before: &'a str,
    pub stops: &'a str,
    /// The quotes and brackets that close straight after the stops.
    pub closers: &'a str,
    /// The marks of footnotes after those.
    pub footnotes: &'a str,
    /// The first bytes of the rest of the paragraph.
    pub after: &'a str,
    /// The first bytes from the next letter or digit on.
    pub from_next_word: &'a str,
}

impl PossibleEnd<'_> {
    pub fn ends_sentence(&self, profile: &Profile) -> bool {
        let next = self.after.trim_start();
        if next.is_empty()
            || next.starts_with([',', '，', '、', ';', '；', ':', '：', '،'])
            || next.starts_with(is_common_stop)
            || self.is_reported(next, profile)
            // A language's own stop, such as the Greek `;`, is another mark in foreign text and in code.
            || (!self.stops.contains(is_common_stop) && self.before.is_ascii())
        {
            return false;
        }
        let is_unspaced = |c| is_han(c) || (profile.uses_kana && matches!(c, '\u{3041}'..='\u{30ff}'));
        let follows_han = self.before.ends_with(is_unspaced) && self.stops != "…" && self.stops != "……";
        let space_follows = self.after.starts_with(' ');
        if self.stops.contains(is_firm_stop)
            || (follows_han && (space_follows || next.starts_with(is_unspaced)))
        {
            // A question or a cry may be a title, an aside or a quoted phrase inside a sentence.
            let is_embedded = self.closers.contains(['》', '）', ')'])
                || (!self.closers.is_empty() && next.starts_with(['的', 'と']));
            return self.stops.contains('。') || !(is_embedded || self.stops == "...");
        }
        // Code and the item of a list may start a sentence with a small letter.
        let goes_on_in_lower_case =
            self.from_next_word.starts_with(char::is_lowercase) && !next.starts_with(['`', '•']);
        if self.from_next_word.is_empty()
            || goes_on_in_lower_case
            || !(space_follows || self.is_glued(profile))
        {
            return false;
        }
        match self.stops {
            "." => self.full_stop_ends_sentence(profile),
            "..." | "…" | "……" => {
                self.from_next_word.starts_with(char::is_uppercase) && self.so_far.has_letter
            }
            _ => self.so_far.has_letter_or_digit,
        }
    }

    /// Whether the stops end a quotation that the sentence goes on to report: `「休みです。」と言った`.
    fn is_reported(&self, next: &str, profile: &Profile) -> bool {
        !self.closers.is_empty()
            && profile.sentences.after_quotation.iter().any(|word| next.starts_with(word))
    }

    /// Whether two sentences meet here that have lost the space between them.
    fn is_glued(&self, profile: &Profile) -> bool {
        if !matches!(self.stops, "." | "?" | "!") || !self.after.starts_with(char::is_alphabetic) {
            return false;
        }
        let (before_word, word) = self.split_off_last_word();
        let after_next_word = self.after.trim_start_matches(is_letter);
        let next_word = &self.after[..self.after.len() - after_next_word.len()];
        let is_between_plain_words = word.chars().count() >= 3
            && word.chars().all(is_letter)
            && !word.ends_with(char::is_uppercase)
            && (before_word.is_empty() || before_word.ends_with(' '))
            && after_next_word.starts_with([' ', ',', '\'', '’']);
        if !is_between_plain_words {
            return false;
        }
        // Names such as `System.Console` are in Latin letters, so only there must the next word prove it.
        let is_in_own_script = |word: &str| word.starts_with(|c: char| Some(c.script()) == profile.script);
        match profile.script {
            Some(Script::Latin) | None => profile.abbreviations.sentence_openers.contains(next_word),
            Some(_) => is_in_own_script(word) && is_in_own_script(next_word),
        }
    }

    /// Cuts `before` where its last word starts. That word may hold full stops and hyphens.
    fn split_off_last_word(&self) -> (&str, &str) {
        let before_word =
            self.before.trim_end_matches(|c: char| is_letter(c) || c.is_numeric() || c == '.' || c == '-');
        (before_word, self.before[before_word.len()..].trim_start_matches('-'))
    }

    fn full_stop_ends_sentence(&self, profile: &Profile) -> bool {
        let abbreviations = &profile.abbreviations;
        let (before_word, word) = self.split_off_last_word();
        let lower_case = word.to_lowercase();
        let opener_follows = || starts_with_opener(self.from_next_word, abbreviations);
        let is_number = !word.is_empty() && word.chars().all(|c| c.is_numeric() || c == '.');
        let is_roman_numeral = !word.is_empty() && lower_case.chars().all(|c| "ivx".contains(c));
        let is_one_letter =
            word.chars().count() == 1 && word.starts_with(|c: char| c.is_lowercase() || c.is_uppercase());

        // A number or a letter that starts a sentence marks the item of a list.
        let is_first_word = self.so_far.bytes <= LOOK_BACK && !before_word.contains(char::is_alphanumeric);
        if is_first_word && (word.is_empty() || is_number || is_roman_numeral || is_one_letter) {
            return false;
        }
        if !self.closers.is_empty() {
            return true;
        }
        // A small letter may be a unit, such as the `m` that as a capital is Monsieur.
        if abbreviations.never_final.contains(&lower_case)
            && !(is_one_letter && word == lower_case && opener_follows())
        {
            return false;
        }
        let number_follows =
            self.from_next_word.starts_with(char::is_numeric) || self.footnotes.starts_with(char::is_numeric);
        if number_follows && abbreviations.before_numbers.contains(&lower_case) {
            return false;
        }
        // Where a space ends a sentence, a full stop only abbreviates.
        if profile.sentences.spaced_clauses.is_some() && !word.is_ascii() {
            return false;
        }
        let last_part = word.rsplit(['.', '-']).next().unwrap_or(word);
        let may_be_ordinal = profile.sentences.dotted_ordinals
            && (is_roman_numeral || (last_part.len() <= 3 && last_part.parse::<u16>().is_ok()));
        let may_be_initials = !is_number && is_initials(word) && !before_word.ends_with(['\'', '’']);
        if may_be_ordinal || may_be_initials || abbreviations.seldom_final.contains(&lower_case) {
            return opener_follows();
        }
        let marks_list_item = is_number
            && word.chars().count() <= 2
            && before_word.trim_end().ends_with([':', ';', '：', '；'])
            && before_word.ends_with(' ');
        !marks_list_item
    }
}

/// Many scripts spell with marks, such as the Tamil dot, that Unicode does not call alphabetic.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() || (!c.is_ascii() && (is_combining_mark(c) || c == '\u{200c}'))
}

/// Whether `text` starts with a word whose capital shows that a sentence starts, and which is no initial.
fn starts_with_opener(text: &str, abbreviations: &Abbreviations) -> bool {
    let (word, after) = text.split_at(text.find(|c| !is_letter(c)).unwrap_or(text.len()));
    abbreviations.sentence_openers.contains(word) && !after.starts_with('.')
}

/// Whether a word, without its last full stop, is one such as `J`, `U.S` or `Ph.D`.
fn is_initials(word: &str) -> bool {
    let most_letters = if word.contains('.') { 2 } else { 1 };
    // One Chinese character or Korean syllable may be a whole word.
    let may_be_initial = |c: char| c.is_alphabetic() && !is_han(c) && !('가'..='힣').contains(&c);
    let is_initial = |part: &str| part.chars().count() <= most_letters && part.starts_with(may_be_initial);
    !word.is_empty() && word.split(['.', '-']).filter(|part| !part.is_empty()).all(is_initial)
}
