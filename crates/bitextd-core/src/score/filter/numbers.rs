//! Compares the numbers of two sides by value.

use crate::text::{Certainty, Quantity};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NumberMatch {
    /// How many numbers, of both sides, the other side states too.
    pub shared: u32,
    /// How many numbers in digits, of both sides, the other side lacks.
    pub unshared: u32,
    /// Whether each side states a number that the other lacks, and nothing explains it.
    pub contradiction: bool,
}

pub fn compare(first: &[Quantity], second: &[Quantity]) -> NumberMatch {
    let [first, second] = [SideComparison::new(first, second), SideComparison::new(second, first)];
    let unshared = first.unshared_in_digits() + second.unshared_in_digits();
    let both_differ_in_digits = first.unshared_in_digits() > 0 && second.unshared_in_digits() > 0;
    // A number in words counts only where it stands alone against one in digits.
    let is_one_against_one =
        first.has_one_plain_unshared() && second.has_one_plain_unshared() && unshared == 1;
    let may_be_converted = first.has_unshared_measure() != second.has_unshared_measure();
    NumberMatch {
        shared: first.shared + second.shared,
        unshared,
        contradiction: !may_be_converted && (both_differ_in_digits || is_one_against_one),
    }
}

/// How the numbers of one side fare on the other side. Doubtful ones are not counted.
struct SideComparison<'a> {
    shared: u32,
    unshared: Vec<&'a Quantity>,
}

impl<'a> SideComparison<'a> {
    fn new(quantities: &'a [Quantity], other_side: &[Quantity]) -> Self {
        let mut comparison = SideComparison { shared: 0, unshared: Vec::new() };
        for quantity in quantities.iter().filter(|quantity| quantity.certainty > Certainty::Doubtful) {
            if is_stated(quantity, other_side) {
                comparison.shared += 1;
            } else {
                comparison.unshared.push(quantity);
            }
        }
        comparison
    }

    fn unshared_in_digits(&self) -> u32 {
        self.unshared.iter().filter(|quantity| quantity.certainty == Certainty::InDigits).count() as u32
    }

    /// A time of day does not count, since it has too many ways to be said: 7:30 is `halb acht`.
    fn has_one_plain_unshared(&self) -> bool {
        matches!(self.unshared[..], [quantity] if !quantity.is_clock_time)
    }

    fn has_unshared_measure(&self) -> bool {
        self.unshared.iter().any(|quantity| quantity.is_in_customary_measure)
    }
}

/// Whether `side` states the quantity: as a whole, as a short year, in another unit, or part by part.
fn is_stated(quantity: &Quantity, side: &[Quantity]) -> bool {
    let is_likeliest_value = |value: &f64| side.iter().any(|other| other.values[0] == *value);
    let mut parts = quantity.parts.iter().filter(|part| **part != 0.0).peekable();
    quantity.values.iter().any(|value| has_value(side, *value, quantity.tolerance))
        || quantity.short_years.first().is_some_and(is_likeliest_value)
        || side.iter().any(|other| is_same_in_another_unit(quantity, other))
        || (parts.peek().is_some() && parts.all(|part| has_value(side, *part, 0.0)))
}

/// Whether any reading of any number of `side` is within the tolerance of `value`.
fn has_value(side: &[Quantity], value: f64, tolerance: f64) -> bool {
    side.iter().any(|quantity| {
        let tolerance = tolerance.max(quantity.tolerance).max(1e-12 * value.abs());
        let mut readings = quantity.values.iter().chain(&quantity.parts).chain(&quantity.short_years);
        readings.any(|reading| (value - reading).abs() <= tolerance)
    })
}

fn is_same_in_another_unit(quantity: &Quantity, other: &Quantity) -> bool {
    let Some((unit, other_unit)) = quantity.unit.zip(other.unit) else { return false };
    quantity
        .values
        .iter()
        .any(|value| other.values.iter().any(|other_value| unit.converts(*value, other_unit, *other_value)))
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
