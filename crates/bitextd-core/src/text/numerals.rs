//! Numbers that are written in words, in Chinese, English, French and German.

use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::language::Lang;

const ENGLISH: &str = "zero:0 one:1 two:2 three:3 four:4 five:5 six:6 seven:7 eight:8 nine:9 ten:10 eleven:11 \
    twelve:12 thirteen:13 fourteen:14 fifteen:15 sixteen:16 seventeen:17 eighteen:18 nineteen:19 twenty:20 thirty:30 \
    forty:40 fifty:50 sixty:60 seventy:70 eighty:80 ninety:90 first:1 second:2 third:3 fourth:4 fifth:5 sixth:6 \
    seventh:7 eighth:8 ninth:9 tenth:10 eleventh:11 twelfth:12 twentieth:20 twice:2 dozen:12";
const FRENCH: &str = "zéro:0 un:1 une:1 deux:2 trois:3 quatre:4 cinq:5 six:6 sept:7 huit:8 neuf:9 dix:10 onze:11 douze:12 \
    treize:13 quatorze:14 quinze:15 seize:16 vingt:20 vingts:20 trente:30 quarante:40 cinquante:50 soixante:60 \
    septante:70 nonante:90 premier:1 première:1 deuxième:2 troisième:3 quatrième:4 cinquième:5 sixième:6 dixième:10";
/// Longer words first where one starts another, since German joins them.
const GERMAN: &str = "null:0 eins:1 ein:1 erste:1 zwei:2 dreißig:30 dreissig:30 drei:3 dritte:3 vierzig:40 vier:4 fünfzig:50 \
    fünf:5 sechzehn:16 sechzig:60 sechs:6 siebzehn:17 siebzig:70 sieben:7 achtzig:80 acht:8 neunzig:90 neun:9 zehn:10 \
    elf:11 zwölf:12 zwanzig:20 hundert:100 tausend:1000 und:0";
const MONTHS: [&str; 12] = [
    "january jan januar jänner janvier janv",
    "february feb februar février févr",
    "march mar märz mars",
    "april apr avril avr",
    "may mai",
    "june jun juni juin",
    "july jul juli juillet juil",
    "august aug août",
    "september sep sept septembre",
    "october oct oktober okt octobre",
    "november nov novembre",
    "december dec dezember dez décembre déc",
];

pub const AND_A_HALF: [&[&str]; 3] = [&["and", "a", "half"], &["et", "demi"], &["et", "demie"]];

type Table = HashMap<&'static str, f64>;

fn entries(list: &'static str) -> impl Iterator<Item = (&'static str, f64)> {
    list.split(' ')
        .filter_map(|entry| entry.split_once(':'))
        .map(|(word, value)| (word, value.parse().expect("a number")))
}

/// The value of a folded word that is a number by itself.
pub fn word(folded: &str, lang: Lang) -> Option<f64> {
    static TABLES: LazyLock<[Table; 2]> =
        LazyLock::new(|| [ENGLISH, FRENCH].map(|list| entries(list).collect()));
    match lang {
        Lang::EN => TABLES[0].get(folded).copied(),
        Lang::FR => TABLES[1].get(folded).copied(),
        Lang::DE => german(folded),
        _ => None,
    }
}

/// Whether a number word is one such as `fifth`.
pub fn is_ordinal(folded: &str) -> bool {
    ["th", "third", "ième", "te", "ten", "ter"].iter().any(|ending| folded.ends_with(ending))
}

pub fn fraction(sign: &str) -> Option<f64> {
    match sign {
        "¼" => Some(0.25),
        "½" => Some(0.5),
        "¾" => Some(0.75),
        _ => None,
    }
}

/// `zweihundertfünfunddreißig`, or `vierten`.
fn german(mut word: &str) -> Option<f64> {
    static PIECES: LazyLock<Vec<(&str, f64)>> = LazyLock::new(|| entries(GERMAN).collect());
    if !word.starts_with(['n', 'e', 'z', 'd', 'v', 'f', 's', 'a', 'h', 't']) || word.starts_with("und") {
        return None;
    }
    let mut values = Vec::new();
    while let Some((piece, value)) = PIECES.iter().find(|(piece, _)| word.starts_with(piece)) {
        values.push(*value);
        word = &word[piece.len()..];
    }
    let ending = ["", "e", "n", "r", "s", "en", "te", "ten", "ter", "ste", "sten", "mal"].contains(&word);
    (ending && !values.is_empty()).then(|| combined(&values))
}

