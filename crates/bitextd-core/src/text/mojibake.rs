//! Repairs UTF-8 that was read as Latin-1 or Windows-1252.
//!
//! Correct text can spell valid UTF-8 by chance (`Gruß“`, `é\u{a0}»`). Such a sequence is
//! *doubtful*, and is repaired only where the text around it is plainly damaged.

use std::borrow::Cow;
use std::ops::Range;

/// Windows-1252's characters for the bytes 0x80 to 0x9F.
const WINDOWS_1252_EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Characters that follow an accented letter in correct text.
const NATURAL_AFTER_A_LETTER: &str = "\u{a0}\u{ad}«»‹›…‘’“”–—®™©°²³¹·•´ŠšŽž";

/// Text may have been misread more than once.
const MOST_ROUNDS: usize = 3;

/// Characters whose bytes in Windows-1252 spell one character in UTF-8.
struct MisreadSequence {
    span: Range<usize>,
    meant: char,
    /// Whether correct text would not have it. Otherwise it is doubtful.
    is_plain_damage: bool,
}

pub fn repair(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for _ in 0..MOST_ROUNDS {
        match repair_once(&text) {
            Some(repaired) => text = Cow::Owned(repaired),
            None => break,
        }
    }
    text
}

/// What Windows-1252 has in the place of a control character of Latin-1. Browsers show `&#146;` as that too.
pub fn meant_by_control(c: char) -> char {
    match c {
        '\u{80}'..='\u{9f}' => WINDOWS_1252_EXTRAS.chars().nth(c as usize - 0x80).unwrap_or(c),
        _ => c,
    }
}

/// Undoes one misreading, or gives `None` if the text shows no plain damage.
fn repair_once(text: &str) -> Option<String> {
    // Every lead byte of UTF-8 reads as a character from Â to ô, and those all start with 0xC3.
    let sequences = || memchr::memchr_iter(0xc3, text.as_bytes()).filter_map(|at| sequence_at(text, at));
    if !sequences().any(|sequence| sequence.is_plain_damage) {
        return None;
    }
    let misread_bytes: usize = sequences().map(|sequence| sequence.span.len()).sum();
    let all_damaged = misread_bytes == text.bytes().filter(|byte| !byte.is_ascii()).count();
    let mut repaired = String::with_capacity(text.len());
    let mut copied_to = 0;
    let mut sequences = sequences().peekable();
    while let Some(sequence) = sequences.next() {
        let touches_damage = (copied_to > 0 && copied_to == sequence.span.start)
            || sequences
                .peek()
                .is_some_and(|next| next.is_plain_damage && next.span.start == sequence.span.end);
        if sequence.is_plain_damage || all_damaged || touches_damage {
            repaired.push_str(&text[copied_to..sequence.span.start]);
            repaired.push(sequence.meant);
            copied_to = sequence.span.end;
        }
    }
    Some(repaired + &text[copied_to..])
}

/// The misread sequence that starts at byte `at`, if one does.
fn sequence_at(text: &str, at: usize) -> Option<MisreadSequence> {
    let mut chars = text[at..].chars();
    let lead = chars.next()?;
    let length = match lead {
        'Â'..='ß' => 2,
        'à'..='ï' => 3,
        'ð'..='ô' => 4,
        _ => return None,
    };
    let before = text[..at].chars().next_back();
    let follows_lower_case = before.is_some_and(char::is_lowercase);
    if lead == 'Ã' && chars.as_str().starts_with(' ') {
        // The second byte of `à` is a no-break space, which many tools turn into a space.
        return Some(MisreadSequence {
            span: at..at + lead.len_utf8(),
            meant: 'à',
            is_plain_damage: follows_lower_case,
        });
    }
    let mut bytes = [lead as u8, 0, 0, 0];
    let mut looks_natural = true;
    for byte in &mut bytes[1..length] {
        let c = chars.next()?;
        *byte = misread_byte(c)?;
        looks_natural &= NATURAL_AFTER_A_LETTER.contains(c);
    }
    let meant = std::str::from_utf8(&bytes[..length]).ok()?.chars().next()?;
    let is_plain_damage = !looks_natural
        || (lead.is_uppercase() && follows_lower_case)
        || lead == 'Â'
        || (lead == 'Ã' && !before.is_some_and(char::is_uppercase));
    Some(MisreadSequence { span: at..text.len() - chars.as_str().len(), meant, is_plain_damage })
}

/// The continuation byte that reads as `c`.
fn misread_byte(c: char) -> Option<u8> {
    match c {
        '\u{80}'..='\u{bf}' => Some(c as u8),
        '\0'..='\u{7f}' => None,
        _ => WINDOWS_1252_EXTRAS.chars().position(|known| known == c).map(|index| 0x80 + index as u8),
    }
}

#[cfg(test)]
mod tests {
    use super::repair;

    fn as_1252(text: &str) -> String {
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(text.as_bytes()).0.into_owned()
    }

    #[test]
    fn misread_text_is_restored() {
        for text in
            ["Größe über alles", "l’œuvre à Noël", "cœur", "我们去北京。", "Привет", "ok 😀", "“quoted”"]
        {
            let as_latin1: String = text.bytes().map(char::from).collect();
            assert_eq!(repair(&as_latin1), text);
            assert_eq!(repair(&as_1252(text)), text);
            assert_eq!(repair(&as_1252(&as_1252(text))), text);
        }
    }

    #[test]
    fn a_damaged_word_is_restored_among_correct_ones() {
        assert_eq!(repair("„Gruß“ an die BÃ¤ren"), "„Gruß“ an die Bären");
        assert_eq!(repair("dÃ©jÃ vu"), "déjà vu");
    }

    #[test]
    fn correct_text_that_spells_utf8_by_chance_is_left_alone() {
        for text in
            ["„Gruß“", "«\u{a0}café\u{a0}»", "“café…”", "Âgé", "NESTLÉ®", "“MAÇÃ”", "IRMÃ DO REI", "Úžasný"]
        {
            assert_eq!(repair(text), text);
        }
    }
}
