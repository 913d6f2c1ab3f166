//! Which pages have a term, and how much a term tells within one site.

use std::ops::Range;

use hashbrown::HashMap;

use crate::pages::signature::Signature;

/// A search reads this many entries, rarest terms first. So a template's terms cost nothing.
const ENTRIES_PER_SEARCH: usize = 4000;

/// For each term, the number of pages that have it.
pub struct TermCounts {
    counts: HashMap<u32, u32>,
    pages: usize,
}

impl TermCounts {
    pub fn of(pages: &[&Signature]) -> TermCounts {
        let mut counts = HashMap::new();
        for term in pages.iter().flat_map(|page| &page.terms) {
            *counts.entry(*term).or_default() += 1;
        }
        TermCounts { counts, pages: pages.len() }
    }

    /// The share of the other pages that have a term of one of them. It leans to 0 in a small site.
    pub fn share_of_others(&self, term: u32) -> f32 {
        self.counts.get(&term).map_or(0, |count| count - 1) as f32 / (self.pages + 2) as f32
    }
}

/// The weights of a page's terms within its site, at length 1.
pub struct TermVector<'a> {
    terms: &'a [u32],
    weights: Vec<f32>,
}

impl<'a> TermVector<'a> {
    /// `share_of` gives the share of pages that have a term.
    pub fn new(page: &'a Signature, share_of: impl Fn(u32) -> f32) -> Self {
        let weigh = |(term, weight): (&u32, &u8)| f32::from(*weight) * -share_of(*term).ln();
        let mut weights: Vec<f32> = page.terms.iter().zip(&page.term_weights).map(weigh).collect();
        let length = weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
        weights.iter_mut().for_each(|weight| *weight /= length);
        TermVector { terms: &page.terms, weights }
    }

    pub fn cosine(&self, other: &TermVector) -> f32 {
        let mut sum = 0.0;
        let mut own = 0;
        let mut others = 0;
        while own < self.terms.len() && others < other.terms.len() {
            let order = self.terms[own].cmp(&other.terms[others]);
            if order.is_eq() {
                sum += self.weights[own] * other.weights[others];
            }
            own += usize::from(order.is_le());
            others += usize::from(order.is_ge());
        }
        sum
    }
}

/// The pages of one language, by their terms. A page is known by its place among them.
pub struct TermIndex<'a> {
    pub vectors: Vec<TermVector<'a>>,
    /// Where each term's entries lie.
    ranges: HashMap<u32, Range<u32>>,
    /// Each entry is a page, and the term's weight in it.
    entries: Vec<(u32, f32)>,
    /// The sums of a search, which are all 0 between searches.
    sums: Vec<f32>,
}

impl<'a> TermIndex<'a> {
    pub fn new(pages: &[&'a Signature]) -> Self {
        let counts = TermCounts::of(pages).counts;
        let share_of = |term| counts[&term] as f32 / (pages.len() + 2) as f32;
        let vectors: Vec<TermVector> = pages.iter().map(|page| TermVector::new(page, share_of)).collect();
        let mut ranges = HashMap::with_capacity(counts.len());
        let mut start = 0;
        for (term, count) in counts {
            ranges.insert(term, start..start);
            start += count;
        }
        let mut entries = vec![(0, 0.0); start as usize];
        for (page, vector) in vectors.iter().enumerate() {
            for (term, weight) in vector.terms.iter().zip(&vector.weights) {
                let range = ranges.get_mut(term).expect("every term was counted");
                entries[range.end as usize] = (page as u32, *weight);
                range.end += 1;
            }
        }
        TermIndex { vectors, ranges, entries, sums: vec![0.0; pages.len()] }
    }

    /// The share of these pages that have the term. One that none has counts as if one had it.
    pub fn share_with(&self, term: u32) -> f32 {
        self.ranges.get(&term).map_or(1, |range| range.len()) as f32 / (self.vectors.len() + 2) as f32
    }

    /// Up to `count` pages that share the most with `query`, as far as its rarest terms tell.
    pub fn search(&mut self, query: &TermVector, count: usize) -> Vec<usize> {
        let known = |(term, weight): (&u32, &f32)| Some((self.ranges.get(term)?.clone(), *weight));
        let mut terms: Vec<(Range<u32>, f32)> =
            query.terms.iter().zip(&query.weights).filter_map(known).collect();
        terms.sort_by_key(|(range, _)| range.len());
        let mut found = Vec::new();
        let mut entries_left = ENTRIES_PER_SEARCH;
        for (range, query_weight) in terms {
            let Some(left) = entries_left.checked_sub(range.len()) else { break };
            entries_left = left;
            for &(page, weight) in &self.entries[range.start as usize..range.end as usize] {
                let sum = &mut self.sums[page as usize];
                if *sum == 0.0 {
                    found.push((page as usize, 0.0));
                }
                *sum += (query_weight * weight).max(f32::MIN_POSITIVE);
            }
        }
        for (page, sum) in &mut found {
            *sum = std::mem::take(&mut self.sums[*page]);
        }
        best_of(found, count)
    }
}

/// The pages with the highest scores, best first.
pub fn best_of(mut scored: Vec<(usize, f32)>, count: usize) -> Vec<usize> {
    let best_first = |a: &(usize, f32), b: &(usize, f32)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if scored.len() > count {
        scored.select_nth_unstable_by(count, best_first);
        scored.truncate(count);
    }
    scored.sort_unstable_by(best_first);
    scored.into_iter().map(|(page, _)| page).collect()
}
