//! The cheap first pass, which decides where the full search looks.

use super::band::Band;
use super::document::DocumentPair;
use super::settings::Settings;
use super::style::TranslationStyle;
use super::{anchors, cooccurrence, sketch};

/// Where the path is to be looked for, and what the first pass found on the way.
pub struct SearchSpace {
    pub band: Band,
    pub style: TranslationStyle,
    pub anchors: Vec<(usize, usize)>,
}

/// Finds the band that the path lies in, and learns what the documents tell of their own words.
pub fn narrow_search(documents: &mut DocumentPair, settings: &Settings) -> SearchSpace {
    let anchors = if settings.anchors { anchors::find(documents) } else { Vec::new() };
    let path = sketch::sketch_path(documents, &anchors);
    let style = TranslationStyle::measure(documents, &path);
    cooccurrence::learn_partners(documents, &path);
    SearchSpace { band: Band::around(&path, &anchors), style, anchors }
}
