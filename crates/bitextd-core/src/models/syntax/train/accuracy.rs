//! Measures a parser on a treebank.

use super::treebank::{Example, Gold};
use crate::models::syntax::Parser;

/// A line for each cut, with the shares of all words, punctuation included, that get the right tag and
/// the right head.
pub fn report(parser: &Parser, examples: &[Example]) -> String {
    let given = shares(parser, examples.iter().map(|example| &example.given));
    let recut = shares(parser, examples.iter().map(|example| &example.recut));
    format!("{lang}: {given} treebank words\n{lang}: {recut} bitextd tokens\n", lang = parser.lang())
}

fn shares<'a>(parser: &Parser, sentences: impl Iterator<Item = &'a Gold>) -> String {
    let (mut words, mut tags, mut heads) = (0, 0, 0);
    for gold in sentences {
        let tree = parser.parse(&gold.words());
        words += gold.heads.len();
        tags += tree.tags.iter().zip(&gold.tags).filter(|(found, right)| found == right).count();
        heads += tree.heads.iter().zip(&gold.heads).filter(|(found, right)| found == right).count();
    }
    format!("UPOS {:.4}, UAS {:.4} on {words}", tags as f64 / words as f64, heads as f64 / words as f64)
}
