//! A trained network, its file, and its pass over sentences.
//!
//! The file is a [`container`](crate::models::container) with these sections: the language; the
//! [`Vocabulary`]; two [`Matrix`]es for each direction of each layer; and the matrix that gives the outputs.
//!
//! | format | made for | layers | size of a state |
//! | --- | --- | --- | --- |
//! | 1 | Chinese | 3 | 64 |
//! | 2 | any script | 2 | 64 |
//! | 3 | Chinese | 3 | 32 |
//! | 4 | any script | 2 | 32 |

use anyhow::{Result, anyhow};

use super::affixes::{self, Affixes};
use super::edges::{self, Edges};
use super::eisner;
use super::kernel::{Kernel, Portable};
use super::lstm::{Layer, SENTENCES_AT_ONCE};
use super::matrix::Matrix;
#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::row::{MAX_INPUT_SIZE, Row};
use super::spelling::{self, Spellings};
use super::vocabulary::{Piece, Vocabulary};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, vnni::Vnni};
use crate::language::Lang;
use crate::models::container::{Format, Section, SectionReader};
use crate::models::syntax::arcs::ScoredArc;
use crate::models::syntax::tag::TAG_COUNT;
use crate::models::syntax::tag_guess::TagGuess;
use crate::models::syntax::tree::{Tree, mean_margin};
use crate::text::Words;

pub const FORMAT: Format = Format { magic: b"BTXDPNET", name: "parser", version: 4 };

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
        let (vocabulary, input_size, layer_count) = match file.version {
            2 | 4 => (Vocabulary::Affixes(Affixes::read(file)?), affixes::INPUT_SIZE, 2),
            _ => (Vocabulary::Spellings(Spellings::read(file)?), spelling::INPUT_SIZE, 3),
        };
        let state_size = if file.version < 3 { 64 } else { 32 };
        let mut layers = Vec::new();
        let mut inputs = 0..input_size;
        for number in 0..layer_count {
            let state_offset = MAX_INPUT_SIZE + number * 2 * state_size;
            layers.push(Layer::read(file, inputs, state_offset, state_size)?);
            inputs = state_offset..state_offset + 2 * state_size;
        }
        let output_matrices = Matrix::read(file, layer_count * 2 * state_size, OUTPUTS, layer_count)?;
        Ok(Network { lang, checksum: file.checksum, vocabulary, layers, output_matrices })
    }

    /// This is quickest where neighbouring sentences are of like length.
    pub fn parse_all(&self, sentences: &[&Words]) -> Vec<Tree> {
        let pieces = Vec::from_iter(sentences.iter().flat_map(|words| pieces_of(words)));
        let mut parsed =
            pieces.chunks(SENTENCES_AT_ONCE).flat_map(|group| self.decide_with_fastest_kernel(group));
        sentences.iter().map(|words| tree_of(parsed.by_ref().take(pieces_of(words).len()))).collect()
    }

    /// The best tree, and the arcs that score at most `max_loss` less than their word's arc in that tree.
    pub(in crate::models::syntax) fn parse_with_other_arcs(
        &self,
        words: &Words,
        max_loss: f32,
    ) -> (Tree, Vec<ScoredArc>) {
        let mut arcs = Vec::new();
        let parsed_pieces = pieces_of(words).map(|piece| {
            let start = piece.range.start;
            let parsed = self.decide_with_fastest_kernel(&[piece]).remove(0);
            for (word, decision) in parsed.decisions.iter().enumerate() {
                let scores = parsed.edges.head_scores(word);
                let chosen_score = scores[decision.head.unwrap_or(word)];
                for (head, score) in scores.iter().enumerate() {
                    let log_odds = score - chosen_score;
                    if log_odds > -max_loss {
                        let head = (head != word).then_some(start + head);
                        arcs.push(ScoredArc { dependent: start + word, head, log_odds });
                    }
                }
            }
            parsed
        });
        (tree_of(parsed_pieces), arcs)
    }

    fn decide_with_fastest_kernel(&self, pieces: &[Piece]) -> Vec<ParsedPiece> {
        #[cfg(target_arch = "x86_64")]
        if let Some(kernel) = Vnni::detect() {
            return kernel.run(
                #[inline(always)]
                || self.decide(kernel, pieces),
            );
        } else if let Some(kernel) = Avx2::detect() {
            return kernel.run(
                #[inline(always)]
                || self.decide(kernel, pieces),
            );
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(kernel) = Neon::detect() {
            return self.decide(kernel, pieces);
        }
        self.decide(Portable, pieces)
    }

    /// Takes up to [`SENTENCES_AT_ONCE`] pieces. All that this calls is inlined, so that it is compiled for the
    /// kernel's instructions. Inner loops use indices, since `zip` is not inlined in a build without link-time
    /// optimisation.
    #[inline(always)]
    fn decide(&self, kernel: impl Kernel, pieces: &[Piece]) -> Vec<ParsedPiece> {
        let mut rows = self.vocabulary.rows_of(pieces, self.checksum);
        let all_words = Vec::from_iter(0..rows.len());
        rows.push(Row::BLANK);
        let mut row_ranges = Vec::with_capacity(pieces.len());
        let mut first_row = 0;
        for piece in pieces {
            row_ranges.push(first_row..first_row + piece.range.len());
            first_row += piece.range.len();
        }
        let mut outputs = vec![[0.0; OUTPUTS]; all_words.len()];
        for (layer, matrix) in self.layers.iter().zip(&self.output_matrices) {
            layer.run(kernel, &mut rows, &row_ranges);
            matrix.add_to(
                kernel,
                &rows,
                &all_words,
                layer.state_offset,
                outputs.as_flattened_mut().as_chunks_mut().0,
            );
        }

        let mut parsed = Vec::with_capacity(pieces.len());
        for range in row_ranges {
            let outputs = &outputs[range];
            let edges = Edges::score(outputs);
            let heads = eisner::best_tree(outputs.len(), |word, head| edges.head_scores(word)[head]);
            let mut decisions = Vec::with_capacity(heads.len());
            for (word, head) in heads.into_iter().enumerate() {
                let tag = TagGuess::from_scores(outputs[word].last_chunk().expect("the tags come last"));
                decisions.push(WordDecision {
                    tag,
                    head,
                    head_margin: edges.margin(word, head.unwrap_or(word)),
                });
            }
            parsed.push(ParsedPiece { decisions, edges });
        }
        parsed
    }
}

