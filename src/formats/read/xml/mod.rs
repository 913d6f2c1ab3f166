//! What the formats in XML share: a file is cut into units, and each is parsed on its own.

mod breaks;
mod elements;
mod inline;
mod units;

pub use self::elements::{MAX_UNIT_PARTS, attribute, attribute_in, parse_unit, root_name};
pub use self::inline::{InlineText, OriginalCodes, element_text};
pub use self::units::{Markup, Units};
