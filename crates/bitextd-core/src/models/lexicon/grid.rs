//! A number for each word of one sentence with each word of another.

use std::ops::{Index, IndexMut};

use bytemuck::{cast_slice, cast_slice_mut};

use crate::simd::{LANES, Lanes};

/// Each row is padded with zeros to whole [`Lanes`].
#[derive(Debug, Default)]
pub struct Grid {
    columns: usize,
    lanes_per_row: usize,
    cells: Vec<Lanes>,
}

impl Grid {
    /// Gives it a new size, and fills it with zeros.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.columns = columns;
        self.lanes_per_row = columns.div_ceil(LANES);
        self.cells.clear();
        self.cells.resize(rows * self.lanes_per_row, Lanes::ZERO);
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        &cast_slice(self.lanes_of(row))[..self.columns]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        let columns = self.columns;
        &mut cast_slice_mut(self.lanes_of_mut(row))[..columns]
    }

    #[inline(always)]
    pub fn lanes_of(&self, row: usize) -> &[Lanes] {
        &self.cells[row * self.lanes_per_row..][..self.lanes_per_row]
    }

    #[inline(always)]
    pub fn lanes_of_mut(&mut self, row: usize) -> &mut [Lanes] {
        &mut self.cells[row * self.lanes_per_row..][..self.lanes_per_row]
    }

    /// All the rows, with their padding.
    #[inline(always)]
    pub fn padded(&self) -> &[f32] {
        cast_slice(&self.cells)
    }

    #[inline(always)]
    pub fn padded_mut(&mut self) -> &mut [f32] {
        cast_slice_mut(&mut self.cells)
    }

    #[inline(always)]
    pub fn set_column(&mut self, column: usize, values: &[f32]) {
        let stride = self.lanes_per_row * LANES;
        let cells = self.padded_mut();
        for (row, value) in values.iter().enumerate() {
            cells[row * stride + column] = *value;
        }
    }
}

impl Index<(usize, usize)> for Grid {
    type Output = f32;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &f32 {
        &self.padded()[row * self.lanes_per_row * LANES + column]
    }
}

impl IndexMut<(usize, usize)> for Grid {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f32 {
        let index = row * self.lanes_per_row * LANES + column;
        &mut self.padded_mut()[index]
    }
}