fn pieces_of<'a>(words: &'a Words) -> impl ExactSizeIterator<Item = Piece<'a>> {
    let piece_count = words.len().div_ceil(MAX_PIECE_WORDS).max(1);
    let piece_length = words.len().div_ceil(piece_count).max(1);
    let starts = (0..words.len()).step_by(piece_length);
    starts.map(move |start| Piece { words, range: start..words.len().min(start + piece_length) })
}

/// Joins the pieces of one sentence. The root of the first heads those of the others.
fn tree_of(pieces: impl Iterator<Item = ParsedPiece>) -> Tree {
    let mut decisions: Vec<WordDecision> = Vec::new();
    let mut root = None;
    for piece in pieces {
        let start = decisions.len();
        let placed = |decision: &WordDecision| WordDecision {
            head: decision.head.map(|head| start + head).or(root),
            ..*decision
        };
        decisions.extend(piece.decisions.iter().map(placed));
        root = root.or_else(|| decisions.iter().position(|decision| decision.head.is_none()));
    }
    Tree {
        heads: decisions.iter().map(|decision| decision.head.map_or(-1, |head| head as i32)).collect(),
        tags: decisions.iter().map(|decision| decision.tag.best).collect(),
        tag_margin: mean_margin(decisions.iter().map(|decision| decision.tag.margin)),
        parse_margin: mean_margin(decisions.iter().map(|decision| decision.head_margin)),
    }
}

/// Other processors have only the portable kernel, and nothing to compare it with.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::syntax::Parser;

    /// `decide` is the pass with the kernel under test. It gets the sentences together, and the portable kernel
    /// gets them one by one.
    fn assert_same_as_portable(decide: impl Fn(&Network, &[Piece]) -> Vec<ParsedPiece>) {
        let chinese =
            ["这座桥建于1932年，连接河的两岸，每天约有5万辆车通过。", "好", "他昨天买了一本书。", "下雨了。"];
        let russian =
            ["Мост построен в 1932 году и соединяет оба берега.", "Да", "Он купил книгу.", "Идёт дождь"];
        let comparable = |piece: ParsedPiece| -> Vec<_> {
            piece
                .decisions
                .iter()
                .map(|decision| (decision.head, decision.head_margin, decision.tag.best, decision.tag.margin))
                .collect()
        };
        for (lang, texts) in [(Lang::ZH, chinese), ("ru".parse().unwrap(), russian)] {
            let parser = Parser::builtin(lang).unwrap();
            let Parser::Network(ref network) = *parser else { panic!("the parser for {lang} is no network") };
            let sentences = texts.map(|text| Words::new(text, lang));
            let pieces = Vec::from_iter(sentences.iter().flat_map(pieces_of));
            let portable = pieces.chunks(1).flat_map(|piece| network.decide(Portable, piece));
            assert_eq!(
                Vec::from_iter(decide(network, &pieces).into_iter().map(comparable)),
                Vec::from_iter(portable.map(comparable))
            );
        }
    }

    #[cfg(target_arch = "aarch64")]
    mod with_dot_product {
        use super::*;

        #[test]
        #[ignore = "needs an ARM processor with the dot product"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Neon::detect().expect("this processor has no dot product");
            assert_same_as_portable(|network, pieces| network.decide(kernel, pieces));
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_avx2 {
        use super::*;

        #[test]
        #[ignore = "needs a processor with AVX2"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Avx2::detect().expect("this processor has no AVX2");
            assert_same_as_portable(|network, pieces| network.decide(kernel, pieces));
            assert_same_as_portable(Network::decide_with_fastest_kernel);
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_vnni {
        use super::*;

        #[test]
        #[ignore = "needs a processor with AVX-512 VNNI"]
        fn the_scores_are_those_of_the_portable_kernel() {
            let kernel = Vnni::detect().expect("this processor has no AVX-512 VNNI");
            assert_same_as_portable(|network, pieces| network.decide(kernel, pieces));
        }
    }
}
