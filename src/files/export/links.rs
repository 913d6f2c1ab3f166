//! Which languages put spaces between words.

use crate::lang::Lang;

pub fn is_spaced(lang: Lang) -> bool {
    !lang.uses_han() && !matches!(lang.as_str(), "th" | "lo" | "km" | "my" | "bo")
}