/// Reads parts in the order that they are spoken: 2, 100, 30, 5 is 235.
pub fn combined(parts: &[f64]) -> f64 {
    let (mut total, mut group) = (0.0, 0.0f64);
    for &part in parts {
        match part {
            100.0 => group = group.max(1.0) * part,
            1000.0.. => (total, group) = (total + group.max(1.0) * part, 0.0),
            // `quatre-vingts` is 80; `vierundzwanzig` has its `und` as a part of 0.
            20.0 if group % 100.0 == 4.0 && !parts.contains(&0.0) => group += 76.0,
            _ => group += part,
        }
    }
    total + group
}

pub fn month(folded: &str) -> Option<f64> {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        MONTHS
            .iter()
            .zip(1..)
            .flat_map(|(names, n)| names.split(' ').map(move |name| (name, f64::from(n))))
            .collect()
    });
    TABLE.get(folded).copied()
}

/// What a word multiplies the number before it by.
pub fn scale(folded: &str, lang: Lang) -> Option<f64> {
    Some(match folded {
        "hundred" | "cent" | "cents" if (folded == "hundred") == (lang == Lang::EN) => 1e2,
        "thousand" | "thousands" | "tausend" | "tsd" | "mille" | "milles" | "k" => 1e3,
        "lakh" => 1e5,
        "million" | "millions" | "millionen" | "millones" | "milioni" | "miljoen" | "mio" | "mill"
        | "mln" | "mn" | "m" => 1e6,
        "crore" => 1e7,
        "billion" | "billions" | "billionen" if lang != Lang::EN => 1e12,
        "billion" | "billions" | "bn" | "b" | "milliard" | "milliards" | "milliarde" | "milliarden"
        | "mrd" | "md" | "mds" => 1e9,
        "trillion" | "tn" => 1e12,
        _ => return None,
    })
}

fn han_digit(c: char) -> Option<f64> {
    let digit = "零一二三四五六七八九".chars().position(|digit| digit == c);
    digit.map(|digit| digit as f64).or(match c {
        '〇' => Some(0.0),
        '两' => Some(2.0),
        _ => None,
    })
}

fn han_unit(c: char) -> Option<f64> {
    match c {
        '十' => Some(1e1),
        '百' => Some(1e2),
        '千' => Some(1e3),
        '万' | '萬' => Some(1e4),
        '亿' | '億' => Some(1e8),
        _ => None,
    }
}

pub(super) fn is_han_digit(c: char) -> bool {
    matches!(c, '零' | '〇' | '一' | '二' | '两' | '三' | '四' | '五' | '六' | '七' | '八' | '九')
}

pub fn is_han_numeral(c: char) -> bool {
    is_han_digit(c) || han_unit(c).is_some()
}

/// What the characters after digits multiply them by: `万`, `多万`, `千万`.
pub fn han_scale(text: &str) -> f64 {
    let text = text.trim_start_matches([' ', '多', '余']);
    let metric = ["千米", "千克", "千瓦", "百分"].iter().filter_map(|unit| text.find(unit)).min();
    text[..metric.unwrap_or(text.len())].chars().map_while(han_unit).take(3).product()
}

/// `三十五`, `两万五`, or digit by digit, `二〇一八`.
pub fn han_value(numeral: &str) -> f64 {
    if numeral.chars().all(|c| han_digit(c).is_some()) {
        return numeral.chars().filter_map(han_digit).fold(0.0, |value, digit| 10.0 * value + digit);
    }
    // A last digit with no unit counts in the unit under the one before it.
    let (mut total, mut group, mut digit, mut implied) = (0.0f64, 0.0f64, 0.0f64, 1.0);
    for c in numeral.chars() {
        match (han_digit(c), han_unit(c)) {
            (Some(0.0), _) => implied = 1.0,
            (Some(value), _) => digit = value,
            (_, Some(unit)) => {
                if unit < 1e4 {
                    group += digit.max(1.0) * unit;
                } else if total < unit {
                    (total, group) = ((total + group + digit).max(1.0) * unit, 0.0);
                } else {
                    (total, group) = (total + (group + digit) * unit, 0.0);
                }
                (digit, implied) = (0.0, unit / 10.0);
            }
            _ => {}
        }
    }
    total + group + digit * implied
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chinese_numerals_have_their_value() {
        for (numeral, value) in [
            ("三十五", 35.0),
            ("十二", 12.0),
            ("一百零五", 105.0),
            ("两万五", 25e3),
            ("一亿二千万", 12e7),
            ("二〇一八", 2018.0),
        ] {
            assert_eq!(han_value(numeral), value, "{numeral}");
        }
    }

    #[test]
    fn german_numerals_come_apart() {
        assert_eq!(word("zweihundertfünfunddreißig", Lang::DE), Some(235.0));
        assert_eq!(word("vierundzwanzig", Lang::DE), Some(24.0));
        assert_eq!(word("vierten", Lang::DE), Some(4.0));
        assert_eq!(word("achtung", Lang::DE), None);
    }
}
