//! Finds the phrase pairs of one sentence pair, as spans of tokens.

use std::ops::Range;

/// The least and the greatest token of the other side that some tokens are linked to.
#[derive(Clone, Copy)]
struct Reach {
    least: u16,
    greatest: u16,
}

impl Reach {
    const NONE: Reach = Reach { least: u16::MAX, greatest: 0 };

    fn is_linked(self) -> bool {
        self.least <= self.greatest
    }

    fn with(self, other: Reach) -> Reach {
        Reach { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }
}

/// Calls `found` with each pair of spans, of at most `longest` tokens a side, that no link leaves
/// and whose first and last tokens are all linked. Every other pair that is consistent with the
/// links is one of these, widened over unlinked tokens.
pub fn each_phrase_pair(
    links: &[(u16, u16)],
    longest: usize,
    mut found: impl FnMut(Range<usize>, Range<usize>),
) {
    let from_first = reaches(links.iter().copied());
    let from_second = reaches(links.iter().map(|&(first, second)| (second, first)));
    for start in (0..from_first.len()).filter(|&start| from_first[start].is_linked()) {
        let mut reach = Reach::NONE;
        for (last, &own) in from_first.iter().enumerate().skip(start).take(longest) {
            if !own.is_linked() {
                continue;
            }
            reach = reach.with(own);
            let second = usize::from(reach.least)..usize::from(reach.greatest) + 1;
            if second.len() > longest {
                break;
            }
            let back = from_second[second.clone()].iter().fold(Reach::NONE, |all, &one| all.with(one));
            if usize::from(back.least) >= start && usize::from(back.greatest) <= last {
                found(start..last + 1, second);
            }
        }
    }
}

fn reaches(links: impl Iterator<Item = (u16, u16)> + Clone) -> Vec<Reach> {
    let tokens = links.clone().map(|(from, _)| usize::from(from) + 1).max().unwrap_or(0);
    let mut reaches = vec![Reach::NONE; tokens];
    for (from, to) in links {
        let reach = &mut reaches[usize::from(from)];
        *reach = reach.with(Reach { least: to, greatest: to });
    }
    reaches
}

#[cfg(test)]
mod tests {
    use super::*;

    type Spans = Vec<(Range<usize>, Range<usize>)>;

    fn by_definition(links: &[(u16, u16)], tokens: usize, longest: usize) -> Spans {
        let links: Vec<(usize, usize)> = links.iter().map(|&(i, j)| (i.into(), j.into())).collect();
        let spans = || (0..tokens).flat_map(|start| (1..=longest).map(move |length| start..start + length));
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
            let longest = random.usize(1..=7);
            let mut found = Spans::new();
            each_phrase_pair(&links, longest, |first, second| found.push((first, second)));
            assert_eq!(found, by_definition(&links, 9, longest), "{links:?}, up to {longest}");
            total += found.len();
        }
        assert!(total > 400);
    }
}
