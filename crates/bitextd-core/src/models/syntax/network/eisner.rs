//! Eisner's algorithm: the best tree with one root and no crossing edges, in cubic time.

/// How many spans of one length are scored at once.
const LANES: usize = 16;

#[derive(Clone, Copy)]
enum Span {
    /// The first word heads all the others.
    Rightward,
    /// The last word does.
    Leftward,
    /// The first word heads the last, whose dependents to the right are still to come.
    RightEdge,
    LeftEdge,
}

impl Span {
    /// The two kinds that it is joined from, the least length of the first, and the gap between them.
    #[inline(always)]
    const fn parts(self) -> (Span, Span, usize, usize) {
        match self {
            Span::Rightward => (Span::RightEdge, Span::Rightward, 1, 0),
            Span::Leftward => (Span::Leftward, Span::LeftEdge, 0, 0),
            Span::RightEdge | Span::LeftEdge => (Span::Rightward, Span::Leftward, 0, 1),
        }
    }
}

/// The best score of each span. Its length is the distance from its first word to its last.
struct Chart {
    /// With room for a last group of lanes that runs past the sentence.
    row: usize,
    scores: Vec<f32>,
}

impl Chart {
    #[inline(always)]
    fn at(&self, span: Span, start: usize, length: usize) -> usize {
        (4 * length + span as usize) * self.row + start
    }

    /// The scores of joining after a first part of `split`, for `N` spans from `start` on.
    #[inline(always)]
    fn joined<const N: usize>(&self, span: Span, start: usize, length: usize, split: usize) -> [f32; N] {
        let (first, second, _, gap) = span.parts();
        let first = &self.scores[self.at(first, start, split)..][..N];
        let second = &self.scores[self.at(second, start + split + gap, length - split - gap)..][..N];
        let mut sums = [0.0; N];
        for n in 0..N {
            sums[n] = first[n] + second[n];
        }
        sums
    }

    #[inline(always)]
    fn best(&self, span: Span, start: usize, length: usize) -> [f32; LANES] {
        let (mut best, least) = ([f32::NEG_INFINITY; LANES], span.parts().2);
        for split in least..least + length {
            let scores = self.joined::<LANES>(span, start, length, split);
            for n in 0..LANES {
                best[n] = if scores[n] > best[n] { scores[n] } else { best[n] };
            }
        }
        best
    }

    #[inline(always)]
    fn set(&mut self, span: Span, start: usize, length: usize, scores: [f32; LANES]) {
        let at = self.at(span, start, length);
        self.scores[at..][..LANES].copy_from_slice(&scores);
    }
}

/// The head of each of at least one word. `score(word, word)` is that of being the root.
#[inline(always)]
pub fn best_tree(words: usize, score: impl Fn(usize, usize) -> f32) -> Vec<Option<usize>> {
    let mut chart = Chart { row: words + LANES, scores: vec![0.0; 4 * words * (words + LANES)] };
    for length in 1..words {
        for start in (0..words - length).step_by(LANES) {
            let inside = chart.best(Span::RightEdge, start, length);
            let (mut right, mut left) = (inside, inside);
            for (lane, first) in (start..words - length).take(LANES).enumerate() {
                right[lane] += score(first + length, first);
                left[lane] += score(first, first + length);
            }
            chart.set(Span::RightEdge, start, length, right);
            chart.set(Span::LeftEdge, start, length, left);
            chart.set(Span::Rightward, start, length, chart.best(Span::Rightward, start, length));
            chart.set(Span::Leftward, start, length, chart.best(Span::Leftward, start, length));
        }
    }

    let halves = |root: usize| [(Span::Leftward, 0, root), (Span::Rightward, root, words - 1 - root)];
    let root = greatest(0..words, |root| {
        let [left, right] =
            halves(root).map(|(span, start, length)| chart.scores[chart.at(span, start, length)]);
        left + right + score(root, root)
    });
    let (mut heads, mut open) = (vec![None; words], halves(root).to_vec());
    while let Some((span, start, length)) = open.pop() {
        match span {
            _ if length == 0 => continue,
            Span::RightEdge => heads[start + length] = Some(start),
            Span::LeftEdge => heads[start] = Some(start + length),
            _ => {}
        }
        let (first, second, least, gap) = span.parts();
        let split = greatest(least..least + length, |split| chart.joined::<1>(span, start, length, split)[0]);
        open.extend([(first, start, split), (second, start + split + gap, length - split - gap)]);
    }
    heads
}

fn greatest(choices: std::ops::Range<usize>, score: impl Fn(usize) -> f32) -> usize {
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
        for words in (1..8).cycle().take(100) {
            let scores: Vec<Vec<f32>> =
                (0..words).map(|_| (0..words).map(|_| f32::from(random.i8(..))).collect()).collect();
            let heads = best_tree(words, |word, head| scores[word][head]);
            let found: f32 = (0..words).map(|word| scores[word][heads[word].unwrap_or(word)]).sum();
            let under = |root: usize| {
                scores[root][root]
                    + slow_best(&scores, 0, root, root)
                    + slow_best(&scores, root + 1, words, root)
            };
            assert_eq!(Some(found), (0..words).map(under).reduce(f32::max));
        }
    }

    #[test]
    fn a_tree_wider_than_the_lanes_is_found() {
        let wanted = |word: usize| if word.is_multiple_of(5) { 20 } else { word - 1 };
        let heads = best_tree(50, |word, head| f32::from(head == wanted(word)));
        assert!((0..50).all(|word| heads[word].unwrap_or(word) == wanted(word)), "{heads:?}");
    }
}
