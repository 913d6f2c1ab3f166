//! Parallel text in two invented languages, which no model knows. Each word is a number spelled in
//! syllables, and is as common as Zipf's law says.

const SOURCE_SYLLABLES: [&str; 6] = ["ku", "zo", "pix", "vut", "gok", "juz"];
const TARGET_SYLLABLES: [&str; 6] = ["bre", "fla", "mny", "shw", "dre", "lly"];
/// Four syllables spell this many words.
const VOCABULARY_SIZE: f32 = 1296.0;

/// Lines of a source, a tab and a target. A longer corpus starts with the lines of a shorter one.
pub fn corpus(pairs: usize) -> String {
    let mut random = fastrand::Rng::with_seed(9);
    let mut text = String::new();
    for _ in 0..pairs {
        let length = random.usize(8..14);
        let words: Vec<usize> = (0..length).map(|_| VOCABULARY_SIZE.powf(random.f32()) as usize).collect();
        text += &format!("{}.\t{}.\n", spell(&words, SOURCE_SYLLABLES), spell(&words, TARGET_SYLLABLES));
    }
    text
}

fn spell(words: &[usize], syllables: [&str; 6]) -> String {
    let spell_word = |word: &usize| {
        let digits = [word % 6, word / 6 % 6, word / 36 % 6, word / 216];
        digits.map(|digit| syllables[digit]).concat()
    };
    words.iter().map(spell_word).collect::<Vec<_>>().join(" ")
}
