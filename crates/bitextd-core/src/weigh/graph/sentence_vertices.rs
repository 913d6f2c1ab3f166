//! The sentence vertices and their edges, by admission number, in blocks. A solve shares the edges
//! instead of copying them, and a block is freed with its last pair.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::simd::prefetch;

/// A block covers this many consecutive admission numbers.
const BLOCK_SIZE: u64 = 1024;

pub struct SentenceVertex<T> {
    /// The u of the last solve, or of the fold-in if the pair came after that.
    pub rank: f32,
    pub prior: f32,
    /// The factor 1 / tokens^α.
    pub length_discount: f32,
    /// Σ_j a_ij, by which each a_ij is divided to give r_ij.
    pub total_rarity: f32,
    pub pair: T,
}

impl<T> SentenceVertex<T> {
    /// The weight before it is divided by the mean: w in the equations.
    pub fn raw_weight(&self) -> f64 {
        f64::from(self.rank * self.length_discount)
    }
}

/// The edges of a block, one for each occurrence of a phrase pair. An edge needs no weight of its own:
/// r_ij is a factor of the sentence vertex times a factor of the phrase vertex.
#[derive(Clone, Default)]
pub struct BlockEdges {
    /// For each position in the block, where its edges end in `phrase_indices`.
    pub ends: Vec<u32>,
    pub phrase_indices: Vec<u32>,
}

impl BlockEdges {
    fn of(&self, position: usize) -> &[u32] {
        let start = position.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.phrase_indices[start as usize..self.ends[position] as usize]
    }
}

/// An edge that a vertex gained when a later pair repeated a phrase pair that it alone had held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LateEdge {
    position: u32,
    phrase_index: u32,
}

struct Block<T> {
    /// A pair that has been removed, or a number that was skipped, leaves `None`.
    vertices: Vec<Option<SentenceVertex<T>>>,
    live_count: usize,
    edges: Arc<BlockEdges>,
    late_edges: Vec<LateEdge>,
}

impl<T> Block<T> {
    fn new() -> Self {
        Block {
            vertices: Vec::with_capacity(BLOCK_SIZE as usize),
            live_count: 0,
            edges: Arc::default(),
            late_edges: Vec::new(),
        }
    }

    /// Moves the late edges in among the others, and drops the edges of removed vertices on the way.
    fn merge_late_edges(&mut self) {
        if self.late_edges.is_empty() {
            return;
        }
        let mut late_edges = std::mem::take(&mut self.late_edges);
        late_edges.sort_unstable();
        let mut merged = BlockEdges {
            ends: Vec::with_capacity(self.vertices.len()),
            phrase_indices: Vec::with_capacity(self.edges.phrase_indices.len() + late_edges.len()),
        };
        let mut late_edges = late_edges.into_iter().peekable();
        for (position, vertex) in self.vertices.iter().enumerate() {
            let start = merged.phrase_indices.len();
            merged.phrase_indices.extend_from_slice(self.edges.of(position));
            while let Some(edge) = late_edges.next_if(|edge| edge.position as usize == position) {
                merged.phrase_indices.push(edge.phrase_index);
            }
            if vertex.is_none() {
                merged.phrase_indices.truncate(start);
            }
            merged.ends.push(merged.phrase_indices.len() as u32);
        }
        self.edges = Arc::new(merged);
    }

    fn bytes(&self) -> usize {
        self.vertices.capacity() * size_of::<Option<SentenceVertex<T>>>()
            + (self.edges.ends.capacity() + self.edges.phrase_indices.capacity()) * size_of::<u32>()
            + self.late_edges.capacity() * size_of::<LateEdge>()
    }
}

/// A block as a solve sees it, with a `V` for each position, whether its vertex is live or not.
pub struct BlockSnapshot<V> {
    pub first_number: u64,
    pub edges: Arc<BlockEdges>,
    pub vertices: Vec<V>,
}

