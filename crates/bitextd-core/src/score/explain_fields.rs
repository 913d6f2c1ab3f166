//! Fills in the fields of `output.explain`: the values behind Γ, the score and the weight.

use super::filter::Analysis;
use super::filter::features::{self, Features};
use super::phrase::spelled_phrase_pairs;
use crate::record::Pair;
use crate::text::Words;

/// Adds all that the classifier was given, by name.
pub fn add_features(pair: &mut Pair, features: &Features, bead_confidence: Option<f32>) {
    let named_features = features::NAMES.iter().cloned().zip(*features);
    let named_confidence = bead_confidence.map(|confidence| ("bead_confidence".into(), confidence));
    pair.features = Some(named_features.chain(named_confidence).collect());
}

/// Adds tokens, trees, links and phrase pairs. They come in the order of the language pair, and are
/// turned to the direction of the record.
pub fn add_analysis(pair: &mut Pair, sides: [&Words; 2], analysis: &Analysis, phrase_length: usize) {
    let langs = pair.langs();
    let src_lang = pair.src_lang;
    let [first_tokens, second_tokens] = sides.map(|side| Some(side.surfaces().map(String::from).collect()));
    (pair.src_tokens, pair.tgt_tokens) = langs.order(src_lang, first_tokens, second_tokens);
    if let Some([first, second]) = &analysis.trees {
        (pair.src_heads, pair.tgt_heads) =
            langs.order(src_lang, Some(first.heads.clone()), Some(second.heads.clone()));
    }

    let links = &analysis.linking.links;
    let mut turned_links: Vec<_> = links.iter().map(|(i, j)| langs.order(src_lang, *i, *j)).collect();
    turned_links.sort_unstable();
    pair.links = Some(turned_links);

    let phrases = spelled_phrase_pairs(sides[0], sides[1], links, phrase_length);
    pair.phrases =
        Some(phrases.into_iter().map(|(first, second)| langs.order(src_lang, first, second)).collect());
}
