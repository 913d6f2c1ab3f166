//! Learns how a site spells the URLs of its versions, such as `/de/fische/…` for `/fish/…`, or `…-f.html` for
//! `…-e.html`, from the pairs that content has found.

use hashbrown::HashMap;

/// A pattern must have been seen in this many pairs.
const LEAST_SUPPORT: usize = 3;
const MAX_PATTERNS: usize = 32;

/// One part of a URL in place of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UrlPattern<'a> {
    Start { from: &'a str, to: &'a str },
    End { from: &'a str, to: &'a str },
}

impl UrlPattern<'_> {
    pub fn apply(&self, address: &str) -> Option<String> {
        match self {
            UrlPattern::Start { from, to } => Some(format!("{to}{}", address.strip_prefix(from)?)),
            UrlPattern::End { from, to } => Some(format!("{}{to}", address.strip_suffix(from)?)),
        }
    }
}

/// The commonest patterns that lead from the first URL of a pair to the second.
pub fn learn_patterns<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<UrlPattern<'a>> {
    let mut support: HashMap<UrlPattern, usize> = HashMap::new();
    for (first, second) in pairs {
        let shared_end = shared_bytes(first.chars().rev(), second.chars().rev());
        let from = &first[..first.len() - shared_end];
        *support.entry(UrlPattern::Start { from, to: &second[..second.len() - shared_end] }).or_default() +=
            1;
        let shared_start = shared_bytes(first.chars(), second.chars());
        let from = &first[shared_start..];
        *support.entry(UrlPattern::End { from, to: &second[shared_start..] }).or_default() += 1;
    }
    let mut patterns: Vec<_> = support.into_iter().filter(|(_, pairs)| *pairs >= LEAST_SUPPORT).collect();
    patterns.sort_by_key(|(pattern, pairs)| (std::cmp::Reverse(*pairs), *pattern));
    patterns.into_iter().take(MAX_PATTERNS).map(|(pattern, _)| pattern).collect()
}

/// How far two URLs agree, up to the last separator in that stretch.
fn shared_bytes(first: impl Iterator<Item = char>, second: impl Iterator<Item = char>) -> usize {
    let mut bytes = 0;
    let mut up_to_separator = 0;
    for (character, _) in first.zip(second).take_while(|(own, others)| own == others) {
        bytes += character.len_utf8();
        if !character.is_alphanumeric() {
            up_to_separator = bytes;
        }
    }
    up_to_separator
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_that_three_pairs_share_is_applied_to_a_fourth_page() {
        for (template, wanted) in [
            (["x.org/de/fische/#", "x.org/fish/#"], "x.org/fish/koi"),
            (["x.org/#-f.html", "x.org/#-e.html"], "x.org/koi-e.html"),
        ] {
            let pairs = ["pike", "carp", "eel"].map(|name| template.map(|url| url.replace('#', name)));
            let learnt = |count: usize| {
                learn_patterns(pairs[..count].iter().map(|[first, second]| (&**first, &**second)))
            };
            assert_eq!(learnt(2), []);
            let fourth = template[0].replace('#', "koi");
            assert_eq!(
                Vec::from_iter(learnt(3).iter().filter_map(|pattern| pattern.apply(&fourth))),
                [wanted]
            );
        }
    }
}