fn position_in_block(number: u64) -> usize {
    (number % BLOCK_SIZE) as usize
}

pub struct SentenceVertices<T> {
    /// A block with no live vertex is `None`.
    blocks: VecDeque<Option<Block<T>>>,
    /// The number of blocks that came before the front of `blocks`.
    first_block: u64,
    /// One past the greatest number so far.
    end_number: u64,
    /// No live vertex has a lower number.
    oldest_number: u64,
    live_count: u64,
}

impl<T> SentenceVertices<T> {
    pub fn new() -> Self {
        SentenceVertices {
            blocks: VecDeque::new(),
            first_block: 0,
            end_number: 0,
            oldest_number: 0,
            live_count: 0,
        }
    }

    pub fn live_count(&self) -> u64 {
        self.live_count
    }

    pub fn end_number(&self) -> u64 {
        self.end_number
    }

    /// Numbers must rise, and those of the live vertices must differ in their low 32 bits. These bits
    /// are the *short number*, which is all that the phrase table keeps.
    pub fn can_take(&self, number: u64) -> bool {
        (self.end_number..u64::MAX).contains(&number)
            && (self.live_count == 0 || number - self.oldest_number < 1 << 32)
    }

    /// The latest number that has this short number.
    pub fn full_number(&self, short_number: u32) -> u64 {
        let age = (self.end_number as u32).wrapping_sub(short_number);
        self.end_number.wrapping_sub(u64::from(age))
    }

    /// The number of the live vertex that has this short number.
    pub fn find_live(&self, short_number: u32) -> Option<u64> {
        let number = self.full_number(short_number);
        let is_in_range = (self.oldest_number..self.end_number).contains(&number);
        // Without holes the vertex need not be fetched from memory.
        let has_no_holes = self.end_number - self.oldest_number == self.live_count;
        (is_in_range && (has_no_holes || self.get(number).is_some())).then_some(number)
    }

    fn block(&self, number: u64) -> Option<&Block<T>> {
        let block_index = (number / BLOCK_SIZE).checked_sub(self.first_block)?;
        self.blocks.get(block_index as usize)?.as_ref()
    }

    fn block_mut(&mut self, number: u64) -> Option<&mut Block<T>> {
        let block_index = (number / BLOCK_SIZE).checked_sub(self.first_block)?;
        self.blocks.get_mut(block_index as usize)?.as_mut()
    }

    pub fn get(&self, number: u64) -> Option<&SentenceVertex<T>> {
        self.block(number)?.vertices.get(position_in_block(number))?.as_ref()
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut SentenceVertex<T>> {
        self.block_mut(number)?.vertices.get_mut(position_in_block(number))?.as_mut()
    }

    pub fn prefetch(&self, number: u64) {
        if let Some(block) = self.block(number) {
            prefetch(&block.vertices, position_in_block(number));
        }
    }

    /// The live vertices from `first_number` on, oldest first, each with its number.
    pub fn since(&self, first_number: u64) -> impl Iterator<Item = (u64, &SentenceVertex<T>)> {
        let first_number = first_number.max(self.oldest_number);
        let block_range = first_number / BLOCK_SIZE..self.end_number.div_ceil(BLOCK_SIZE);
        let block_starts = block_range.map(|block_number| block_number * BLOCK_SIZE);
        let live_blocks =
            block_starts.filter_map(|block_start| Some((block_start, self.block(block_start)?)));
        live_blocks.flat_map(move |(block_start, block)| {
            let skipped = first_number.saturating_sub(block_start) as usize;
            let vertices = block.vertices.iter().enumerate().skip(skipped);
            vertices
                .filter_map(move |(position, vertex)| Some((block_start + position as u64, vertex.as_ref()?)))
        })
    }

    /// The live vertices, in no stated order.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut SentenceVertex<T>> {
        self.blocks.iter_mut().flatten().flat_map(|block| block.vertices.iter_mut().flatten())
    }

