//! A parser that reads the whole sentence with a bidirectional LSTM, scores every edge, and takes the
//! best tree without crossing edges. `scripts/chinese_parser` trains it.
//!
//! Its file is a [`model_file`](crate::models::container) with these sections: the language; the [`Spellings`];
//! two [`Matrix`]es for each direction of each layer; and the matrix that gives the outputs.

mod edges;
mod eisner;
mod kernel;
mod lstm;
mod matrix;
mod spelling;
mod weights;

use std::ops::Range;

use anyhow::{Result, anyhow};

use self::edges::Edges;
use self::kernel::{Kernel, Portable};
use self::lstm::{GATES, HIDDEN, Layer};
use self::matrix::Matrix;
use self::spelling::{INPUT, Spellings};
use super::tag::TAGS;
use super::tagger::Guess;
use super::tree::{Tree, mean_margin};
use crate::language::Lang;
use crate::models::container::{Format, Reader, Section};
use crate::text::Words;

pub const FORMAT: Format = Format { magic: b"BTXDPNET", name: "parser", version: 1 };

const LAYERS: usize = 3;
/// The outputs are computed from the states of all layers.
const STATES: usize = LAYERS * 2 * HIDDEN;
const OUTPUTS: usize = edges::OUTPUTS + TAGS;
/// The search takes cubic time, so a longer sentence is parsed in pieces.
const MAX_PIECE: usize = 256;

pub struct Network {
    pub(super) lang: Lang,
    pub(super) checksum: u64,
    spellings: Spellings,
    layers: Vec<Layer>,
    /// The part of the outputs that comes from each layer.
    exits: [Matrix; LAYERS],
}

/// What is decided for one word.
#[derive(Clone, Copy)]
struct Choice {
    tag: Guess,
    head: Option<usize>,
    head_margin: f32,
}

impl Network {
    pub(super) fn read(bytes: Section<u8>) -> Result<Self> {
        let file = &mut Reader::new(bytes, &FORMAT)?;
        let inputs = |layer| if layer == 0 { INPUT } else { 2 * HIDDEN };
        Ok(Network {
            lang: file.text()?.parse().map_err(|_| anyhow!("it names no language"))?,
            checksum: file.checksum,
            spellings: Spellings::read(file)?,
            layers: (0..LAYERS).map(|layer| Layer::read(file, inputs(layer))).collect::<Result<_>>()?,
            exits: Matrix::read(file, STATES, OUTPUTS)?,
        })
    }

    pub(super) fn parse(&self, words: &Words) -> Tree {
        let size = words.len().div_ceil(words.len().div_ceil(MAX_PIECE).max(1)).max(1);
        let (mut choices, mut heads, mut root) = (Vec::new(), Vec::with_capacity(words.len()), -1);
        for start in (0..words.len()).step_by(size) {
            for choice in self.choose_fast(words, start..words.len().min(start + size)) {
                // The root of the first piece heads those of the others.
                heads.push(choice.head.map_or(root, |head| (start + head) as i32));
                if choice.head.is_none() && root < 0 {
                    root = choices.len() as i32;
                }
                choices.push(choice);
            }
        }
        Tree {
            heads,
            tags: choices.iter().map(|choice| choice.tag.best).collect(),
            tag_margin: mean_margin(choices.iter().map(|choice| choice.tag.margin)),
            parse_margin: mean_margin(choices.iter().map(|choice| choice.head_margin)),
        }
    }

    fn choose_fast(&self, words: &Words, piece: Range<usize>) -> Vec<Choice> {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = kernel::Vnni::detect() {
            return kernel.run(
                #[inline(always)]
                || self.choose(kernel, words, piece),
            );
        } else if let Some(kernel) = kernel::Avx2::detect() {
            return kernel.run(
                #[inline(always)]
                || self.choose(kernel, words, piece),
            );
        }
        self.choose(Portable, words, piece)
    }

    /// All that this calls is inlined, so that it is compiled for the kernel's instructions. Inner loops
    /// use indices, since `zip` is not inlined in a build without link-time optimisation.
    #[inline(always)]
    fn choose(&self, kernel: impl Kernel, words: &Words, piece: Range<usize>) -> Vec<Choice> {
        // A row for each word: its input, and then each layer's states.
        const ROW: usize = INPUT + STATES;
        let mut rows = vec![[0; ROW]; piece.len()];
        self.spellings.look_up(words, piece, &mut rows);
        let (mut from, mut to, mut entering) = (0, INPUT, vec![[0.0; GATES]; rows.len()]);
        for layer in &self.layers {
            layer.run(kernel, &mut rows, [from, to], &mut entering);
            (from, to) = (to, to + 2 * HIDDEN);
        }
        let mut outputs = vec![[0.0; OUTPUTS]; rows.len()];
        let mut parts = outputs.clone();
        for (layer, exit) in self.exits.iter().enumerate() {
            exit.apply(kernel, &rows, INPUT + layer * 2 * HIDDEN, &mut parts);
            let (outputs, parts) = (outputs.as_flattened_mut(), parts.as_flattened());
            for n in 0..outputs.len() {
                outputs[n] += parts[n];
            }
        }

        let edges = Edges::score(&outputs);
        let choice = |(word, head): (usize, Option<usize>)| Choice {
            tag: Guess::from_scores(outputs[word].last_chunk().expect("the tags come last")),
            head,
            head_margin: edges.margin(word, head.unwrap_or(word)),
        };
        let heads = eisner::best_tree(rows.len(), |word, head| edges.of(word)[head]);
        heads.into_iter().enumerate().map(choice).collect()
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::models::syntax::Parser;

    #[test]
    fn every_processor_gives_the_same_scores() {
        let Some(Parser::Network(network)) = Parser::builtin(Lang::ZH) else { panic!("no network") };
        let words = Words::new("这座桥建于1932年，连接河的两岸，每天约有5万辆车通过。", Lang::ZH);
        let all = || 0..words.len();
        let exact = |choices: Vec<Choice>| -> Vec<_> {
            choices.iter().map(|it| (it.head, it.head_margin, it.tag.best, it.tag.margin)).collect()
        };
        let portable = exact(network.choose(Portable, &words, all()));
        assert_eq!(exact(network.choose_fast(&words, all())), portable);
        if let Some(kernel) = kernel::Avx2::detect() {
            assert_eq!(exact(network.choose(kernel, &words, all())), portable);
        }
    }
}
