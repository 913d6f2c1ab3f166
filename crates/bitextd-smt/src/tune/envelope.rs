//! Along a line through the weights, each candidate's score is a straight line. The upper envelope of
//! those says which candidate is first where.

#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub heights: &'a [f32],
    pub slopes: &'a [f32],
}

impl Lines<'_> {
    fn at(&self, line: usize, x: f32) -> f32 {
        self.heights[line] + x * self.slopes[line]
    }

    fn highest(&self, x: f32, among: impl Iterator<Item = usize>) -> Option<usize> {
        let higher = |best: (f32, Option<usize>), line| {
            let height = self.at(line, x);
            if height > best.0 { (height, Some(line)) } else { best }
        };
        among.fold((f32::NEG_INFINITY, None), higher).1
    }

    /// Returns the highest line at `-reach`. Calls `turns` with each place up to `reach` where another
    /// takes over, with the old line and the new. `room` is a buffer.
    pub fn envelope(
        &self,
        reach: f32,
        room: &mut Vec<usize>,
        turns: &mut impl FnMut(f32, usize, usize),
    ) -> usize {
        let all = 0..self.heights.len();
        let [left, right] = [-reach, reach].map(|x| self.highest(x, all.clone()).unwrap_or(0));
        room.clear();
        if left != right {
            room.extend(all);
            self.between(left, right, room, turns);
        }
        left
    }

    /// Any line on the envelope between two that are on it passes above their crossing. So, as in
    /// quickhull, nothing needs sorting, and most lines are looked at once.
    fn between(
        &self,
        left: usize,
        right: usize,
        among: &mut [usize],
        turns: &mut impl FnMut(f32, usize, usize),
    ) {
        let x = (self.heights[left] - self.heights[right]) / (self.slopes[right] - self.slopes[left]);
        let (crossing, mut above) = (self.at(left, x).max(self.at(right, x)), 0);
        for n in 0..among.len() {
            let line = among[n];
            if self.at(line, x) > crossing
                && self.slopes[left] < self.slopes[line]
                && self.slopes[line] < self.slopes[right]
            {
                among.swap(above, n);
                above += 1;
            }
        }
        let among = &mut among[..above];
        match self.highest(x, among.iter().copied()) {
            Some(middle) => {
                self.between(left, middle, among, turns);
                self.between(middle, right, among, turns);
            }
            None => turns(x, left, right),
        }
    }
}