    /// Adds a vertex, whose edges follow with [`SentenceVertices::set_edges_of_newest`].
    pub fn push(&mut self, number: u64, vertex: SentenceVertex<T>) {
        if self.live_count == 0 {
            self.blocks.clear();
            self.first_block = number / BLOCK_SIZE;
            self.oldest_number = number;
        }
        let block_index = (number / BLOCK_SIZE - self.first_block) as usize;
        self.blocks.resize_with(block_index + 1, || None);
        let block = self.blocks[block_index].get_or_insert_with(Block::new);
        let position = position_in_block(number);
        block.vertices.resize_with(position, || None);
        block.vertices.push(Some(vertex));
        block.live_count += 1;
        let edges = Arc::make_mut(&mut block.edges);
        edges.ends.resize(position + 1, edges.phrase_indices.len() as u32);
        self.end_number = number + 1;
        self.live_count += 1;
    }

    pub fn set_edges_of_newest(&mut self, phrase_indices: &[u32]) {
        let number = self.end_number - 1;
        let Some(block) = self.block_mut(number) else { return };
        let position = position_in_block(number);
        let edges = Arc::make_mut(&mut block.edges);
        edges.phrase_indices.extend_from_slice(phrase_indices);
        edges.ends[position] = edges.phrase_indices.len() as u32;
        let is_block_full = position + 1 == BLOCK_SIZE as usize;
        if is_block_full {
            edges.phrase_indices.shrink_to_fit();
        }
    }

    /// Gives an older vertex one more edge.
    pub fn add_late_edge(&mut self, number: u64, phrase_index: u32) {
        let Some(block) = self.block_mut(number) else { return };
        block.late_edges.push(LateEdge { position: position_in_block(number) as u32, phrase_index });
        // Solves keep the list short, but a restore has none.
        if block.late_edges.len() >= 2 * BLOCK_SIZE as usize {
            block.merge_late_edges();
        }
    }

    /// Takes a vertex out, and gives it with the phrase indices of its edges.
    pub fn remove(&mut self, number: u64) -> Option<(SentenceVertex<T>, Vec<u32>)> {
        let block = self.block_mut(number)?;
        let position = position_in_block(number);
        let vertex = block.vertices.get_mut(position)?.take()?;
        let mut phrase_indices = block.edges.of(position).to_vec();
        let own_late_edges = block.late_edges.iter().filter(|edge| edge.position as usize == position);
        phrase_indices.extend(own_late_edges.map(|edge| edge.phrase_index));
        block.live_count -= 1;
        if block.live_count == 0 {
            self.blocks[(number / BLOCK_SIZE - self.first_block) as usize] = None;
            while self.blocks.pop_front_if(|block| block.is_none()).is_some() {
                self.first_block += 1;
            }
        }
        self.live_count -= 1;
        if number == self.oldest_number {
            let next_live_number = self.since(number).next().map(|(next_number, _)| next_number);
            self.oldest_number = next_live_number.unwrap_or(self.end_number);
        }
        Some((vertex, phrase_indices))
    }

    /// Shares each block's edges, and copies from each position what `view` takes.
    pub fn snapshot<V>(
        &mut self,
        mut view: impl FnMut(Option<&SentenceVertex<T>>) -> V,
    ) -> Vec<BlockSnapshot<V>> {
        let mut snapshots = Vec::new();
        for (block_number, block) in (self.first_block..).zip(&mut self.blocks) {
            let Some(block) = block else { continue };
            block.merge_late_edges();
            snapshots.push(BlockSnapshot {
                first_number: block_number * BLOCK_SIZE,
                edges: block.edges.clone(),
                vertices: block.vertices.iter().map(|vertex| view(vertex.as_ref())).collect(),
            });
        }
        snapshots
    }

    pub fn bytes(&self) -> usize {
        self.blocks.iter().flatten().map(Block::bytes).sum()
    }
}
