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
    let discounts_differ = have_different_discounts(first, second);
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
        contradiction: discounts_differ
            || (!may_be_converted && (both_differ_in_digits || is_one_against_one)),
    }
}

/// `75折` and "75% off" have the same number, and are not the same discount.
fn have_different_discounts(first: &[Quantity], second: &[Quantity]) -> bool {
    let discounts = |side: &[Quantity]| Vec::from_iter(side.iter().filter_map(|quantity| quantity.discount));
    let [first, second] = [discounts(first), discounts(second)];
    !first.is_empty() && !second.is_empty() && !first.iter().any(|discount| second.contains(discount))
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

    /// A time of day does not count, since it has too many ways to be said: 7:30 is `halb acht`. Nor do digits
    /// in a language whose number words are not known, since one of those may be what the other side says.
    fn has_one_plain_unshared(&self) -> bool {
        matches!(self.unshared[..], [quantity] if !quantity.is_clock_time && !quantity.is_in_unknown_language)
    }

    fn has_unshared_measure(&self) -> bool {
        self.unshared.iter().any(|quantity| quantity.is_in_customary_measure)
    }
}

/// Whether `side` states the quantity: as a whole, as a short year, in another unit, or part by part.
fn is_stated(quantity: &Quantity, side: &[Quantity]) -> bool {
    let is_likeliest_value =
        |value: &f64| side.iter().any(|other| other.values[0] == *value && !other.may_be_year_of_era);
    let may_be_short_year = !quantity.may_be_year_of_era;
    let mut parts = quantity.parts.iter().filter(|part| **part != 0.0).peekable();
    quantity.values.iter().any(|value| has_value(side, *value, quantity.tolerance, may_be_short_year))
        || quantity.short_years.first().is_some_and(is_likeliest_value)
        || side.iter().any(|other| is_same_in_another_unit(quantity, other))
        || (parts.peek().is_some() && parts.all(|part| has_value(side, *part, 0.0, may_be_short_year)))
}

/// Whether any reading of any number of `side` is within the tolerance of `value`.
fn has_value(side: &[Quantity], value: f64, tolerance: f64, may_be_short_year: bool) -> bool {
    side.iter().any(|quantity| {
        let tolerance = tolerance.max(quantity.tolerance).max(1e-12 * value.abs());
        let short_years = quantity.short_years.iter().filter(|_| may_be_short_year);
        let mut readings = quantity.values.iter().chain(&quantity.parts).chain(short_years);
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

    #[test]
    fn each_language_states_values_in_its_own_way() {
        for (code, foreign, same, other) in [
            ("ar", "نحو ٢٫٥ مليون نسمة", "2.5 million people", "2.5 billion people"),
            ("ar", "عام 1440", "in 2019", "in 2012"),
            ("ar", "وثلاثة كتب و15 قلما", "3 books and 15 pens", "3 books and 16 pens"),
            ("bg", "4 млрд. лева", "4 billion leva", "4 million leva"),
            ("bn", "৩ কোটি মানুষ", "30 million people", "3 million people"),
            ("cs", "7 miliard korun", "7 billion crowns", "7 million crowns"),
            ("da", "fireogtyve huse", "24 houses", "84 houses"),
            ("el", "6 εκατομμύρια ευρώ", "6 million euros", "6,000 euros"),
            ("es", "3 mil millones", "3 billion", "3 million"),
            ("fa", "۱۵ خرداد ۱۳۹۰", "in 2011", "in 2014"),
            ("fa", "۲/۵ میلیون", "2.5 million", "3.5 million"),
            ("fi", "12 miljoonan euron", "12 million euros", "12 billion euros"),
            ("he", "כ-4 מיליארד ב2019", "4 billion in 2019", "4 billion in 2018"),
            ("hi", "1 करोड़ 20 लाख 5 हज़ार", "12,005,000", "1,205,000"),
            ("hi", "१२,३४,५६७.५ रुपये", "1,234,567.5 rupees", "1,234,568 rupees"),
            ("hu", "9 millióan", "9 million", "9 billion"),
            ("id", "dua puluh lima orang", "25 people", "17 people"),
            ("it", "ventitré anni", "23 years", "32 years"),
            ("ja", "1兆2000億円", "1.2 trillion yen", "1.2 billion yen"),
            ("ja", "平成15年", "in 2003", "in 2015"),
            ("ja", "令和元年に１，２００人", "1,200 people in 2019", "1,300 people in 2019"),
            ("ko", "1억2천500만 원", "125 million won", "12 million won"),
            ("nl", "tweeëntwintig dagen", "22 days", "20 days"),
            ("pl", "30 tys. osób", "30,000 people", "30 million people"),
            ("pt", "2 bilhões", "2 billion", "2 million"),
            ("ro", "20 de milioane", "20 million", "20,000"),
            ("ru", "в XIX веке, 5 тысяч", "19th century, 5,000", "19th century, 500"),
            ("sv", "8 miljarder", "8 billion", "8 million"),
            ("sw", "watu milioni 3", "3 million people", "3,000 people"),
            ("sw", "saa 3 asubuhi", "at 9 am", "at 7 am"),
            ("ta", "5 லட்சம் பேர்", "500,000 people", "5 million people"),
            ("th", "พ.ศ. ๒๕๑๐", "in 1967", "in 1968"),
            ("th", "2 พันล้านบาท", "2 billion baht", "2 million baht"),
            ("tr", "40 bin kişi", "40,000 people", "40 million people"),
            ("uk", "3 мільйонів", "3 million", "3 billion"),
            ("ur", "۲ ارب روپے", "2 billion rupees", "2 million rupees"),
            ("vi", "2 nghìn tỷ đồng", "2 trillion dong", "2 billion dong"),
            ("ja", "1年半で3回", "3 times in 18 months", "3 times in 30 months"),
            ("da", "kl. 4.30", "at 0430", "at 0540"),
            ("ur", "4$ ملین", "$4 million", "$4 billion"),
            ("zh", "打75折", "25% off", "75% off"),
            // Lithuanian has no number words, so any word after digits may be a scale.
            ("lt", "40 milijonų eurų", "40 million euros", "50 million euros"),
        ] {
            let lang = code.parse().unwrap();
            let found = matched(lang, foreign, same);
            assert!(found.shared > 0 && found.unshared == 0 && !found.contradiction, "{foreign}: {found:?}");
            assert!(matched(lang, foreign, other).contradiction, "{foreign} is not {other}");
        }
    }

    #[test]
    fn a_word_is_not_held_against_digits_in_a_language_without_number_words() {
        assert!(
            !matched("lt".parse().unwrap(), "trys vaikai, 2 vieta", "three children, runner-up")
                .contradiction
        );
    }
}
