//! Splits a cleaned paragraph into sentences. Nothing but the spaces between them is lost.

use super::abbreviations::{Habits, habits, listed};
use super::fold::is_han;
use crate::language::Lang;

/// No abbreviation or list marker is longer, so no rule looks further back.
const LOOK_BACK: usize = 24;

/// These end a sentence wherever they stand.
fn is_firm_stop(c: char) -> bool {
    matches!(c, '。' | '！' | '？' | '｡' | '।' | '॥' | '؟' | '۔' | '։' | '።' | '။' | '។')
}

fn is_stop(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…') || is_firm_stop(c)
}

pub fn sentences(paragraph: &str, lang: Lang) -> Vec<&str> {
    let mut found = Vec::new();
    let (mut start, mut at) = (0, 0);
    // Whether a straight quote is open, as of `counted`.
    let (mut quoted, mut counted) = (false, 0);
    while let Some(offset) = paragraph[at..].find(is_stop) {
        let stop = at + offset;
        let marks_end =
            paragraph[stop..].find(|c| !is_stop(c)).map_or(paragraph.len(), |length| stop + length);
        quoted ^= paragraph[counted..stop].matches('"').count() % 2 == 1;
        counted = stop;
        at = marks_end + closers(&paragraph[marks_end..], lang, quoted);
        let place = Place {
            before: &paragraph[start..stop],
            marks: &paragraph[stop..marks_end],
            closers: &paragraph[marks_end..at],
            after: &paragraph[at..],
        };
        if place.ends_sentence(lang) {
            found.push(paragraph[start..at].trim_start());
            start = at;
        }
    }
    found.extend(Some(paragraph[start..].trim()).filter(|rest| !rest.is_empty()));
    found
}

/// The length of the quotes, brackets and emphasis marks that close at the start of `text`.
fn closers(text: &str, lang: Lang, mut quoted: bool) -> usize {
    let mut length = 0;
    loop {
        let rest = &text[length..];
        let Some(c) = rest.chars().next() else { return length };
        let word_follows = rest[c.len_utf8()..].starts_with(char::is_alphanumeric);
        length += match c {
            '”' | '’' | '」' | '』' | '）' | ')' | '】' | '》' | ']' | '»' | '›' => c.len_utf8(),
            '“' | '‘' | '«' | '‹' if !lang.uses_han() => c.len_utf8(),
            '"' if std::mem::take(&mut quoted) || !word_follows => 1,
            '\'' if !word_follows => 1,
            '*' | '_' if !rest.trim_start_matches(c).starts_with(char::is_alphanumeric) => 1,
            // French sets a space inside its quotes.
            ' ' if lang != Lang::DE && rest.starts_with(" »") => " »".len(),
            _ => return length,
        };
    }
}

/// A run of stops, and what stands around it.
struct Place<'a> {
    /// From the start of the sentence.
    before: &'a str,
    marks: &'a str,
    closers: &'a str,
    after: &'a str,
}

