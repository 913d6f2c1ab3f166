//! Compares pages by what they say, against the background of their site.

use super::term_index::{TermCounts, TermIndex, TermVector, best_of};
use crate::models::vectors::{DIMENSIONS, Vector};
use crate::pages::signature::Signature;

/// The mean meaning of a few pages is mostly their own. It leans towards its prior as if this many more had that.
const PRIOR_PAGES: f32 = 4.0;
/// Meanings are compared one by one, so only a language with at most this many pages is searched by them.
const MOST_PAGES_SEARCHED_BY_MEANING: usize = 2000;
const INFLATION_OF_ONE_PAGE: f32 = 0.36;
const WIDTH_OF_FULL_INFLATION: f32 = 3000.0;
const PROPOSALS_BY_TERMS: usize = 6;
const PROPOSALS_BY_MEANING: usize = 2;

type Meaning = [f32; DIMENSIONS];

/// The pages of the language in which partners are sought.
pub struct Targets<'a> {
    index: TermIndex<'a>,
    centre: Meaning,
    meanings: Vec<Vector>,
}

/// What the pages that seek partners have in common, and what so tells none from another.
pub struct Background {
    counts: TermCounts,
    centre: Meaning,
}

/// A page that seeks a partner.
pub struct Query<'a> {
    terms: TermVector<'a>,
    meaning: Vector,
}

impl<'a> Targets<'a> {
    pub fn new(pages: &[&'a Signature]) -> Self {
        let centre = centre_of(pages, [0.0; DIMENSIONS]);
        let meanings = pages.iter().map(|page| centred(page, &centre)).collect();
        Targets { index: TermIndex::new(pages), centre, meanings }
    }

    pub fn background_of(&self, seekers: &[&Signature]) -> Background {
        Background { counts: TermCounts::of(seekers), centre: centre_of(seekers, self.centre) }
    }

    pub fn query<'q>(&self, page: &'q Signature, background: &Background) -> Query<'q> {
        let share_of = |term| self.index.share_with(term).max(background.counts.share_of_others(term));
        Query { terms: TermVector::new(page, share_of), meaning: centred(page, &background.centre) }
    }

    /// The places of the few pages that are most like the query. One may come twice.
    pub fn propose(&mut self, query: &Query) -> Vec<usize> {
        let mut proposed = self.index.search(&query.terms, PROPOSALS_BY_TERMS);
        if self.meanings.len() <= MOST_PAGES_SEARCHED_BY_MEANING {
            let mut cosines = vec![0.0; self.meanings.len()];
            query.meaning.cosines(&self.meanings, &mut cosines);
            proposed.extend(best_of(cosines.into_iter().enumerate().collect(), PROPOSALS_BY_MEANING));
        }
        proposed
    }

    /// How much more alike any two pages seem than they would in a large site. A few pages cannot show which
    /// terms and meanings are merely the site's, and the longer they are, the more of those they have.
    pub fn inflation(&self, width: f32) -> f32 {
        INFLATION_OF_ONE_PAGE * (width / WIDTH_OF_FULL_INFLATION).min(1.0)
            / (self.meanings.len() as f32).powf(0.75)
    }

    pub fn term_cosine(&self, query: &Query, target: usize) -> f32 {
        query.terms.cosine(&self.index.vectors[target])
    }

    pub fn meaning_cosine(&self, query: &Query, target: usize) -> f32 {
        let mut cosine = [0.0];
        query.meaning.cosines(&self.meanings[target..=target], &mut cosine);
        cosine[0]
    }
}

fn centre_of(pages: &[&Signature], prior: Meaning) -> Meaning {
    let mut sum = prior.map(|value| PRIOR_PAGES * value);
    for page in pages {
        for (total, value) in sum.iter_mut().zip(&page.meaning) {
            *total += f32::from(*value);
        }
    }
    sum.map(|total| total / (pages.len() as f32 + PRIOR_PAGES))
}

fn centred(page: &Signature, centre: &Meaning) -> Vector {
    let mut difference = [0.0; DIMENSIONS];
    for ((difference, value), centre) in difference.iter_mut().zip(&page.meaning).zip(centre) {
        *difference = f32::from(*value) - centre;
    }
    Vector::quantise(&difference)
}
