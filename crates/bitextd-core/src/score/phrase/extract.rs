//! Finds the phrase pairs of one sentence pair, as spans of tokens.

use std::ops::Range;

/// The least and the greatest token of the other side that some tokens are linked to.
#[derive(Clone, Copy)]
struct LinkedRange {
    least: u16,
    greatest: u16,
}

impl LinkedRange {
    const NONE: LinkedRange = LinkedRange { least: u16::MAX, greatest: 0 };

    fn is_linked(self) -> bool {
        self.least <= self.greatest
    }

    fn union(self, other: LinkedRange) -> LinkedRange {
        LinkedRange { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }
}

/// Calls `visit` with each pair of spans, of at most `max_length` tokens a side, that no link leaves
/// and whose first and last tokens are all linked. Every other pair that is consistent with the
/// links is one of these, widened over unlinked tokens.
pub fn for_each_phrase_pair(
    links: &[(u16, u16)],
    max_length: usize,
    mut visit: impl FnMut(Range<usize>, Range<usize>),
) {
    let first_ranges = linked_ranges(links.iter().copied());
    let second_ranges = linked_ranges(links.iter().map(|&(first, second)| (second, first)));
    for start in (0..first_ranges.len()).filter(|&start| first_ranges[start].is_linked()) {
        let mut range = LinkedRange::NONE;
        for (last, &token_range) in first_ranges.iter().enumerate().skip(start).take(max_length) {
            if !token_range.is_linked() {
                continue;
            }
            range = range.union(token_range);
            let second = usize::from(range.least)..usize::from(range.greatest) + 1;
            if second.len() > max_length {
                break;
            }
            let linked_back =
                second_ranges[second.clone()].iter().fold(LinkedRange::NONE, |all, &one| all.union(one));
            if usize::from(linked_back.least) >= start && usize::from(linked_back.greatest) <= last {
                visit(start..last + 1, second);
            }
        }
    }
}

/// Returns, for each token up to the last that has a link, the range that it is linked to.
fn linked_ranges(links: impl Iterator<Item = (u16, u16)> + Clone) -> Vec<LinkedRange> {
    let tokens = links.clone().map(|(from, _)| usize::from(from) + 1).max().unwrap_or(0);
    let mut linked_ranges = vec![LinkedRange::NONE; tokens];
    for (from, to) in links {
        let range = &mut linked_ranges[usize::from(from)];
        *range = range.union(LinkedRange { least: to, greatest: to });
    }
    linked_ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    type Spans = Vec<(Range<usize>, Range<usize>)>;

    fn by_definition(links: &[(u16, u16)], tokens: usize, max_length: usize) -> Spans {
        let links: Vec<(usize, usize)> = links.iter().map(|&(i, j)| (i.into(), j.into())).collect();
        let spans =
            || (0..tokens).flat_map(|start| (1..=max_length).map(move |length| start..start + length));
        let all = spans().flat_map(|first| spans().map(move |second| (first.clone(), second)));
        all.filter(|(first, second)| {
            links.iter().all(|(i, j)| first.contains(i) == second.contains(j))
                && [first.start, first.end - 1].iter().all(|end| links.iter().any(|(i, _)| i == end))
                && [second.start, second.end - 1].iter().all(|end| links.iter().any(|(_, j)| j == end))
        })
        .collect()
    }

    #[test]
    fn extraction_finds_what_the_definition_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut total = 0;
        for _ in 0..400 {
            let links: Vec<_> = (0..random.usize(..10)).map(|_| (random.u16(..9), random.u16(..9))).collect();
            let max_length = random.usize(1..=7);
            let mut found = Spans::new();
            for_each_phrase_pair(&links, max_length, |first, second| found.push((first, second)));
            assert_eq!(found, by_definition(&links, 9, max_length), "{links:?}, up to {max_length}");
            total += found.len();
        }
        assert!(total > 400);
    }
}
