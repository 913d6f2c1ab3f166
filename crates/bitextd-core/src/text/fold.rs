//! Folding: the spelling under which a word is looked up. Output text is never folded.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU16, Ordering};

use ferrous_opencc::OpenCC;
use ferrous_opencc::config::BuiltinConfig;

use super::characters;

/// The blocks of Chinese characters that are converted to simplified ones lie between these.
const FIRST_HAN: u32 = 0x3400;
const LAST_HAN: u32 = 0x9fff;

/// Whether a character is a Chinese one, in whichever language.
pub fn is_han(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}' | '\u{f900}'..='\u{faff}'
        | '\u{20000}'..='\u{323af}' | '〇' | '々')
}

/// The length of a text in Latin letters. A Chinese character says about as much as three, and a
/// Japanese or Korean syllable as two.
pub fn width(text: &str) -> f32 {
    if text.is_ascii() { text.len() as f32 } else { text.chars().map(width_of_char).sum::<usize>() as f32 }
}

#[inline]
pub fn width_of_char(c: char) -> usize {
    match c {
        '\0'..='\u{2fff}' => 1,
        '\u{3040}'..='\u{30ff}' | '\u{ac00}'..='\u{d7af}' => 2,
        _ if is_han(c) => 3,
        _ => 1,
    }
}

/// Gives the text in lower case and simplified characters, with ASCII for full-width forms and typographic
/// marks.
pub fn fold(text: &str) -> String {
    text.chars().map(fold_char).collect()
}

pub fn fold_char(c: char) -> char {
    match c {
        '\0'..='\u{7f}' => c.to_ascii_lowercase(),
        '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}' => simplified(c),
        '！'..='～' => char::from((c as u32 - 0xfee0) as u8).to_ascii_lowercase(),
        '‘' | '’' | '‚' | '‹' | '›' | 'ʼ' | '´' => '\'',
        '“' | '”' | '„' | '«' | '»' | '「' | '」' | '『' | '』' => '"',
        '。' | '｡' => '.',
        '、' => ',',
        '【' => '[',
        '】' => ']',
        '‐' | '‑' | '−' => '-',
        _ => characters::to_lowercase(c),
    }
}

/// Converts one character at a time and remembers the answer: the converter is too slow to ask
/// about every character of a crawl.
fn simplified(c: char) -> char {
    static CONVERTER: LazyLock<OpenCC> =
        LazyLock::new(|| OpenCC::from_config(BuiltinConfig::T2s).expect("the dictionary is built in"));
    // A slot holds 0 until its character has been converted.
    static CONVERTED: [AtomicU16; (LAST_HAN - FIRST_HAN + 1) as usize] =
        [const { AtomicU16::new(0) }; (LAST_HAN - FIRST_HAN + 1) as usize];

    let slot = &CONVERTED[(c as u32 - FIRST_HAN) as usize];
    let mut code = slot.load(Ordering::Relaxed);
    if code == 0 {
        let converted = CONVERTER.convert(c.encode_utf8(&mut [0; 4])).chars().next();
        // Keeping to this block keeps the UTF-8 length, so offsets hold for both spellings.
        let in_block = |c: &char| (FIRST_HAN..=LAST_HAN).contains(&(*c as u32));
        code = converted.filter(in_block).unwrap_or(c) as u16;
        slot.store(code, Ordering::Relaxed);
    }
    char::from_u32(code.into()).unwrap_or(c)
}

#[cfg(test)]
mod tests {
    use super::fold;

    #[test]
    fn spellings_of_one_word_fold_alike() {
        assert_eq!(fold("ÉCOLE d’Été"), "école d'été");
        assert_eq!(fold("「經濟」，ＧＤＰ３。"), "\"经济\",gdp3.");
    }
}
