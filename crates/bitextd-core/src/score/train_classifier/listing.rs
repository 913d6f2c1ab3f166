//! Makes a pair look like an entry of a shop or a listing, with names, codes and prices around it.

use fastrand::Rng;

use super::sides::{TextPair, is_sentence_end};

/// Whether both sides of a listing name the same thing.
#[derive(Clone, Copy, PartialEq)]
pub enum Labels {
    Same,
    /// The names differ, as where one template has served two things.
    Different,
}

/// Makes up a product's or a place's name, or a code.
fn random_label(random: &mut Rng) -> String {
    const NAMES: [&str; 24] = [
        "Lisbon", "Madrid", "Toronto", "Sydney", "Oslo", "Berlin", "Paris", "Texas", "Kenya", "Sony",
        "Nokia", "Volvo", "Maria", "Peter", "Hotel", "Villa", "Plus", "Pro", "Classic", "Black", "Sport",
        "LED", "Online", "San",
    ];
    let word = |random: &mut Rng| match random.usize(..8) {
        0..=2 => NAMES[random.usize(..NAMES.len())].to_owned(),
        3 => format!("{}{}", random.uppercase(), random.u32(1..900)),
        4 => (0..3).map(|_| random.uppercase()).collect(),
        _ => {
            let letter =
                |letters: &[u8], random: &mut Rng| char::from(letters[random.usize(..letters.len())]);
            let rest: String = (0..random.usize(3..8))
                .map(|n| letter(if n % 2 == 0 { b"aeiou" } else { b"bdgklmnrstvz" }, random))
                .collect();
            format!("{}{rest}", letter(b"BCDGKLMNPRSTVZ", random))
        }
    };
    (0..random.usize(1..4)).map(|_| word(random)).collect::<Vec<_>>().join(" ")
}

/// Sets names and prices before or after both sides.
pub fn with_labels(sides: &TextPair, labels: Labels, random: &mut Rng) -> TextPair {
    let mut sides = sides.clone();
    for round in 0..random.usize(1..4) {
        let first_label = if round > 0 && random.usize(..3) == 0 {
            format!("{},{} € *", random.u32(1..300), random.u32(10..99))
        } else {
            random_label(random)
        };
        let second_label =
            if labels == Labels::Same || round > 0 { first_label.clone() } else { random_label(random) };
        let separator = [" ", " ", " ", " - ", ": ", ", "][random.usize(..6)];
        let goes_before = random.bool();
        for (text, label) in sides.iter_mut().zip([first_label, second_label]) {
            *text = if goes_before {
                [&label, separator, text].concat()
            } else {
                [text.trim_end_matches(is_sentence_end), separator, &label].concat()
            };
        }
    }
    sides
}
