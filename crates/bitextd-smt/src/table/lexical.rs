//! Word translation probabilities from the links, for lexical weights (Koehn, Och and Marcu, 2003).

use hashbrown::HashMap;

use crate::corpus::{Corpus, Linked};
use crate::vocabulary::{UNKNOWN, WordId};

/// What a word with no link translates.
const NOTHING: WordId = UNKNOWN;

#[derive(Default)]
pub struct Lexical {
    together: HashMap<[WordId; 2], u32>,
    /// By word, as a source and as a target.
    alone: Vec<[u32; 2]>,
}

/// Calls `found` with the positions and the words of each link, and of each word that has none.
fn each_link(pair: &Linked, mut found: impl FnMut([Option<usize>; 2], [WordId; 2])) {
    let mut is_linked = [vec![false; pair.source.len()], vec![false; pair.target.len()]];
    for (i, j) in pair.links.iter().map(|(i, j)| (usize::from(*i), usize::from(*j))) {
        (is_linked[0][i], is_linked[1][j]) = (true, true);
        found([Some(i), Some(j)], [pair.source[i], pair.target[j]]);
    }
    let unlinked = |side: usize| is_linked[side].iter().enumerate().filter(|(_, is)| !**is).map(|(n, _)| n);
    unlinked(0).for_each(|i| found([Some(i), None], [pair.source[i], NOTHING]));
    unlinked(1).for_each(|j| found([None, Some(j)], [NOTHING, pair.target[j]]));
}

impl Lexical {
    pub fn count(corpus: &mut dyn Corpus) -> anyhow::Result<Self> {
        let Lexical { mut together, mut alone } = Lexical::default();
        corpus.each(&mut |example| {
            each_link(example.pair, |_, words| {
                *together.entry(words).or_default() += 1;
                alone.resize(alone.len().max(words[0].max(words[1]) as usize + 1), [0; 2]);
                (0..2).for_each(|side| alone[words[side] as usize][side] += 1);
            });
        })?;
        Ok(Lexical { together, alone })
    }

    /// For each word of each side of a counted pair: the log of its mean probability, given each word
    /// that it is linked to. No link leaves a phrase pair, so its lexical weight is a sum of these.
    pub fn of_words(&self, pair: &Linked) -> [Vec<f32>; 2] {
        let mut sums = [vec![(0.0, 0.0); pair.source.len()], vec![(0.0, 0.0); pair.target.len()]];
        each_link(pair, |positions, words| {
            let together = self.together[&words] as f32;
            for (side, other) in [(0, 1), (1, 0)] {
                if let Some((sum, links)) = positions[side].map(|n| &mut sums[side][n]) {
                    *sum += together / self.alone[words[other] as usize][other] as f32;
                    *links += 1.0;
                }
            }
        });
        sums.map(|side| side.into_iter().map(|(sum, links): (f32, f32)| (sum / links).ln()).collect())
    }
}
