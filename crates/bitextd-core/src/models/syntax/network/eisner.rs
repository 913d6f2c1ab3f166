//! Eisner's algorithm: the best tree with one root and no crossing edges, in cubic time.

/// How many spans of one length are scored at once.
const LANES: usize = 16;

#[derive(Clone, Copy)]
enum Span {
    /// The first word heads all the others.
    Rightward,
    /// The last word heads all the others.
    Leftward,
    /// The first word heads the last, whose dependents to the right are still to come.
    RightEdge,
    /// The last word heads the first, whose dependents to the left are still to come.
    LeftEdge,
}

/// How a span is joined from two shorter ones.
struct Parts {
    first: Span,
    second: Span,
    /// The least length of the first part.
    least_first_length: usize,
    /// This is 0 if the two parts share a word, and 1 if the second starts after the first.
    gap: usize,
}

impl Span {
    #[inline(always)]
    const fn parts(self) -> Parts {
        match self {
            Span::Rightward => {
                Parts { first: Span::RightEdge, second: Span::Rightward, least_first_length: 1, gap: 0 }
            }
            Span::Leftward => {
                Parts { first: Span::Leftward, second: Span::LeftEdge, least_first_length: 0, gap: 0 }
            }
            Span::RightEdge | Span::LeftEdge => {
                Parts { first: Span::Rightward, second: Span::Leftward, least_first_length: 0, gap: 1 }
            }
        }
    }
}

/// The best score of each span. Its length is the distance from its first word to its last.
struct Chart {
    /// A row has room for a last group of lanes that runs past the sentence.
    row_length: usize,
    scores: Vec<f32>,
}

impl Chart {
    #[inline(always)]
    fn index(&self, span: Span, start: usize, length: usize) -> usize {
        (4 * length + span as usize) * self.row_length + start
    }

    /// The scores of joining after a first part of `split`, for `N` spans from `start` on.
    #[inline(always)]
    fn joined<const N: usize>(&self, span: Span, start: usize, length: usize, split: usize) -> [f32; N] {
        let Parts { first, second, gap, .. } = span.parts();
        let first = &self.scores[self.index(first, start, split)..][..N];
        let second = &self.scores[self.index(second, start + split + gap, length - split - gap)..][..N];
        let mut sums = [0.0; N];
        for lane in 0..N {
            sums[lane] = first[lane] + second[lane];
        }
        sums
    }

    #[inline(always)]
    fn best(&self, span: Span, start: usize, length: usize) -> [f32; LANES] {
        let mut best = [f32::NEG_INFINITY; LANES];
        let least_first_length = span.parts().least_first_length;
        for split in least_first_length..least_first_length + length {
            let scores = self.joined::<LANES>(span, start, length, split);
            for lane in 0..LANES {
                best[lane] = if scores[lane] > best[lane] { scores[lane] } else { best[lane] };
            }
        }
        best
    }

    #[inline(always)]
    fn set(&mut self, span: Span, start: usize, length: usize, scores: [f32; LANES]) {
        let index = self.index(span, start, length);
        self.scores[index..][..LANES].copy_from_slice(&scores);
    }
}

/// The head of each of at least one word. `score(word, word)` is that of being the root.
#[inline(always)]
pub fn best_tree(word_count: usize, score: impl Fn(usize, usize) -> f32) -> Vec<Option<usize>> {
    let mut chart =
        Chart { row_length: word_count + LANES, scores: vec![0.0; 4 * word_count * (word_count + LANES)] };
    for length in 1..word_count {
        for start in (0..word_count - length).step_by(LANES) {
            let inside = chart.best(Span::RightEdge, start, length);
            let mut right = inside;
            let mut left = inside;
            for (lane, first) in (start..word_count - length).take(LANES).enumerate() {
                right[lane] += score(first + length, first);
                left[lane] += score(first, first + length);
            }
            chart.set(Span::RightEdge, start, length, right);
            chart.set(Span::LeftEdge, start, length, left);
            chart.set(Span::Rightward, start, length, chart.best(Span::Rightward, start, length));
            chart.set(Span::Leftward, start, length, chart.best(Span::Leftward, start, length));
        }
    }

    let halves = |root: usize| [(Span::Leftward, 0, root), (Span::Rightward, root, word_count - 1 - root)];
    let root = argmax(0..word_count, |root| {
        let [left, right] =
            halves(root).map(|(span, start, length)| chart.scores[chart.index(span, start, length)]);
        left + right + score(root, root)
    });
    // The chart keeps no splits, so the best one is found again for each span of the tree.
    let mut heads = vec![None; word_count];
    let mut unsplit_spans = halves(root).to_vec();
    while let Some((span, start, length)) = unsplit_spans.pop() {
        match span {
            _ if length == 0 => continue,
            Span::RightEdge => heads[start + length] = Some(start),
            Span::LeftEdge => heads[start] = Some(start + length),
            _ => {}
        }
        let Parts { first, second, least_first_length, gap } = span.parts();
        let split = argmax(least_first_length..least_first_length + length, |split| {
            chart.joined::<1>(span, start, length, split)[0]
        });
        unsplit_spans.extend([(first, start, split), (second, start + split + gap, length - split - gap)]);
    }
    heads
}

fn argmax(choices: std::ops::Range<usize>, score: impl Fn(usize) -> f32) -> usize {
    let scored = choices.map(|choice| (score(choice), choice));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, choice)| choice)
}

#[cfg(test)]
mod tests {
    use super::best_tree;

    /// The best score of the words `start..end` as a row of subtrees that each hang on `head`.
    fn slow_best(scores: &[Vec<f32>], start: usize, end: usize, head: usize) -> f32 {
        let splits = (start..end).flat_map(|top| (top + 1..=end).map(move |next| (top, next)));
        let total = |(top, next): (usize, usize)| {
            let below = slow_best(scores, start, top, top) + slow_best(scores, top + 1, next, top);
            scores[top][head] + below + slow_best(scores, next, end, head)
        };
        splits.map(total).reduce(f32::max).unwrap_or(0.0)
    }

    #[test]
    fn no_tree_scores_higher() {
        let mut random = fastrand::Rng::with_seed(1);
        for word_count in (1..8).cycle().take(100) {
            let scores: Vec<Vec<f32>> = (0..word_count)
                .map(|_| (0..word_count).map(|_| f32::from(random.i8(..))).collect())
                .collect();
            let heads = best_tree(word_count, |word, head| scores[word][head]);
            let found: f32 = (0..word_count).map(|word| scores[word][heads[word].unwrap_or(word)]).sum();
            let under = |root: usize| {
                scores[root][root]
                    + slow_best(&scores, 0, root, root)
                    + slow_best(&scores, root + 1, word_count, root)
            };
            assert_eq!(Some(found), (0..word_count).map(under).reduce(f32::max));
        }
    }

    #[test]
    fn a_tree_wider_than_the_lanes_is_found() {
        let wanted = |word: usize| if word.is_multiple_of(5) { 20 } else { word - 1 };
        let heads = best_tree(50, |word, head| f32::from(head == wanted(word)));
        assert!((0..50).all(|word| heads[word].unwrap_or(word) == wanted(word)), "{heads:?}");
    }
}
