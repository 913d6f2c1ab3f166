//! Compares the numbers of two sides by value.

use crate::text::{Certainty, Quantity};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NumberMatch {
    /// Numbers, of both sides, that the other side states too.
    pub shared: u32,
    /// Numbers in digits, of both sides, that the other side lacks.
    pub unshared: u32,
    /// Each side states a number that the other lacks, and nothing explains it.
    pub contradiction: bool,
}

fn offers(side: &[Quantity], value: f64, tolerance: f64) -> bool {
    side.iter().any(|quantity| {
        let near =
            |other: &f64| (value - other).abs() <= tolerance.max(quantity.tolerance).max(1e-12 * value.abs());
        quantity.values.iter().chain(&quantity.parts).chain(&quantity.abridged).any(near)
    })
}

fn is_converted(quantity: &Quantity, other: &Quantity) -> bool {
    let Some((unit, other_unit)) = quantity.unit.zip(other.unit) else { return false };
    quantity
        .values
        .iter()
        .any(|value| other.values.iter().any(|other| unit.converts(*value, other_unit, *other)))
}

fn is_stated(quantity: &Quantity, other: &[Quantity]) -> bool {
    let mut parts = quantity.parts.iter().filter(|part| **part != 0.0).peekable();
    quantity.values.iter().any(|value| offers(other, *value, quantity.tolerance))
        || quantity.abridged.first().is_some_and(|short| other.iter().any(|other| other.values[0] == *short))
        || other.iter().any(|other| is_converted(quantity, other))
        || (parts.peek().is_some() && parts.all(|part| offers(other, *part, 0.0)))
}

pub fn compare(first: &[Quantity], second: &[Quantity]) -> NumberMatch {
    let mut result = NumberMatch::default();
    let lacking = [(first, second), (second, first)].map(|(own, other)| {
        let definite = own.iter().filter(|quantity| quantity.certainty > Certainty::Doubtful);
        let (stated, lacking): (Vec<&Quantity>, Vec<&Quantity>) =
            definite.partition(|quantity| is_stated(quantity, other));
        result.shared += stated.len() as u32;
        lacking
    });
    let in_digits = lacking
        .each_ref()
        .map(|side| side.iter().filter(|quantity| quantity.certainty == Certainty::InDigits).count());
    result.unshared = (in_digits[0] + in_digits[1]) as u32;
    let convertible = |side: &[&Quantity]| side.iter().any(|quantity| quantity.convertible);
    let converted = convertible(&lacking[0]) != convertible(&lacking[1]);
    // A number in words counts only where it stands alone against one in digits. A time of day has too
    // many ways to be said: 7:30 is `halb acht`.
    let one_against_one =
        lacking.iter().all(|side| side.len() == 1 && !side[0].is_clock_time) && result.unshared == 1;
    result.contradiction = !converted && (in_digits.iter().all(|count| *count > 0) || one_against_one);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;
    use crate::text::{Words, quantities};

    fn matched(lang: Lang, foreign: &str, english: &str) -> NumberMatch {
        compare(
            &quantities(&Words::new(foreign, lang), lang),
            &quantities(&Words::new(english, Lang::EN), Lang::EN),
        )
    }

    #[test]
    fn one_value_in_two_spellings_is_shared() {
        for (lang, foreign, english) in [
            (Lang::ZH, "约350万人", "some 3.5 million people"),
            (Lang::ZH, "1亿2000万元", "120 million yuan"),
            (Lang::ZH, "300万至500万", "3 to 5 million"),
            (Lang::ZH, "四十七本书", "47 books"),
            (Lang::ZH, "售价2499元", "RMB2,499"),
            (Lang::ZH, "三十多万人", "over 300,000 people"),
            (Lang::ZH, "12万3456辆", "123,456 cars"),
            (Lang::ZH, "2亿千瓦", "200 million kilowatts"),
            (Lang::ZH, "百分之二十", "20%"),
            (Lang::ZH, "２０１９年６月５日", "on 5 June 2019"),
            (Lang::ZH, "20世纪80年代", "the 1980s"),
            (Lang::DE, "2.750,25 Tonnen", "2,750.25 tonnes"),
            (Lang::DE, "1,2 Mrd. Euro", "€1.2bn"),
            (Lang::DE, "um 17.30 Uhr am 01.10.2018", "at 5:30 pm on October 1, 2018"),
            (Lang::FR, "12 500,5 litres à 14h30", "12,500.5 litres at 2:30 p.m."),
            (Lang::FR, "quatre-vingt-douze jours", "92 days"),
            (Lang::FR, "235 jours", "two hundred and thirty-five days"),
            (Lang::FR, "en 1984", "in nineteen eighty-four"),
            (Lang::ZH, "民國108年", "in 2019"),
            (Lang::ZH, "250万人", "two and a half million people"),
            (Lang::DE, "2½ Stunden", "2.5 hours"),
            (Lang::DE, "1 ¼ Tassen", "1.25 cups"),
            (Lang::DE, "jeder Vierte", "25 percent"),
            (Lang::ZH, "票价3块5", "3.50 yuan"),
            (Lang::ZH, "身高1米8", "180 cm tall"),
            (Lang::ZH, "等待48小時", "wait two days"),
            (Lang::ZH, "等了两个星期", "waited 14 days"),
            (Lang::ZH, "3万平方米", "3 hectares"),
            (Lang::FR, "dans quinze jours", "in 2 weeks"),
            (Lang::FR, "pendant 1h30", "for 90 minutes"),
        ] {
            let found = matched(lang, foreign, english);
            assert!(found.shared > 0 && found.unshared == 0 && !found.contradiction, "{english}: {found:?}");
        }
    }

    #[test]
    fn two_values_contradict_each_other() {
        for (lang, foreign, english) in [
            (Lang::ZH, "约350万人", "some 350 million people"),
            (Lang::ZH, "四十七本书", "74 books"),
            (Lang::ZH, "6月5日", "on July 5"),
            (Lang::DE, "4,8 % im Jahr 2010", "4.3% in 2010"),
            (Lang::FR, "en 1918", "in 2018"),
            (Lang::FR, "en 48 heures", "in 3 days"),
            (Lang::DE, "100 Tage", "104 days"),
            (Lang::DE, "2 kg", "2000 metres"),
            (Lang::FR, "30 °C", "86 °C"),
        ] {
            assert!(matched(lang, foreign, english).contradiction, "{english}");
        }
    }

    #[test]
    fn a_converted_or_missing_number_is_no_contradiction() {
        for (lang, foreign, english) in [
            (Lang::DE, "16 Kilometer", "10 miles"),
            (Lang::FR, "30 °C", "86 °F"),
            (Lang::DE, "um halb acht", "at 7:30"),
            (Lang::FR, "au prix du neuf", "priced like a 2020 model"),
            (Lang::ZH, "打8折", "20% off"),
            (Lang::FR, "en 2010", "that year"),
            (Lang::ZH, "他十分高兴，等了24小时", "he was very happy, and waited one day"),
        ] {
            assert!(!matched(lang, foreign, english).contradiction, "{english}");
        }
    }
}
