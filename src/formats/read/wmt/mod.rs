//! The test sets of WMT: a file of SGML for each language, or since 2021 one file of XML for all.

mod dataset;
mod sgml;

pub use self::dataset::read_xml;
pub use self::sgml::{is_segment_markup, is_sgml, read_sgml, segments};
