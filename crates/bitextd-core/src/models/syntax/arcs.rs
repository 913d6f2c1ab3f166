//! The arcs that a parser finds likely. The trees that can be built from them are a sentence's forest.

use super::tag::Tag;
use super::tree::Tree;

/// One way to attach a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoredArc {
    pub dependent: usize,
    /// The root has no head.
    pub head: Option<usize>,
    /// The log odds of this arc against the one that the word has in the best tree.
    pub log_odds: f32,
}

pub struct LikelyArcs {
    /// The tags of the best tree.
    pub tags: Vec<Tag>,
    /// No arc is listed twice, and at least one tree without crossing arcs can be built from them.
    pub arcs: Vec<ScoredArc>,
}

impl LikelyArcs {
    /// The arcs of the best tree and the others given. Of those that repeat, the likeliest stays.
    pub(super) fn new(best: Tree, mut arcs: Vec<ScoredArc>) -> Self {
        let mut heads: Vec<_> = best.heads.iter().map(|head| usize::try_from(*head).ok()).collect();
        lift_crossing_arcs(&mut heads);
        for (dependent, head) in heads.into_iter().enumerate() {
            arcs.push(ScoredArc { dependent, head, log_odds: 0.0 });
        }
        let ends = |arc: &ScoredArc| (arc.dependent, arc.head);
        arcs.sort_by(|one, other| ends(one).cmp(&ends(other)).then(other.log_odds.total_cmp(&one.log_odds)));
        arcs.dedup_by_key(|arc| ends(arc));
        LikelyArcs { tags: best.tags, arcs }
    }
}

/// The rules for punctuation can make arcs cross. A word whose arc passes over one that is not under its
/// head is given to its head's head, until there is none (Nivre and Nilsson, 2005).
fn lift_crossing_arcs(heads: &mut [Option<usize>]) {
    let crosses = |heads: &[Option<usize>], word: usize| {
        let Some(head) = heads[word] else { return false };
        let is_under_head =
            |between| std::iter::successors(Some(between), |word| heads[*word]).any(|above| above == head);
        !(word.min(head) + 1..word.max(head)).all(is_under_head)
    };
    while let Some(word) = (0..heads.len()).find(|word| crosses(heads, *word)) {
        heads[word] = heads[word].and_then(|head| heads[head]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_that_passes_over_the_root_is_lifted_to_it() {
        let mut heads = [Some(1), None, Some(1), Some(0), Some(3)];
        lift_crossing_arcs(&mut heads);
        assert_eq!(heads, [Some(1), None, Some(1), Some(1), Some(3)]);
    }
}
