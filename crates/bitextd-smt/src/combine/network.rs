//! Confusion networks (Rosti et al., 2007). One output, the skeleton, gives the order of the slots, and every
//! output votes in each slot for a word or for none.
//!
//! Two rules keep a path fit to be read. Its brackets and quotation marks are the skeleton's, so they pair up
//! as those do. And any two neighbours in it were neighbours in some output, which shows how to write them.

use super::ihmm::{self, Emissions};
use super::line::{Line, Output, Token};
use crate::metrics::{AlignedWords, align_by_ter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aligner {
    Ter,
    Ihmm,
}

pub struct Slot {
    /// The words that a path may take here. `None` is the empty word.
    pub choices: Vec<Option<Token>>,
    /// What each of the line's outputs has here.
    pub votes: Vec<Option<Token>>,
}

pub struct Network {
    pub slots: Vec<Slot>,
}

/// A network for each of the skeletons, which are positions in [`Line::outputs`].
pub fn build(line: &Line, skeletons: &[usize], aligner: Aligner) -> Vec<Network> {
    let fold = |output: &Output| Vec::from_iter(output.tokens.iter().map(|token| line.word(*token).folded));
    let folded = Vec::from_iter(line.outputs.iter().map(fold));
    let emissions =
        (aligner == Aligner::Ihmm && !skeletons.is_empty()).then(|| Emissions::new(&line.folded_words));
    let align = |output: &[u32], skeleton: &[u32]| match &emissions {
        Some(emissions) => ihmm::align(output, skeleton, emissions),
        None => align_by_ter(output, skeleton).columns,
    };
    let network_of = |skeleton: &usize| {
        let alignments = folded.iter().map(|output| align(output, &folded[*skeleton]));
        Network::from_alignments(line, *skeleton, alignments)
    };
    skeletons.iter().map(network_of).collect()
}

impl Network {
    fn from_alignments(
        line: &Line,
        skeleton: usize,
        alignments: impl Iterator<Item = Vec<AlignedWords>>,
    ) -> Self {
        let length = line.outputs[skeleton].tokens.len();
        let mut on_words = vec![vec![None; line.outputs.len()]; length];
        // For each gap before, between and after the skeleton's words, the outputs that insert words there.
        let mut insertions: Vec<Vec<(usize, Vec<Token>)>> = vec![Vec::new(); length + 1];
        for (voter, (output, columns)) in line.outputs.iter().zip(alignments).enumerate() {
            let mut gap = 0;
            for run in columns.chunk_by(|one, next| one.reference.is_none() && next.reference.is_none()) {
                let mut tokens = run.iter().filter_map(|column| Some(output.tokens[column.hypothesis?]));
                if run[0].reference.is_some() {
                    on_words[gap][voter] = tokens.next();
                    gap += 1;
                } else {
                    insertions[gap].push((voter, tokens.collect()));
                }
            }
        }
        let mut slots = Vec::new();
        let mut on_words = on_words.into_iter();
        for in_gap in insertions {
            let votes = align_insertions(in_gap, line.outputs.len()).into_iter().chain(on_words.next());
            slots.extend(votes.map(|votes| Slot::new(votes, skeleton, line)));
        }
        Network { slots }
    }
}

/// Gives the votes in the slots of one gap. The longest insertion makes the slots. Each other word goes to the
/// first one that has it already and leaves room for the rest, or else to the next.
fn align_insertions(
    mut insertions: Vec<(usize, Vec<Token>)>,
    output_count: usize,
) -> Vec<Vec<Option<Token>>> {
    insertions.sort_by_key(|(_, tokens)| std::cmp::Reverse(tokens.len()));
    let slot_count = insertions.first().map_or(0, |(_, tokens)| tokens.len());
    let mut slots = vec![vec![None; output_count]; slot_count];
    for (voter, tokens) in insertions {
        let mut next_slot = 0;
        for (position, token) in tokens.iter().enumerate() {
            let mut possible = next_slot..=slot_count - (tokens.len() - position);
            let slot = possible.find(|slot| slots[*slot].contains(&Some(*token))).unwrap_or(next_slot);
            slots[slot][voter] = Some(*token);
            next_slot = slot + 1;
        }
    }
    slots
}

impl Slot {
    fn new(votes: Vec<Option<Token>>, skeleton: usize, line: &Line) -> Self {
        let marks = |choice: Option<Token>| choice.map_or("", |token| &line.word(token).paired_marks);
        let mut choices = vec![votes[skeleton]];
        for vote in &votes {
            // An output whose mark is refused can still be followed past this slot, by the empty word.
            let allowed = [*vote, None].into_iter().find(|choice| marks(*choice) == marks(votes[skeleton]));
            choices.extend(allowed.filter(|choice| !choices.contains(choice)));
        }
        Slot { choices, votes }
    }

    /// Calls `on_vote` with the system and the vote of each output that has something else here.
    pub fn dissent(&self, choice: Option<Token>, line: &Line, mut on_vote: impl FnMut(usize, f32)) {
        for (output, _) in line.outputs.iter().zip(&self.votes).filter(|(_, vote)| **vote != choice) {
            on_vote(output.system, output.vote);
        }
    }
}

/// Which tokens stand next to each other in some output.
pub struct Neighbours {
    /// This number stands for both ends of an output.
    pub boundary: Token,
    /// For each token, whether each token comes just before it.
    comes_before: Vec<bool>,
}

impl Neighbours {
    pub fn new(line: &Line) -> Self {
        let boundary = line.words.len() as Token;
        let size = line.words.len() + 1;
        let mut comes_before = vec![false; size * size];
        for output in &line.outputs {
            let mut previous = boundary;
            for token in output.tokens.iter().chain([&boundary]) {
                comes_before[*token as usize * size + previous as usize] = true;
                previous = *token;
            }
        }
        Neighbours { boundary, comes_before }
    }

    /// Whether each token may come just before this one.
    pub fn before(&self, token: Token) -> &[bool] {
        let size = self.boundary as usize + 1;
        &self.comes_before[token as usize * size..][..size]
    }

    /// For each slot and each token, whether a path that ends in the token after that slot can be completed.
    pub fn completable(&self, network: &Network) -> Vec<Vec<bool>> {
        let mut tables = vec![self.before(self.boundary).to_vec()];
        for slot in network.slots.iter().skip(1).rev() {
            let after = &tables[tables.len() - 1];
            let mut table = vec![false; after.len()];
            for choice in
                slot.choices.iter().filter(|choice| choice.is_none_or(|token| after[token as usize]))
            {
                let allowed = choice.map_or(&after[..], |token| self.before(token));
                table.iter_mut().zip(allowed).for_each(|(entry, allowed)| *entry |= allowed);
            }
            tables.push(table);
        }
        tables.reverse();
        tables
    }
}
