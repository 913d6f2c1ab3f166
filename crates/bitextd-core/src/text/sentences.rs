//! Splits a cleaned paragraph into sentences. Nothing but the spaces between them is lost.

use super::fold::is_han;
use crate::language::{Abbreviations, Lang, Profile};

/// No abbreviation or list marker has more bytes, so no rule looks further back.
const LOOK_BACK: usize = 24;

/// These end a sentence even where no space follows.
fn is_firm_stop(c: char) -> bool {
    matches!(c, '。' | '！' | '？' | '｡' | '।' | '॥' | '؟' | '۔' | '։' | '።' | '။' | '។')
}

fn is_stop(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…') || is_firm_stop(c)
}

pub fn sentences(paragraph: &str, lang: Lang) -> Vec<&str> {
    let mut found = Vec::new();
    let mut sentence_start = 0;
    let mut at = 0;
    let mut straight_quote_is_open = false;
    let mut quotes_counted_to = 0;
    while let Some(offset) = paragraph[at..].find(is_stop) {
        let stops_start = at + offset;
        let stops_end = paragraph.len() - paragraph[stops_start..].trim_start_matches(is_stop).len();
        straight_quote_is_open ^= paragraph[quotes_counted_to..stops_start].matches('"').count() % 2 == 1;
        quotes_counted_to = stops_start;
        at = stops_end + closers_length(&paragraph[stops_end..], lang, straight_quote_is_open);
        let possible_end = PossibleEnd {
            before: &paragraph[sentence_start..stops_start],
            stops: &paragraph[stops_start..stops_end],
            closers: &paragraph[stops_end..at],
            after: &paragraph[at..],
        };
        if possible_end.ends_sentence(lang.profile()) {
            found.push(paragraph[sentence_start..at].trim_start());
            sentence_start = at;
        }
    }
    let last = paragraph[sentence_start..].trim();
    if !last.is_empty() {
        found.push(last);
    }
    found
}

/// The length of the quotes, brackets and emphasis marks that close at the start of `text`.
fn closers_length(text: &str, lang: Lang, mut straight_quote_is_open: bool) -> usize {
    let mut length = 0;
    loop {
        let rest = &text[length..];
        let Some(c) = rest.chars().next() else { return length };
        let word_follows = rest[c.len_utf8()..].starts_with(char::is_alphanumeric);
        length += match c {
            '”' | '’' | '」' | '』' | '）' | ')' | '】' | '》' | ']' | '»' | '›' => c.len_utf8(),
            // With no spaces between sentences, such a quote straight after a stop opens the next one.
            '“' | '‘' | '«' | '‹' if !lang.uses_han() => c.len_utf8(),
            '"' if std::mem::take(&mut straight_quote_is_open) || !word_follows => 1,
            '\'' if !word_follows => 1,
            '*' | '_' if !rest.trim_start_matches(c).starts_with(char::is_alphanumeric) => 1,
            // French sets a space inside its quotes.
            ' ' if rest.starts_with(" »") && !lang.profile().sentences.guillemets_point_inward => " »".len(),
            _ => return length,
        };
    }
}

/// A run of stops, and what stands around it.
struct PossibleEnd<'a> {
    /// The sentence so far.
    before: &'a str,
    stops: &'a str,
    /// The quotes and brackets that close straight after the stops.
    closers: &'a str,
    /// The rest of the paragraph.
    after: &'a str,
}

impl PossibleEnd<'_> {
    fn ends_sentence(&self, profile: &Profile) -> bool {
        let next = self.after.trim_start();
        if next.is_empty()
            || next.starts_with([',', '，', '、', ';', '；', ':', '：'])
            || next.starts_with(is_stop)
        {
            return false;
        }
        let follows_han = self.before.ends_with(is_han) && self.stops != "…" && self.stops != "……";
        let space_follows = self.after.starts_with(' ');
        if self.stops.contains(is_firm_stop) || (follows_han && (space_follows || next.starts_with(is_han))) {
            // A question or a cry may be a title, an aside or a quoted phrase inside a sentence.
            let is_embedded = self.closers.contains(['》', '）', ')'])
                || (!self.closers.is_empty() && next.starts_with(['的', 'と']));
            return self.stops.contains('。') || !(is_embedded || self.stops == "...");
        }
        let from_next_word = next.trim_start_matches(|c: char| !c.is_alphanumeric());
        // Code and the item of a list may start a sentence with a small letter.
        let goes_on_in_lower_case =
            from_next_word.starts_with(char::is_lowercase) && !next.starts_with(['`', '•']);
        if !space_follows || from_next_word.is_empty() || goes_on_in_lower_case {
            return false;
        }
        match self.stops {
            "." => self.full_stop_ends_sentence(profile, from_next_word),
            "..." | "…" | "……" => {
                from_next_word.starts_with(char::is_uppercase) && self.before.contains(char::is_alphabetic)
            }
            _ => self.before.contains(char::is_alphanumeric),
        }
    }

    fn full_stop_ends_sentence(&self, profile: &Profile, from_next_word: &str) -> bool {
        let abbreviations = &profile.abbreviations;
        let look_back_start = self.before.ceil_char_boundary(self.before.len().saturating_sub(LOOK_BACK));
        let near = &self.before[look_back_start..];
        let before_word = near.trim_end_matches(|c: char| c.is_alphanumeric() || c == '.' || c == '-');
        let word = near[before_word.len()..].trim_start_matches('-');
        let lower_case = word.to_lowercase();
        let opener_follows = || starts_with_opener(from_next_word, abbreviations);
        let is_number = !word.is_empty() && word.chars().all(|c| c.is_ascii_digit() || c == '.');
        let is_roman_numeral = !word.is_empty() && lower_case.chars().all(|c| "ivx".contains(c));
        let is_letter =
            word.chars().count() == 1 && word.starts_with(|c: char| c.is_lowercase() || c.is_uppercase());

        // A number or a letter that starts a sentence marks the item of a list.
        let is_first_word = look_back_start == 0 && !before_word.contains(char::is_alphanumeric);
        if is_first_word && (word.is_empty() || is_number || is_roman_numeral || is_letter) {
            return false;
        }
        if !self.closers.is_empty() {
            return true;
        }
        // A small letter may be a unit, such as the `m` that as a capital is Monsieur.
        if abbreviations.never_final.contains(&lower_case)
            && !(is_letter && word == lower_case && opener_follows())
        {
            return false;
        }
        let number_follows = from_next_word.starts_with(|c: char| c.is_ascii_digit());
        if number_follows && abbreviations.before_numbers.contains(&lower_case) {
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
            && word.len() <= 2
            && before_word.trim_end().ends_with([':', ';', '：', '；'])
            && before_word.ends_with(' ');
        !marks_list_item
    }
}

