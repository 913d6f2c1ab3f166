//! Measures a parser on a treebank.

use super::treebank::{GoldSentence, TreebankSentence};
use crate::models::syntax::parser::Parser;

/// A line for each cut, with the shares of all words, punctuation included, that get the right tag and
/// the right head.
pub fn report(parser: &Parser, examples: &[TreebankSentence]) -> String {
    let given = shares(parser, examples.iter().map(|example| &example.given));
    let recut = shares(parser, examples.iter().map(|example| &example.recut));
    format!("{lang}: {given} treebank words\n{lang}: {recut} bitextd tokens\n", lang = parser.lang())
}

fn shares<'a>(parser: &Parser, sentences: impl Iterator<Item = &'a GoldSentence>) -> String {
    let mut words = 0;
    let mut right_tags = 0;
    let mut right_heads = 0;
    for gold in sentences {
        let tree = parser.parse(&gold.words());
        words += gold.heads.len();
        right_tags += tree.tags.iter().zip(&gold.tags).filter(|(found, right)| found == right).count();
        right_heads += tree.heads.iter().zip(&gold.heads).filter(|(found, right)| found == right).count();
    }
    format!(
        "UPOS {:.4}, UAS {:.4} on {words}",
        right_tags as f64 / words as f64,
        right_heads as f64 / words as f64
    )
}
