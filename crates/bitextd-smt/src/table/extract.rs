//! The phrase pairs of one sentence pair, as Moses extracts them, and what each adds to the table.

use std::ops::Range;

use bitextd_core::score::phrase::each_phrase_pair;

use super::adaptation::{Adaptation, Surroundings};
use super::lexical::Lexical;
use super::{Counts, LONGEST, Tally};
use crate::corpus::{Example, Linked};

/// Calls `found` with the source and the target span of every phrase pair that is consistent with
/// the links. Unlike those of the graph, they may start and end with unlinked words.
pub fn each_occurrence(pair: &Linked, mut found: impl FnMut(Range<usize>, Range<usize>)) {
    let mut is_free = [vec![true; pair.source.len()], vec![true; pair.target.len()]];
    for (i, j) in &pair.links {
        (is_free[0][usize::from(*i)], is_free[1][usize::from(*j)]) = (false, false);
    }
    each_phrase_pair(&pair.links, LONGEST, |source, target| {
        let targets = widened(target, &is_free[1]);
        for source in widened(source, &is_free[0]) {
            targets.clone().for_each(|target| found(source.clone(), target));
        }
    });
}

fn widened(span: Range<usize>, is_free: &[bool]) -> impl Iterator<Item = Range<usize>> + Clone {
    let room = LONGEST - span.len();
    let before = is_free[..span.start].iter().rev().take(room).take_while(|is| **is).count();
    let after = is_free[span.end..].iter().take(room).take_while(|is| **is).count();
    (span.start - before..=span.start).flat_map(move |start| {
        (span.end..=(span.end + after).min(start + LONGEST)).map(move |end| start..end)
    })
}

/// A sentence pair with all that its occurrences are measured by.
pub struct Measured<'a> {
    example: Example<'a>,
    lexical: [Vec<f32>; 2],
    /// Where the links of each source word start in the pair's list.
    first_links: Vec<usize>,
    retrieved: Option<(&'a Adaptation, Surroundings)>,
}

impl<'a> Measured<'a> {
    pub fn new(example: Example<'a>, lexical: &Lexical, adaptation: Option<&'a Adaptation>) -> Self {
        let Linked { source, links, .. } = example.pair;
        Measured {
            example,
            lexical: lexical.of_words(example.pair),
            first_links: (0..=source.len())
                .map(|n| links.partition_point(|(i, _)| usize::from(*i) < n))
                .collect(),
            retrieved: adaptation
                .and_then(|adaptation| Some((adaptation, adaptation.surroundings(example)?))),
        }
    }

    pub fn tally(&self, source: Range<usize>, target: Range<usize>) -> Tally {
        let lexical = [&self.lexical[0][source.clone()], &self.lexical[1][target.clone()]];
        let lexical = lexical.map(|words| words.iter().sum::<f32>());
        let bit = |(i, j): (usize, usize)| 1 << (LONGEST * (i - source.start) + j - target.start);
        let contexts =
            self.retrieved.as_ref().map(|(adaptation, around)| adaptation.shares(around, source.clone()));
        Tally {
            counts: Counts {
                plain: 1,
                weighted: self.example.weight.into(),
                contexts: contexts.unwrap_or_default(),
            },
            lexical,
            links: self.links_of(source.clone()).map(bit).sum(),
            merit: lexical[0] + lexical[1],
            orientations: self.orientations(source, target),
        }
    }

    fn links_of(&self, source: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let links = &self.example.pair.links[self.first_links[source.start]..self.first_links[source.end]];
        links.iter().map(|(i, j)| (usize::from(*i), usize::from(*j)))
    }

    /// By the links at the corners of the phrase pair. The sentences' ends count as linked.
    fn orientations(&self, source: Range<usize>, target: Range<usize>) -> [u32; 6] {
        let pair = self.example.pair;
        // Positions count from 1 here, so that 0 is the start.
        let is_linked = |i: usize, j: usize| {
            let is_inner = (1..=pair.source.len()).contains(&i);
            (i, j) == (0, 0)
                || (i, j) == (pair.source.len() + 1, pair.target.len() + 1)
                || is_inner && self.links_of(i - 1..i).any(|(_, linked)| linked + 1 == j)
        };
        let (left, right) = (source.start, source.end + 1);
        let mut orientations = [0; 6];
        for (n, (near, far, j)) in
            [(left, right, target.start), (right, left, target.end + 1)].into_iter().enumerate()
        {
            let orientation = match (is_linked(near, j), is_linked(far, j)) {
                (true, false) => 0,
                (false, true) => 1,
                _ => 2,
            };
            orientations[3 * n + orientation] = 1;
        }
        orientations
    }
}
