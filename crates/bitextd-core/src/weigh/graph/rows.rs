//! The sentence vertices and their edges, by admission number, in blocks. A solve shares the edges
//! instead of copying them, and a block is freed with its last pair.

use std::collections::VecDeque;
use std::sync::Arc;

const BLOCK: u64 = 1024;

/// A sentence vertex.
pub struct Row<T> {
    /// u: from the last solve, or else from the fold-in.
    pub rank: f32,
    /// 1 / tokens^α.
    pub discount: f32,
    /// Σ_j a_ij.
    pub mass: f32,
    pub pair: T,
}

impl<T> Row<T> {
    /// w: the weight before it is divided by the mean.
    pub fn worth(&self) -> f64 {
        f64::from(self.rank * self.discount)
    }
}

/// The phrase vertices of each row of a block, once for each occurrence. An edge needs no weight of
/// its own: r_ij is a factor of the row times a factor of the phrase.
#[derive(Clone, Default)]
pub struct Edges {
    pub ends: Vec<u32>,
    pub phrases: Vec<u32>,
}

impl Edges {
    fn of(&self, row: usize) -> &[u32] {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.phrases[start as usize..self.ends[row] as usize]
    }
}

struct Block<T> {
    rows: Vec<Option<Row<T>>>,
    live: usize,
    edges: Arc<Edges>,
    /// Edges that rows gained when a later pair repeated a seen-once phrase: the row, and the phrase.
    late: Vec<(u32, u32)>,
}

impl<T> Block<T> {
    /// Merges the late edges in, and leaves those of removed rows out.
    fn tidy(&mut self) {
        if self.late.is_empty() {
            return;
        }
        let mut late = std::mem::take(&mut self.late);
        late.sort_unstable();
        let mut merged = Edges {
            ends: Vec::with_capacity(self.rows.len()),
            phrases: Vec::with_capacity(self.edges.phrases.len() + late.len()),
        };
        let mut late = late.into_iter().peekable();
        for (at, row) in self.rows.iter().enumerate() {
            let start = merged.phrases.len();
            merged.phrases.extend_from_slice(self.edges.of(at));
            while let Some((_, phrase)) = late.next_if(|&(row, _)| row as usize == at) {
                merged.phrases.push(phrase);
            }
            if row.is_none() {
                merged.phrases.truncate(start);
            }
            merged.ends.push(merged.phrases.len() as u32);
        }
        self.edges = Arc::new(merged);
    }
}

/// A block as a solve sees it. A removed row has no rank.
pub struct Snapshot<R> {
    pub first: u64,
    pub edges: Arc<Edges>,
    pub rows: Vec<R>,
}

pub struct Rows<T> {
    blocks: VecDeque<Option<Block<T>>>,
    first_block: u64,
    /// One past the greatest number so far.
    end: u64,
    /// No live row has a lower number.
    oldest: u64,
    live: u64,
}

impl<T> Rows<T> {
    pub fn new() -> Self {
        Rows { blocks: VecDeque::new(), first_block: 0, end: 0, oldest: 0, live: 0 }
    }