impl Place<'_> {
    fn ends_sentence(&self, lang: Lang) -> bool {
        let next = self.after.trim_start();
        if next.is_empty()
            || next.starts_with([',', '，', '、', ';', '；', ':', '：'])
            || next.starts_with(is_stop)
        {
            return false;
        }
        let after_han = self.before.ends_with(is_han) && self.marks != "…" && self.marks != "……";
        let spaced = self.after.starts_with(' ');
        if self.marks.contains(is_firm_stop) || (after_han && (spaced || next.starts_with(is_han))) {
            // A question or a cry may be a title, an aside or a quoted phrase inside a sentence.
            let embedded = self.closers.contains(['》', '）', ')'])
                || (!self.closers.is_empty() && next.starts_with(['的', 'と']));
            return self.marks.contains('。') || !(embedded || self.marks == "...");
        }
        let next_word = next.trim_start_matches(|c: char| !c.is_alphanumeric());
        if !spaced
            || next_word.is_empty()
            || next_word.starts_with(char::is_lowercase) && !next.starts_with(['`', '•'])
        {
            return false;
        }
        match self.marks {
            "." => self.full_stop_ends_sentence(habits(lang), next_word),
            "..." | "…" | "……" => {
                next_word.starts_with(char::is_uppercase) && self.before.contains(char::is_alphabetic)
            }
            _ => self.before.contains(char::is_alphanumeric),
        }
    }

    fn full_stop_ends_sentence(&self, habits: &Habits, next: &str) -> bool {
        let near =
            &self.before[self.before.ceil_char_boundary(self.before.len().saturating_sub(LOOK_BACK))..];
        let rest = near.trim_end_matches(|c: char| c.is_alphanumeric() || c == '.' || c == '-');
        let word = near[rest.len()..].trim_start_matches('-');
        let lower = word.to_lowercase();
        let opener = || {
            let length = next.find(|c: char| !c.is_alphabetic()).unwrap_or(next.len());
            listed(habits.openers, &next[..length]) && !next[length..].starts_with('.')
        };
        let is_number = !word.is_empty() && word.chars().all(|c| c.is_ascii_digit() || c == '.');
        let is_roman = !word.is_empty() && lower.chars().all(|c| "ivx".contains(c));
        let is_letter =
            word.chars().count() == 1 && word.starts_with(|c: char| c.is_lowercase() || c.is_uppercase());

        let leads = near.len() == self.before.len() && !rest.contains(char::is_alphanumeric);
        if leads && (word.is_empty() || is_number || is_roman || is_letter) {
            return false;
        }
        if !self.closers.is_empty() {
            return true;
        }
        if listed(habits.never_final, &lower) && !(is_letter && word == lower && opener()) {
            return false;
        }
        if next.starts_with(|c: char| c.is_ascii_digit()) && listed(habits.before_numbers, &lower) {
            return false;
        }
        let list_marker = is_number
            && word.len() <= 2
            && rest.trim_end().ends_with([':', ';', '：', '；'])
            && rest.ends_with(' ');
        let last_part = word.rsplit(['.', '-']).next().unwrap_or(word);
        let ordinal = habits.dotted_ordinals
            && (is_roman || (last_part.len() <= 3 && last_part.parse::<u16>().is_ok()));
        let initials = !is_number
            && word.split(['.', '-']).filter(|part| !part.is_empty()).all(|part| {
                part.chars().count() <= 1 + usize::from(word.contains('.'))
                    && part.starts_with(|c: char| c.is_alphabetic() && !is_han(c))
            });
        let after_apostrophe = rest.ends_with(['\'', '’']);
        if ordinal
            || listed(habits.seldom_final, &lower)
            || (initials && !word.is_empty() && !after_apostrophe)
        {
            return opener();
        }
        !list_marker
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each text has `|` where a sentence ends.
    fn check(lang: Lang, texts: &[&str]) {
        for text in texts {
            let wanted: Vec<&str> = text.split('|').map(str::trim).collect();
            assert_eq!(sentences(&text.replace('|', ""), lang), wanted);
        }
    }

    #[test]
    fn english_abbreviations_initials_and_decimals_end_nothing() {
        check(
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
        check(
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
        check(
            Lang::DE,
            &[
                "Sie kam am 3. Mai 1990.| Anna wohnt z. B. im 12. Stock bzw. Nr. 4.| Er wurde 80.| Das feierten wir.",
                "„Komm her.“| Er kam mit ca. 3 Mio. Euro zu Ludwig XIV. Geschenke gab es nicht.",
            ],
        );
    }

    #[test]
    fn french_quotes_close_after_a_space() {
        check(
            Lang::FR,
            &["« Il pleut ! »| M. Roy et Mme Li restent, cf. Annexe B.| Pourquoi ?| Voir p. 12."],
        );
    }

    #[test]
    fn chinese_quotes_stay_with_the_sentence_that_they_close() {
        check(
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
