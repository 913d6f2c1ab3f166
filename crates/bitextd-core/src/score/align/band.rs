//! The part of the search grid that is visited. Node (i, j) stands after i sentences of the first
//! document and j of the second. A band always connects the two corners.

use std::ops::Range;

use super::step::Step;

/// How many sentences the final path may stray from the sketch.
const PATH_RADIUS: usize = 2;

/// How far the sketch may pass beside an anchor.
const ANCHOR_SLACK: usize = 3;

/// In a fragment with no anchor, how far the path may stray from the diagonal.
const DIAGONAL_RADIUS: usize = 100;

pub struct Band {
    /// For each i, the j that are in the band.
    rows: Vec<Range<usize>>,
    /// How many nodes come before each row.
    row_starts: Vec<usize>,
}

impl Band {
    /// Holds every node within `radius_of(n)` of the rectangle between point n and the next point.
    fn through(points: &[(usize, usize)], radius_of: impl Fn(usize) -> usize) -> Self {
        let (last_row, last_column) = points.last().copied().unwrap_or_default();
        let mut column_bounds = vec![(last_column, 0); last_row + 1];
        for (n, (&(top, left), &(bottom, right))) in points.iter().zip(&points[1..]).enumerate() {
            let radius = radius_of(n);
            let near_rows = column_bounds
                .iter_mut()
                .enumerate()
                .take(bottom + radius + 1)
                .skip(top.saturating_sub(radius));
            for (i, (lowest, highest)) in near_rows {
                // The margin is a diamond, so that a diagonal path is widened by `radius` and not by twice that.
                let rows_outside = top.saturating_sub(i).max(i.saturating_sub(bottom));
                let margin = radius - rows_outside;
                *lowest = left.saturating_sub(margin).min(*lowest);
                *highest = last_column.min(right + margin).max(*highest);
            }
        }
        let rows: Vec<Range<usize>> =
            column_bounds.into_iter().map(|(lowest, highest)| lowest..highest + 1).collect();
        let mut row_starts = Vec::with_capacity(rows.len());
        let mut node_count = 0;
        for row in &rows {
            row_starts.push(node_count);
            node_count += row.len();
        }
        Band { rows, row_starts }
    }

    /// Makes a band that is wide around most of the path, narrow at an anchor, and the path alone among
    /// anchors.
    pub fn around(path: &[Step], anchors: &[(usize, usize)]) -> Self {
        let ends = path.iter().map(|step| (step.first.end, step.second.end));
        let points: Vec<_> = [(0, 0)].into_iter().chain(ends).collect();
        let is_anchor = |step: &Step| {
            step.is_one_to_one() && anchors.binary_search(&(step.first.start, step.second.start)).is_ok()
        };
        let anchored: Vec<bool> = path.iter().map(is_anchor).collect();
        Band::through(&points, |n| match anchored[n] {
            true if anchored[n.saturating_sub(1)..path.len().min(n + 2)].iter().all(|near| *near) => 0,
            true => 1,
            false => PATH_RADIUS,
        })
    }

    /// Makes a band of the whole of each small fragment, and a strip along the diagonal of each large
    /// one.
    pub fn between(anchors: &[(usize, usize)], size: (usize, usize)) -> Self {
        let (mut points, mut radii) = (vec![(0, 0)], Vec::new());
        for &to in anchors.iter().chain([&size]) {
            let from = points[points.len() - 1];
            let (down, across) = (to.0 - from.0, to.1 - from.1);
            let pieces = (down.min(across) / (2 * DIAGONAL_RADIUS)) * 16;
            if pieces == 0 {
                points.push(to);
                radii.push(ANCHOR_SLACK);
            }
            for piece in 1..=pieces {
                points.push((from.0 + down * piece / pieces, from.1 + across * piece / pieces));
                radii.push(DIAGONAL_RADIUS);
            }
        }
        Band::through(&points, |n| radii[n])
    }

    /// Makes a band of every node. This quadratic search is what a narrow band is checked against.
    pub fn full(size: (usize, usize)) -> Self {
        Band::through(&[(0, 0), size], |_| 0)
    }

    pub fn node_count(&self) -> usize {
        self.row_starts[self.rows.len() - 1] + self.rows[self.rows.len() - 1].len()
    }

    /// Returns the far corner, which is the number of sentences in each document.
    pub fn size(&self) -> (usize, usize) {
        (self.rows.len() - 1, self.rows[self.rows.len() - 1].end - 1)
    }

    pub fn row(&self, i: usize) -> Range<usize> {
        self.rows[i].clone()
    }

    /// Returns a node's number, if it is in the band. Nodes are numbered row by row.
    pub fn index(&self, i: usize, j: usize) -> Option<usize> {
        self.rows[i].contains(&j).then(|| self.row_starts[i] + j - self.rows[i].start)
    }

    /// The number of the node from which a step of `shape` leads to (i, j).
    pub fn before(&self, i: usize, j: usize, shape: (usize, usize)) -> Option<usize> {
        self.index(i.checked_sub(shape.0)?, j.checked_sub(shape.1)?)
    }

    /// Yields each node's number, its i and its j, row by row.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (usize, usize, usize)> {
        let rows = self.rows.iter().zip(&self.row_starts).enumerate();
        rows.flat_map(|(i, (row, start))| row.clone().map(move |j| (start + j - row.start, i, j)))
    }
}
