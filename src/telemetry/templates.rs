//! Groups a site's pairs that were dropped as `template`, so that a page can show each template once.
//!
//! A result does not say which template it belongs to, so the groups are found from the text. They are only
//! for showing, and decide nothing.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::sample_pair::{SamplePair, SampleSide};

const MAX_TEMPLATES: usize = 8;
/// Beside names and numbers, two sentences of a template differ in one run of at most this many words.
const MAX_SLOT_WORDS: usize = 3;
/// What stands in a skeleton for a run of names and numbers.
const MASK: u64 = 0;

#[derive(Clone, Debug)]
pub struct Template {
    /// The first pair that was met.
    example: Arc<SamplePair>,
    skeleton: Vec<u64>,
    /// For each word of the example, whether some later pair has lacked it.
    is_slot: Vec<bool>,
    /// Its pairs since it took its place. It may have had more before.
    pub pairs: u64,
    /// As in Misra and Gries' count of frequent items, it loses its place when this is used up.
    credit: u64,
}

impl Template {
    pub fn side(&self) -> &SampleSide {
        framed_side(&self.example)
    }

    /// Each word of an example, and whether it differs from pair to pair.
    pub fn words(&self) -> impl Iterator<Item = (&str, bool)> {
        self.side().text.split_whitespace().zip(self.is_slot.iter().copied())
    }

    pub(super) fn bytes(&self) -> usize {
        self.example.bytes() + size_of_val(&*self.skeleton) + self.is_slot.len()
    }

    fn fits(&self, skeleton: &[u64]) -> bool {
        let own = &self.skeleton;
        let start = own.iter().zip(skeleton).take_while(|(a, b)| a == b).count();
        let from_the_end = own[start..].iter().rev().zip(skeleton[start..].iter().rev());
        let shared = start + from_the_end.take_while(|(a, b)| a == b).count();
        let slot_words = own.len().max(skeleton.len()) - shared;
        slot_words <= MAX_SLOT_WORDS && shared > slot_words
    }

    fn add(&mut self, text: &str) {
        self.pairs += 1;
        self.credit += 1;
        let mut words: Vec<&str> = text.split_whitespace().collect();
        words.sort_unstable();
        let own_words = framed_side(&self.example).text.split_whitespace();
        for (is_slot, word) in self.is_slot.iter_mut().zip(own_words) {
            *is_slot |= words.binary_search(&word).is_err();
        }
    }
}

/// The most frequent templates of one site.
#[derive(Clone, Debug, Default)]
pub struct Templates(Vec<Template>);

impl Templates {
    /// Gives the bytes that it has newly taken.
    pub(super) fn add(&mut self, sample: &Arc<SamplePair>) -> usize {
        let text = &framed_side(sample).text;
        let skeleton = skeleton_of(text);
        if let Some(template) = self.0.iter_mut().find(|template| template.fits(&skeleton)) {
            template.add(text);
            return 0;
        }
        if self.0.len() == MAX_TEMPLATES {
            self.0.iter_mut().for_each(|template| template.credit -= 1);
            self.0.retain(|template| template.credit > 0);
            return 0;
        }
        let is_slot = vec![false; text.split_whitespace().count()];
        let template = Template { example: sample.clone(), skeleton, is_slot, pairs: 1, credit: 1 };
        let bytes = template.bytes();
        self.0.push(template);
        bytes
    }

    pub fn largest_first(&self) -> Vec<&Template> {
        let mut templates = Vec::from_iter(&self.0);
        templates.sort_by_key(|template| std::cmp::Reverse(template.pairs));
        templates
    }
}

/// The English side, or else the one with more spaces between its words.
fn framed_side(sample: &SamplePair) -> &SampleSide {
    let [src, tgt] = &sample.sides;
    std::cmp::max_by_key(src, tgt, |side| (side.tag.lang.is_english(), side.tag.lang.is_spaced()))
}

fn skeleton_of(text: &str) -> Vec<u64> {
    let key_of = |(place, word): (usize, &str)| {
        let word = word.trim_matches(|character: char| !character.is_alphanumeric());
        let is_name = place > 0 && word.starts_with(char::is_uppercase);
        if is_name || word.contains(char::is_numeric) { MASK } else { xxh3_64(word.as_bytes()) }
    };
    let mut skeleton: Vec<u64> = text.split_whitespace().enumerate().map(key_of).collect();
    skeleton.dedup_by(|a, b| *a == MASK && *b == MASK);
    skeleton
}

#[cfg(test)]
mod tests {
    use bitextd_core::language::Lang;
    use bitextd_core::record::Pair;

    use super::*;

    #[test]
    fn frequent_templates_outlast_rare_ones_and_show_their_slots() {
        let mut templates = Templates::default();
        let mut add = |english: String| {
            let pair = Pair::new("d".into(), Lang::EN, Lang::DE, english, "Satz".into());
            templates.add(&Arc::new(SamplePair::of(&pair)));
        };
        for n in 0..60 {
            add(format!("Cheap flights to {} from {n} euros", ["Oslo", "New York", "Rio de Janeiro"][n % 3]));
            if n % 2 == 0 {
                add(format!("This {} fish lives in the lakes", ["red", "blue", "very small"][n % 3]));
            }
            add(vec!["a".repeat(n + 1); 5].join(" "));
        }
        let shown = |template: &&Template| {
            let words = template.words().map(|(word, is_slot)| if is_slot { "_" } else { word });
            (Vec::from_iter(words).join(" "), template.pairs)
        };
        let shown: Vec<_> = templates.largest_first().iter().map(shown).collect();
        assert!(shown.len() <= MAX_TEMPLATES);
        assert_eq!(shown[0], ("Cheap flights to _ from _ euros".into(), 60));
        assert_eq!(shown[1], ("This _ fish lives in the lakes".into(), 30));
    }
}
