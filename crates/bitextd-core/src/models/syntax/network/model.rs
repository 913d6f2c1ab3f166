//! A trained network, its file, and its pass over a sentence.
//!
//! The file is a [`container`](crate::models::container) with these sections: the language; the
//! [`Vocabulary`]; two [`Matrix`]es for each direction of each layer; and the matrix that gives the outputs.
//! Format 1 has three layers and is made for Chinese. Format 2 has two, and is made for any script.

use std::ops::Range;

use anyhow::{Result, anyhow};

use super::affixes::{self, Affixes};
use super::edges::{self, Edges};
use super::eisner;
use super::input_cache::MAX_INPUT_SIZE;
use super::kernel::{Kernel, Portable};
use super::lstm::{GATES_SIZE, Layer, STATE_SIZE};
use super::matrix::Matrix;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::spelling::{self, Spellings};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, vnni::Vnni};
use crate::language::Lang;
use crate::models::container::{Format, Section, SectionReader};
use crate::models::syntax::arcs::ScoredArc;
use crate::models::syntax::tag::TAG_COUNT;
use crate::models::syntax::tag_guess::TagGuess;
use crate::models::syntax::tree::{Tree, mean_margin};
use crate::text::Words;

pub const FORMAT: Format = Format { magic: b"BTXDPNET", name: "parser", version: 2 };

const MAX_LAYERS: usize = 3;
const OUTPUTS: usize = edges::OUTPUTS + TAG_COUNT;
/// The search takes cubic time, so a longer sentence is parsed in pieces.
const MAX_PIECE_WORDS: usize = 256;

pub struct Network {
    pub lang: Lang,
    pub checksum: u64,
    vocabulary: Vocabulary,
    layers: Vec<Layer>,
    /// The part of the outputs that comes from each layer.
    output_matrices: Vec<Matrix>,
}

/// The rows from which the input for a word is made.
enum Vocabulary {
    Spellings(Spellings),
    Affixes(Affixes),
}

/// What is decided for one word.
#[derive(Clone, Copy)]
struct WordDecision {
    tag: TagGuess,
    head: Option<usize>,
    head_margin: f32,
}

struct ParsedPiece {
    decisions: Vec<WordDecision>,
    edges: Edges,
}

impl Network {
    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let file = &mut SectionReader::new(bytes, &FORMAT)?;
        let lang = file.text()?.parse().map_err(|_| anyhow!("it names no language"))?;
        let (vocabulary, (layers, output_matrices)) = if file.version < 2 {
            (Vocabulary::Spellings(Spellings::read(file)?), read_layers::<3>(file, spelling::INPUT_SIZE)?)
        } else {
            (Vocabulary::Affixes(Affixes::read(file)?), read_layers::<2>(file, affixes::INPUT_SIZE)?)
        };
        Ok(Network { lang, checksum: file.checksum, vocabulary, layers, output_matrices })
    }

    pub fn parse(&self, words: &Words) -> Tree {
        self.parse_pieces(words, |_, _| {})
    }

    /// The best tree, and the arcs that score at most `max_loss` less than their word's arc in that tree.
    pub(in crate::models::syntax) fn parse_with_other_arcs(
        &self,
        words: &Words,
        max_loss: f32,
    ) -> (Tree, Vec<ScoredArc>) {
        let mut arcs = Vec::new();
        let tree = self.parse_pieces(words, |start, piece| {
            for (word, decision) in piece.decisions.iter().enumerate() {
                let scores = piece.edges.head_scores(word);
                let chosen_score = scores[decision.head.unwrap_or(word)];
                for (head, score) in scores.iter().enumerate() {
                    let log_odds = score - chosen_score;
                    if log_odds > -max_loss {
                        let head = (head != word).then_some(start + head);
                        arcs.push(ScoredArc { dependent: start + word, head, log_odds });
                    }
                }
            }
        });
        (tree, arcs)
    }

    /// `inspect` is shown each piece of the sentence, with the position at which it starts.
    fn parse_pieces(&self, words: &Words, mut inspect: impl FnMut(usize, &ParsedPiece)) -> Tree {
        let piece_count = words.len().div_ceil(MAX_PIECE_WORDS).max(1);
        let piece_length = words.len().div_ceil(piece_count).max(1);
        let mut decisions = Vec::new();
        let mut heads = Vec::with_capacity(words.len());
        let mut root = -1;
        for start in (0..words.len()).step_by(piece_length) {
            let piece = start..words.len().min(start + piece_length);
            let parsed = self.decide_with_fastest_kernel(words, piece);
            inspect(start, &parsed);
            for decision in parsed.decisions {
                // The root of the first piece heads those of the others.
                heads.push(decision.head.map_or(root, |head| (start + head) as i32));
                if decision.head.is_none() && root < 0 {
                    root = decisions.len() as i32;
                }
                decisions.push(decision);
            }
        }
        Tree {
            heads,
            tags: decisions.iter().map(|decision| decision.tag.best).collect(),
            tag_margin: mean_margin(decisions.iter().map(|decision| decision.tag.margin)),
            parse_margin: mean_margin(decisions.iter().map(|decision| decision.head_margin)),
        }
    }

    fn decide_with_fastest_kernel(&self, words: &Words, piece: Range<usize>) -> ParsedPiece {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = Vnni::detect() {
            return kernel.run(
                #[inline(always)]
                || self.decide(kernel, words, piece),
            );
        } else if let Some(kernel) = Avx2::detect() {
            return kernel.run(
                #[inline(always)]
                || self.decide(kernel, words, piece),
            );
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(kernel) = Neon::detect() {
            return self.decide(kernel, words, piece);
        }
        self.decide(Portable, words, piece)
    }

    /// All that this calls is inlined, so that it is compiled for the kernel's instructions. Inner loops
    /// use indices, since `zip` is not inlined in a build without link-time optimisation.
    #[inline(always)]
    fn decide(&self, kernel: impl Kernel, words: &Words, piece: Range<usize>) -> ParsedPiece {
        // Each word has a row, which holds its input and then each layer's states.
        const ROW_SIZE: usize = MAX_INPUT_SIZE + MAX_LAYERS * 2 * STATE_SIZE;
        let mut rows = vec![[0; ROW_SIZE]; piece.len()];
        match &self.vocabulary {
            Vocabulary::Spellings(spellings) => spellings.look_up(words, piece, &mut rows),
            Vocabulary::Affixes(affixes) => affixes.look_up(words, piece, &mut rows),
        }
        let mut input_offset = 0;
        let mut state_offset = MAX_INPUT_SIZE;
        let mut gates_from_input = vec![[0.0; GATES_SIZE]; rows.len()];
        for layer in &self.layers {
            layer.run(kernel, &mut rows, input_offset, state_offset, &mut gates_from_input);
            input_offset = state_offset;
            state_offset += 2 * STATE_SIZE;
        }
        let mut outputs = vec![[0.0; OUTPUTS]; rows.len()];
        let mut layer_outputs = outputs.clone();
        for (layer, matrix) in self.output_matrices.iter().enumerate() {
            matrix.apply(kernel, &rows, MAX_INPUT_SIZE + layer * 2 * STATE_SIZE, &mut layer_outputs);
            let outputs = outputs.as_flattened_mut();
            let layer_outputs = layer_outputs.as_flattened();
            for n in 0..outputs.len() {
                outputs[n] += layer_outputs[n];
            }
        }

        let edges = Edges::score(&outputs);
        let decision = |(word, head): (usize, Option<usize>)| WordDecision {
            tag: TagGuess::from_scores(outputs[word].last_chunk().expect("the tags come last")),
            head,
            head_margin: edges.margin(word, head.unwrap_or(word)),
        };
        let heads = eisner::best_tree(rows.len(), |word, head| edges.head_scores(word)[head]);
        let decisions = heads.into_iter().enumerate().map(decision).collect();
        ParsedPiece { decisions, edges }
    }
}