/// Whether `text` starts with a word whose capital shows that a sentence starts, and which is no initial.
fn starts_with_opener(text: &str, abbreviations: &Abbreviations) -> bool {
    let (word, after) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    abbreviations.sentence_openers.contains(word) && !after.starts_with('.')
}

/// Whether a word, without its last full stop, is one such as `J`, `U.S` or `Ph.D`.
fn is_initials(word: &str) -> bool {
    let most_letters = if word.contains('.') { 2 } else { 1 };
    let is_initial = |part: &str| {
        part.chars().count() <= most_letters && part.starts_with(|c: char| c.is_alphabetic() && !is_han(c))
    };
    !word.is_empty() && word.split(['.', '-']).filter(|part| !part.is_empty()).all(is_initial)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each text has `|` where a sentence ends.
    fn assert_splits(lang: Lang, texts: &[&str]) {
        for text in texts {
            let wanted: Vec<&str> = text.split('|').map(str::trim).collect();
            assert_eq!(sentences(&text.replace('|', ""), lang), wanted);
        }
    }

    #[test]
    fn english_abbreviations_initials_and_decimals_end_nothing() {
        assert_splits(
            Lang::EN,
            &[
                "Prof. Adeyemi met J. R. Holt at 9 a.m. on Monday.| It cost $3.50.| Why?| Nobody knows!",
                "See Fig. 3 and No. 7, e.g. Oslo vs. Bergen.| The U.S. Senate sits in the U.S.| It has 100 seats.",
                "Acme Inc. (Ohio) bought Bolt Ltd.| The price was low.| Take vitamin C.| Then rest.",
                "He said no.| Paul didn't.| Anna left in 2019.| 2020 was quiet.",
                "“Go home.”| She did.| \"Why?\" he asked.| (It rained.)| Well... maybe not.",
            ],
        );
    }

    #[test]
    fn a_list_marker_stays_with_its_item() {
        assert_splits(
            Lang::EN,
            &[
                "1. Open the lid.| 2. Add water.",
                "## 2.1. Setting up",
                "Steps: 1. Boil it.",
                "IV. Results",
                "b. Second",
            ],
        );
    }

    #[test]
    fn german_ordinals_end_nothing_but_years_do() {
        assert_splits(
            Lang::DE,
            &[
                "Sie kam am 3. Mai 1990.| Anna wohnt z. B. im 12. Stock bzw. Nr. 4.| Er wurde 80.| Das feierten wir.",
                "„Komm her.“| Er kam mit ca. 3 Mio. Euro zu Ludwig XIV. Geschenke gab es nicht.",
            ],
        );
    }

    #[test]
    fn french_quotes_close_after_a_space() {
        assert_splits(
            Lang::FR,
            &["« Il pleut ! »| M. Roy et Mme Li restent, cf. Annexe B.| Pourquoi ?| Voir p. 12."],
        );
    }

    #[test]
    fn chinese_quotes_stay_with_the_sentence_that_they_close() {
        assert_splits(
            Lang::ZH,
            &[
                "他说：“下雨了。”|“真的吗？！”|气温是3.5度。",
                "我读了《怎么办？》这本书。|他说\"好。\"|\"走吧。\"",
                "1. 打开main.rs文件……然后保存!|好的",
            ],
        );
    }

    #[test]
    fn no_character_but_a_space_is_lost() {
        let pieces =
            [".", "。", "?", " ", " ", "»", "\"", "a", "Z", "1", "中", "…", "é", ")", "*", "-", "Dr"];
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..3000 {
            let text = crate::text::clean(
                &(0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>(),
            );
            for lang in [Lang::EN, Lang::DE, Lang::FR, Lang::ZH] {
                let found = sentences(&text, lang);
                assert_eq!(found.concat().replace(' ', ""), text.replace(' ', ""));
                assert!(
                    found.iter().all(|sentence| !sentence.is_empty() && sentence.trim() == *sentence),
                    "{text:?}"
                );
            }
        }
    }
}
