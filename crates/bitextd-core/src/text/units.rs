//! Units of time and metric units, between which a translator may move: 48 hours are two days.

use std::sync::LazyLock;

use hashbrown::HashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Dimension {
    Time,
    Length,
    Area,
    Mass,
    Volume,
}

const DAY: f64 = 86_400.0;
const UNITS: [(Dimension, f64, &str); 21] = [
    (Dimension::Time, 1.0, "second seconds sekunde sekunden seconde secondes 秒"),
    (Dimension::Time, 60.0, "min minute minutes minuten 分钟"),
    (Dimension::Time, 3600.0, "h hour hours stunde stunden heure heures 小时"),
    (Dimension::Time, DAY, "day days tag tage tagen jour jours 天 日"),
    (Dimension::Time, 7.0 * DAY, "week weeks woche wochen semaine semaines 周 星期"),
    (Dimension::Time, 30.4 * DAY, "month months monat monate monaten mois 月"),
    (Dimension::Time, 365.0 * DAY, "year years jahr jahre jahren an ans année années 年 岁"),
    (Dimension::Time, 3650.0 * DAY, "decade decades jahrzehnte jahrzehnten décennies"),
    (Dimension::Time, 36_500.0 * DAY, "century centuries jahrhunderte jahrhunderten siècles 世纪"),
    (Dimension::Length, 1e-3, "mm millimeter millimeters millimetres millimètres 毫米"),
    (Dimension::Length, 1e-2, "cm centimeter centimeters centimetres zentimeter centimètres 厘米 公分"),
    (Dimension::Length, 1.0, "m meter meters metern metre metres mètre mètres 米"),
    (Dimension::Length, 1e3, "km kilometer kilometers kilometern kilometre kilometres kilomètres 公里 千米"),
    (Dimension::Area, 1.0, "m2 m² quadratmeter quadratmetern 平方米"),
    (Dimension::Area, 1e4, "ha hectare hectares hektar 公顷"),
    (Dimension::Area, 1e6, "km2 km² quadratkilometer quadratkilometern 平方公里"),
    (Dimension::Mass, 1.0, "g gram grams gramm grammes 克"),
    (Dimension::Mass, 1e3, "kg kilo kilos kilogram kilograms kilogramm kilogrammes 公斤 千克"),
    (Dimension::Mass, 1e6, "ton tons tonne tonnes tonnen 吨"),
    (Dimension::Volume, 1e-3, "ml milliliter milliliters millilitres 毫升"),
    (Dimension::Volume, 1.0, "l liter liters litern litre litres 升"),
];
/// French says fifteen days for two weeks, and four weeks pass for a month.
const ROUNDING: f64 = 0.09;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    dimension: Dimension,
    size: f64,
}

impl Unit {
    pub fn named(folded: &str) -> Option<Unit> {
        static NAMES: LazyLock<HashMap<&str, Unit>> = LazyLock::new(|| {
            let names = |&(dimension, size, names): &(_, _, &'static str)| {
                names.split(' ').map(move |name| (name, Unit { dimension, size }))
            };
            UNITS.iter().flat_map(names).collect()
        });
        NAMES.get(folded).copied()
    }

    /// The unit that folded Chinese text starts with, after any scale and classifier.
    pub fn leading(text: &str) -> Option<Unit> {
        let text = text.trim_start_matches([' ', '多', '余', '万', '亿', '个']);
        let mut ends = text.char_indices().take(4).map(|(at, c)| at + c.len_utf8());
        ends.find_map(|end| Unit::named(&text[..end]).filter(|_| !text.starts_with(|c: char| c.is_ascii())))
    }

    /// Whether `value` of this unit is about `other_value` of a different one.
    pub fn converts(self, value: f64, other: Unit, other_value: f64) -> bool {
        let (own, others) = (value * self.size, other_value * other.size);
        self.dimension == other.dimension
            && self != other
            && (own - others).abs() <= ROUNDING * own.max(others)
    }
}
