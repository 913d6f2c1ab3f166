//! What Unicode says of a character, from a table.
//!
//! Outside ASCII the standard library searches for each answer, which took a tenth of the time of Russian or
//! Arabic. Each function here gives exactly what the method of its name gives.

use std::sync::OnceLock;

use unicode_script::{Script, UnicodeScript};

const PAGE_SIZE: usize = 256;

#[derive(Clone, Copy)]
struct Properties {
    lower_case: char,
    script: Script,
    is_alphabetic: bool,
    is_numeric: bool,
    is_uppercase: bool,
}

impl Properties {
    fn look_up(c: char) -> Self {
        Properties {
            lower_case: c.to_lowercase().next().unwrap_or(c),
            script: c.script(),
            is_alphabetic: c.is_alphabetic(),
            is_numeric: c.is_numeric(),
            is_uppercase: c.is_uppercase(),
        }
    }

    /// The table covers the first 65,536 characters, and a page of it is filled when it is first needed.
    #[inline]
    fn of(c: char) -> Self {
        static PAGES: [OnceLock<Box<[Properties; PAGE_SIZE]>>; 256] = [const { OnceLock::new() }; 256];
        let page_number = c as usize / PAGE_SIZE;
        let Some(page) = PAGES.get(page_number) else { return Properties::look_up(c) };
        let character_at =
            |offset| char::from_u32((page_number * PAGE_SIZE + offset) as u32).unwrap_or_default();
        let fill = || Box::new(std::array::from_fn(|offset| Properties::look_up(character_at(offset))));
        page.get_or_init(fill)[c as usize % PAGE_SIZE]
    }
}

#[inline]
pub fn is_alphabetic(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphabetic() } else { Properties::of(c).is_alphabetic }
}

#[inline]
pub fn is_numeric(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_digit() } else { Properties::of(c).is_numeric }
}

#[inline]
pub fn is_alphanumeric(c: char) -> bool {
    is_alphabetic(c) || is_numeric(c)
}

#[inline]
pub fn is_uppercase(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_uppercase() } else { Properties::of(c).is_uppercase }
}

/// The first character of the lower case, which for `İ` has two.
#[inline]
pub fn to_lowercase(c: char) -> char {
    Properties::of(c).lower_case
}

#[inline]
pub fn script(c: char) -> Script {
    Properties::of(c).script
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_the_search_on_every_character_and_past_its_end() {
        for c in '\0'..'\u{11000}' {
            let classes = [is_alphabetic(c), is_numeric(c), is_alphanumeric(c), is_uppercase(c)];
            assert_eq!(classes, [c.is_alphabetic(), c.is_numeric(), c.is_alphanumeric(), c.is_uppercase()]);
            assert_eq!((Some(to_lowercase(c)), script(c)), (c.to_lowercase().next(), c.script()));
        }
    }
}