    pub fn live(&self) -> u64 {
        self.live
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    /// Numbers rise, and those of the live rows can be told apart by their low halves.
    pub fn can_take(&self, number: u64) -> bool {
        (self.end..u64::MAX).contains(&number) && (self.live == 0 || number - self.oldest < 1 << 32)
    }

    /// The latest number that has this low half.
    pub fn widen(&self, low_half: u32) -> u64 {
        self.end.wrapping_sub(u64::from((self.end as u32).wrapping_sub(low_half)))
    }

    /// The number of the live row whose number has this low half.
    pub fn find(&self, low_half: u32) -> Option<u64> {
        let number = self.widen(low_half);
        let has_no_holes = self.end - self.oldest == self.live;
        ((self.oldest..self.end).contains(&number) && (has_no_holes || self.get(number).is_some()))
            .then_some(number)
    }

    fn block(&self, number: u64) -> Option<&Block<T>> {
        self.blocks.get((number / BLOCK).checked_sub(self.first_block)? as usize)?.as_ref()
    }

    fn block_mut(&mut self, number: u64) -> Option<&mut Block<T>> {
        self.blocks.get_mut((number / BLOCK).checked_sub(self.first_block)? as usize)?.as_mut()
    }

    pub fn get(&self, number: u64) -> Option<&Row<T>> {
        self.block(number)?.rows.get((number % BLOCK) as usize)?.as_ref()
    }

    pub fn get_mut(&mut self, number: u64) -> Option<&mut Row<T>> {
        self.block_mut(number)?.rows.get_mut((number % BLOCK) as usize)?.as_mut()
    }

    pub fn prefetch(&self, number: u64) {
        if let Some(block) = self.block(number) {
            super::prefetch(&block.rows, (number % BLOCK) as usize);
        }
    }

    /// The live rows from `from` on, oldest first.
    pub fn since(&self, from: u64) -> impl Iterator<Item = (u64, &Row<T>)> {
        let from = from.max(self.oldest);
        let blocks = (from / BLOCK..self.end.div_ceil(BLOCK)).map(|index| index * BLOCK);
        blocks.filter_map(|first| Some((first, self.block(first)?))).flat_map(move |(first, block)| {
            let rows = block.rows.iter().enumerate().skip(from.saturating_sub(first) as usize);
            rows.filter_map(move |(at, row)| Some((first + at as u64, row.as_ref()?)))
        })
    }

    /// Adds a row, whose edges follow with [`Rows::link_newest`].
    pub fn push(&mut self, number: u64, row: Row<T>) {
        if self.live == 0 {
            self.blocks.clear();
            (self.first_block, self.oldest) = (number / BLOCK, number);
        }
        let index = (number / BLOCK - self.first_block) as usize;
        self.blocks.resize_with(index + 1, || None);
        let block = self.blocks[index].get_or_insert_with(|| Block {
            rows: Vec::with_capacity(BLOCK as usize),
            live: 0,
            edges: Arc::default(),
            late: Vec::new(),
        });
        let at = (number % BLOCK) as usize;
        block.rows.resize_with(at, || None);
        block.rows.push(Some(row));
        block.live += 1;
        let edges = Arc::make_mut(&mut block.edges);
        edges.ends.resize(at + 1, edges.phrases.len() as u32);
        self.end = number + 1;
        self.live += 1;
    }

    pub fn link_newest(&mut self, phrases: &[u32]) {
        let number = self.end - 1;
        let Some(block) = self.block_mut(number) else { return };
        let edges = Arc::make_mut(&mut block.edges);
        edges.phrases.extend_from_slice(phrases);
        edges.ends[(number % BLOCK) as usize] = edges.phrases.len() as u32;
        if number % BLOCK == BLOCK - 1 {
            edges.phrases.shrink_to_fit();
        }
    }

    /// Gives an older row one more edge.
    pub fn link(&mut self, number: u64, phrase: u32) {
        let Some(block) = self.block_mut(number) else { return };
        block.late.push(((number % BLOCK) as u32, phrase));
        // Solves keep the list short, but a restore has none.
        if block.late.len() >= 2 * BLOCK as usize {
            block.tidy();
        }
    }

    /// Gives the row and its edges.
    pub fn remove(&mut self, number: u64) -> Option<(Row<T>, Vec<u32>)> {
        let (block, at) = (self.block_mut(number)?, (number % BLOCK) as usize);
        let row = block.rows.get_mut(at)?.take()?;
        let mut phrases = block.edges.of(at).to_vec();
        phrases.extend(block.late.iter().filter(|(row, _)| *row as usize == at).map(|(_, phrase)| phrase));
        block.live -= 1;
        if block.live == 0 {
            self.blocks[(number / BLOCK - self.first_block) as usize] = None;
            while self.blocks.pop_front_if(|block| block.is_none()).is_some() {
                self.first_block += 1;
            }
        }
        self.live -= 1;
        if number == self.oldest {
            let next = self.since(number).next().map(|(next, _)| next);
            self.oldest = next.unwrap_or(self.end);
        }
        Some((row, phrases))
    }

    pub fn snapshot<R>(&mut self, view: impl Fn(Option<&Row<T>>) -> R) -> Vec<Snapshot<R>> {
        let blocks = (self.first_block..).zip(&mut self.blocks);
        let snapshots = blocks.filter_map(|(index, block)| {
            let block = block.as_mut()?;
            block.tidy();
            let rows = block.rows.iter().map(|row| view(row.as_ref())).collect();
            Some(Snapshot { first: index * BLOCK, edges: block.edges.clone(), rows })
        });
        snapshots.collect()
    }

    pub fn bytes(&self) -> usize {
        let of_block = |block: &Block<T>| {
            block.rows.capacity() * size_of::<Option<Row<T>>>()
                + 4 * (block.edges.ends.capacity() + block.edges.phrases.capacity())
                + 8 * block.late.capacity()
        };
        self.blocks.iter().flatten().map(of_block).sum()
    }
}
