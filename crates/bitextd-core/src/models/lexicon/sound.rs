//! How a word sounds, roughly: what a name keeps when it is written in another script.

use any_ascii::any_ascii_char;

/// Gives a word's start, and then the classes of its consonants. Scripts disagree on vowels, on voicing and
/// on l and r, so those play no part.
pub fn consonant_classes(letters: impl Iterator<Item = char>) -> Vec<u8> {
    let romanised = letters.flat_map(|letter| any_ascii_char(letter).bytes());
    let mut romanised = romanised.map(|letter| letter.to_ascii_lowercase()).peekable();
    let mut classes = vec![START];
    while let Some(letter) = romanised.next() {
        match letter {
            b'b' | b'f' | b'p' => classes.push(1),
            b'd' | b't' => classes.push(2),
            b'c' if matches!(romanised.peek(), Some(b'e' | b'h' | b'i' | b'y')) => classes.push(4),
            b'c' | b'g' | b'k' | b'q' => classes.push(3),
            b'j' | b's' | b'z' => classes.push(4),
            b'x' => classes.extend([3, 4]),
            b'l' | b'r' => classes.push(5),
            b'm' => classes.push(6),
            b'n' => classes.push(7),
            _ => {}
        }
    }
    classes.dedup();
    classes
}

const START: u8 = 0;
/// The classes, with that of a word's start, are numbered below this.
pub const CLASS_COUNT: u8 = 8;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_sounds_alike_in_every_script() {
        for spelling in ["трамп", "τραμπ", "ترامب", "טראמפ", "ट्रम्प", "டிரம்ப்", "ทรัมป์", "트럼프"]
        {
            assert_eq!(consonant_classes(spelling.chars()), consonant_classes("trump".chars()), "{spelling}");
        }
        assert_ne!(consonant_classes("путин".chars()), consonant_classes("trump".chars()));
    }
}
