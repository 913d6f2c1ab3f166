//! Along a line through the weights, each candidate's score is a straight line. The upper envelope of
//! those says which candidate is first where.

/// The lines of one sentence's candidates. A line is known by its index in the two slices.
#[derive(Clone, Copy)]
pub struct ScoreLines<'a> {
    pub intercepts: &'a [f32],
    pub slopes: &'a [f32],
}

impl ScoreLines<'_> {
    /// Returns the highest line at `-max_step`. Calls `on_breakpoint` with each step up to `max_step` at
    /// which another takes over, and with the old line and the new. `scratch` only saves an allocation.
    pub fn upper_envelope(
        &self,
        max_step: f32,
        scratch: &mut Vec<usize>,
        on_breakpoint: &mut impl FnMut(f32, usize, usize),
    ) -> usize {
        let all_lines = 0..self.intercepts.len();
        let left = self.highest(-max_step, all_lines.clone()).unwrap_or(0);
        let right = self.highest(max_step, all_lines.clone()).unwrap_or(0);
        if left != right {
            scratch.clear();
            scratch.extend(all_lines);
            self.envelope_between(left, right, scratch, on_breakpoint);
        }
        left
    }

    /// Any line on the envelope between two that are on it passes above their crossing. So, as in
    /// quickhull, nothing needs sorting, and most lines are looked at once.
    fn envelope_between(
        &self,
        left: usize,
        right: usize,
        lines: &mut [usize],
        on_breakpoint: &mut impl FnMut(f32, usize, usize),
    ) {
        let crossing =
            (self.intercepts[left] - self.intercepts[right]) / (self.slopes[right] - self.slopes[left]);
        let crossing_height = self.height(left, crossing).max(self.height(right, crossing));
        let mut count_above = 0;
        for position in 0..lines.len() {
            let line = lines[position];
            if self.height(line, crossing) > crossing_height
                && self.slopes[left] < self.slopes[line]
                && self.slopes[line] < self.slopes[right]
            {
                lines.swap(count_above, position);
                count_above += 1;
            }
        }
        let lines_above = &mut lines[..count_above];
        match self.highest(crossing, lines_above.iter().copied()) {
            Some(middle) => {
                self.envelope_between(left, middle, lines_above, on_breakpoint);
                self.envelope_between(middle, right, lines_above, on_breakpoint);
            }
            None => on_breakpoint(crossing, left, right),
        }
    }

    fn height(&self, line: usize, step: f32) -> f32 {
        self.intercepts[line] + step * self.slopes[line]
    }

    /// A tie goes to the line that comes first.
    fn highest(&self, step: f32, lines: impl Iterator<Item = usize>) -> Option<usize> {
        let mut highest = None;
        let mut greatest_height = f32::NEG_INFINITY;
        for line in lines {
            let height = self.height(line, step);
            if height > greatest_height {
                highest = Some(line);
                greatest_height = height;
            }
        }
        highest
    }
}