/// Reads the layers, and for each its part of the matrix that gives the outputs.
fn read_layers<const LAYERS: usize>(
    file: &mut SectionReader,
    input_size: usize,
) -> Result<(Vec<Layer>, Vec<Matrix>)> {
    let inputs = |layer| if layer == 0 { input_size } else { 2 * STATE_SIZE };
    let layers = (0..LAYERS).map(|layer| Layer::read(file, inputs(layer))).collect::<Result<_>>()?;
    let output_matrices: [Matrix; LAYERS] = Matrix::read(file, LAYERS * 2 * STATE_SIZE, OUTPUTS)?;
    Ok((layers, output_matrices.into()))
}

/// Other processors have only the portable kernel, and nothing to compare it with.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::syntax::Parser;

    /// `decide` is the pass over the sentence with the kernel under test.
    fn assert_same_as_portable(decide: impl Fn(&Network, &Words) -> ParsedPiece) {
        let parser = Parser::builtin(Lang::ZH).unwrap();
        let Parser::Network(ref network) = *parser else { panic!("the Chinese parser is no network") };
        let words = Words::new("这座桥建于1932年，连接河的两岸，每天约有5万辆车通过。", Lang::ZH);
        let comparable = |piece: ParsedPiece| -> Vec<_> {
            piece
                .decisions
                .iter()
                .map(|decision| (decision.head, decision.head_margin, decision.tag.best, decision.tag.margin))
                .collect()
        };
        let portable = network.decide(Portable, &words, 0..words.len());
        assert_eq!(comparable(decide(network, &words)), comparable(portable));
    }

    #[cfg(target_arch = "aarch64")]
    mod with_dot_product {
        use super::*;

        #[test]
        #[ignore = "needs an ARM processor with the dot product"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Neon::detect().expect("this processor has no dot product");
            assert_same_as_portable(|network, words| network.decide(kernel, words, 0..words.len()));
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_avx2 {
        use super::*;

        #[test]
        #[ignore = "needs a processor with AVX2"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Avx2::detect().expect("this processor has no AVX2");
            assert_same_as_portable(|network, words| network.decide(kernel, words, 0..words.len()));
            assert_same_as_portable(|network, words| {
                network.decide_with_fastest_kernel(words, 0..words.len())
            });
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_vnni {
        use super::*;

        #[test]
        #[ignore = "needs a processor with AVX-512 VNNI"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Vnni::detect().expect("this processor has no AVX-512 VNNI");
            assert_same_as_portable(|network, words| network.decide(kernel, words, 0..words.len()));
        }
    }
}
