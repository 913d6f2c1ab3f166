//! The dependency match degree Γ (Wang, Xiong and Liu): how far words that depend on each other in
//! one tree are linked to words that are neighbours in the other.

/// For each word of the source tree, how well the edge to its head is matched; none for the root.
/// `links` are sorted.
pub fn edge_similarities(source: &[i32], target: &[i32], links: &[(u16, u16)]) -> Vec<Option<f32>> {
    let mut starts = vec![0; source.len() + 1];
    links.iter().for_each(|(word, _)| starts[usize::from(*word) + 1] += 1);
    (0..source.len()).for_each(|word| starts[word + 1] += starts[word]);
    let linked = |word: usize| &links[starts[word]..starts[word + 1]];
    let depths = depths(target);
    let similarity = |(word, head): (usize, &i32)| {
        let (own, heads) = (linked(word), linked(usize::try_from(*head).ok()?));
        let pairs =
            own.iter().flat_map(|(_, p)| heads.iter().map(move |(_, q)| (usize::from(*p), usize::from(*q))));
        let total: f32 = pairs
            .map(|(p, q)| 1.0 / (distance(target, &depths, p, q).abs_diff(1) + 1) as f32)
            .fold(0.0, |sum, part| sum + part);
        Some(total / (own.len() * heads.len()).max(1) as f32)
    };
    source.iter().enumerate().map(similarity).collect()
}

/// None where the source tree has no edge.
pub fn match_degree(source: &[i32], target: &[i32], links: &[(u16, u16)]) -> Option<f32> {
    let edges = edge_similarities(source, target, links);
    let count = edges.iter().flatten().count();
    (count > 0).then(|| edges.iter().flatten().sum::<f32>() / count as f32)
}

fn depths(heads: &[i32]) -> Vec<usize> {
    let above = |word: &usize| usize::try_from(heads[*word]).ok();
    (0..heads.len()).map(|word| std::iter::successors(Some(word), above).count()).collect()
}

fn distance(heads: &[i32], depths: &[usize], mut p: usize, mut q: usize) -> usize {
    let mut steps = 0;
    while p != q {
        let deeper = if depths[p] >= depths[q] { &mut p } else { &mut q };
        *deeper = heads[*deeper] as usize;
        steps += 1;
    }
    steps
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
