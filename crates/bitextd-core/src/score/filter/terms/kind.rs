//! The kinds of term, and the meanings that each can have.

use strum::{EnumCount, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, EnumCount, VariantArray)]
pub enum TermKind {
    Negation,
    Question,
    Weekday,
    Month,
    Language,
    Currency,
    Unit,
    Label,
    Adult,
}

impl TermKind {
    /// The names of the groups that a list of this kind may have. Each has the bit of its place.
    const fn group_names(self) -> &'static [&'static str] {
        match self {
            TermKind::Negation => &["denies", "may_deny"],
            TermKind::Question => &["asks", "requests"],
            TermKind::Weekday => &["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
            TermKind::Month => {
                &["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
            }
            TermKind::Language => &[
                "ar", "bg", "bn", "cs", "da", "de", "el", "en", "es", "fa", "fi", "fr", "he", "hi", "hu",
                "id", "it", "ja", "ko", "nl", "pl", "pt", "ro", "ru", "sv", "sw", "ta", "th", "tr", "uk",
                "ur", "vi", "zh",
            ],
            TermKind::Currency => &[
                "baht", "crown", "dollar", "dong", "euro", "forint", "franc", "hryvnia", "leu", "lev",
                "lira", "peso", "pound", "real", "rouble", "rupee", "rupiah", "shekel", "shilling", "won",
                "yen", "yuan", "zloty",
            ],
            TermKind::Unit => &[
                "second",
                "minute",
                "hour",
                "day",
                "week",
                "month",
                "year",
                "millimetre",
                "centimetre",
                "metre",
                "kilometre",
                "inch",
                "foot",
                "yard",
                "mile",
                "gram",
                "kilogram",
                "tonne",
                "ounce",
                "pound",
                "millilitre",
                "litre",
                "gallon",
                "celsius",
                "fahrenheit",
                "kilobyte",
                "megabyte",
                "gigabyte",
                "terabyte",
            ],
            TermKind::Label => &["translation", "reply", "namespace", "telephone"],
            TermKind::Adult => &["explicit", "suggestive", "sober"],
        }
    }

    /// The bit of the group with this name, if this kind has one.
    pub fn meaning(self, group_name: &str) -> Option<u64> {
        self.group_names().iter().position(|name| *name == group_name).map(|place| 1 << place)
    }
}
