//! The moves that build a given tree.

use super::treebank::ancestors;
use crate::models::syntax::shift_reduce::state::Move;

/// The moves that build the nearest tree with no crossing edges, which is all that the parser can build.
pub fn gold_moves(heads: &[i32]) -> Vec<Move> {
    let heads = uncrossed(heads.to_vec());
    let mut unattached_dependents = vec![0; heads.len()];
    for head in heads.iter().filter_map(|&head| usize::try_from(head).ok()) {
        unattached_dependents[head] += 1;
    }
    let mut moves = Vec::new();
    let mut stack = Vec::new();
    for word in 0..heads.len() {
        moves.push(Move::Shift);
        stack.push(word);
        while let [.., under, top] = stack[..] {
            let (step, head) = if heads[under] == top as i32 {
                (Move::Left, top)
            } else if heads[top] == under as i32 && unattached_dependents[top] == 0 {
                (Move::Right, under)
            } else {
                break;
            };
            moves.push(step);
            unattached_dependents[head] -= 1;
            stack.truncate(stack.len() - 2);
            stack.push(head);
        }
    }
    moves
}

/// The tree over the words that are not `skipped`, each under its nearest such ancestor. If that leaves
/// several roots, the first heads the others.
pub fn tree_without_skipped(heads: &[i32], skipped: &[bool]) -> Vec<i32> {
    let kept: Vec<usize> = (0..heads.len()).filter(|&word| !skipped[word]).collect();
    let mut root = None;
    let head = |(index, &word): (usize, &usize)| {
        let above = ancestors(heads, word).find_map(|above| kept.binary_search(&above).ok());
        let head = above.unwrap_or_else(|| *root.get_or_insert(index));
        if head == index { -1 } else { head as i32 }
    };
    kept.iter().enumerate().map(head).collect()
}

/// Lifts the shortest edge that spans a word outside its head's subtree, until there is none.
fn uncrossed(mut heads: Vec<i32>) -> Vec<i32> {
    loop {
        let edges = (0..heads.len()).filter_map(|word| Some((word, usize::try_from(heads[word]).ok()?)));
        let crossing = edges.filter(|&(word, head)| {
            (word.min(head) + 1..word.max(head))
                .any(|inner| ancestors(&heads, inner).all(|above| above != head))
        });
        match crossing.min_by_key(|&(word, head)| word.abs_diff(head)) {
            Some((word, head)) => heads[word] = heads[head],
            None => return heads,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_joins_its_head_only_after_its_own_dependents() {
        use Move::*;
        // She saw photos of cats
        assert_eq!(
            gold_moves(&[1, -1, 1, 4, 2]),
            [Shift, Shift, Left, Shift, Shift, Shift, Left, Right, Right]
        );
    }

    #[test]
    fn a_crossing_edge_is_lifted() {
        // Photos arrived of cats
        assert_eq!(uncrossed(vec![1, -1, 3, 0]), [1, -1, 3, 1]);
    }

    #[test]
    fn skipping_the_root_still_leaves_one_tree() {
        assert_eq!(tree_without_skipped(&[1, -1, 3, 1], &[false, true, false, false]), [-1, 2, 0]);
    }
}
