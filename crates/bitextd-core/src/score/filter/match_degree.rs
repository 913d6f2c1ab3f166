//! The dependency match degree Γ (Wang, Xiong and Liu): how far words that depend on each other in
//! one tree are linked to words that are neighbours in the other.
//!
//! A tree is given as the index of each word's head, with -1 for the root. A link is the index of a source
//! word with that of a target word, and the links are sorted.

/// Γ is the mean similarity of the source tree's edges. A tree with no edge has none.
pub fn match_degree(source_heads: &[i32], target_heads: &[i32], links: &[(u16, u16)]) -> Option<f32> {
    let similarities = edge_similarities(source_heads, target_heads, links);
    let edge_count = similarities.iter().flatten().count();
    (edge_count > 0).then(|| similarities.iter().flatten().sum::<f32>() / edge_count as f32)
}

/// For each word of the source tree, how well the edge to its head is matched. The root has no such edge.
pub fn edge_similarities(
    source_heads: &[i32],
    target_heads: &[i32],
    links: &[(u16, u16)],
) -> Vec<Option<f32>> {
    let mut link_starts = vec![0; source_heads.len() + 1];
    for (source_word, _) in links {
        link_starts[usize::from(*source_word) + 1] += 1;
    }
    for word in 0..source_heads.len() {
        link_starts[word + 1] += link_starts[word];
    }
    let links_of = |word: usize| &links[link_starts[word]..link_starts[word + 1]];
    let target = TargetTree::new(target_heads);

    let similarity = |(word, head): (usize, &i32)| {
        let head_links = links_of(usize::try_from(*head).ok()?);
        let word_links = links_of(word);
        let mut total = 0.0;
        for (_, linked_to_word) in word_links {
            for (_, linked_to_head) in head_links {
                // The edge is matched in full where the two target words are also one edge apart.
                let distance = target.distance(usize::from(*linked_to_word), usize::from(*linked_to_head));
                total += 1.0 / (distance.abs_diff(1) + 1) as f32;
            }
        }
        Some(total / (word_links.len() * head_links.len()).max(1) as f32)
    };
    source_heads.iter().enumerate().map(similarity).collect()
}

struct TargetTree<'a> {
    heads: &'a [i32],
    depths: Vec<usize>,
}

impl<'a> TargetTree<'a> {
    fn new(heads: &'a [i32]) -> Self {
        let head_of = |word: &usize| usize::try_from(heads[*word]).ok();
        let depth_of = |word| std::iter::successors(Some(word), head_of).count();
        TargetTree { heads, depths: (0..heads.len()).map(depth_of).collect() }
    }

    /// The number of edges on the path between two words.
    fn distance(&self, mut one: usize, mut other: usize) -> usize {
        let mut steps = 0;
        while one != other {
            let deeper = if self.depths[one] >= self.depths[other] { &mut one } else { &mut other };
            *deeper = self.heads[*deeper] as usize;
            steps += 1;
        }
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_edge_whose_ends_are_three_steps_apart_scores_a_third() {
        // The first target word hangs from the root, and the seventh from a child of the root.
        let target = [1, -1, 1, 2, 2, 2, 2];
        assert_eq!(match_degree(&[1, -1], &target, &[(0, 0), (1, 6)]), Some(1.0 / 3.0));
    }

    #[test]
    fn an_edge_takes_the_mean_over_its_links_and_nothing_without_them() {
        let edges = edge_similarities(&[1, -1, 1], &[1, -1], &[(0, 0), (0, 1), (1, 1)]);
        assert_eq!(edges, [Some((1.0 + 0.5) / 2.0), None, Some(0.0)]);
    }

    #[test]
    fn one_word_has_no_match_degree() {
        assert_eq!(match_degree(&[-1], &[-1], &[(0, 0)]), None);
    }
}
