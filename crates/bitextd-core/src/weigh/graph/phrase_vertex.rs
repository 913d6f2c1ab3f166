//! The phrase side of the graph: what is kept of a shared phrase pair, and what its edges weigh.

/// A phrase pair that two sentence pairs have held. It takes part in the walk while two still do.
#[derive(Clone, Copy, Default)]
pub struct PhraseVertex {
    /// The number of live pairs that hold the phrase pair: df in the equations.
    pub holders: u32,
    /// C = Σ_i r_ij. This and `votes` are estimates between solves, and only fold-ins read them.
    pub total_edge_weight: f32,
    /// Σ_i r_ij · u_i, from which v follows.
    pub votes: f32,
}

impl PhraseVertex {
    pub fn add_vote(&mut self, edge_weight: f32, rank: f32) {
        self.total_edge_weight += edge_weight;
        self.votes += edge_weight * rank;
    }

    /// What the holder brought is not recorded, so the sums lose an average holder's part.
    pub fn remove_holder(&mut self) {
        let remaining_share = (self.holders - 1) as f32 / self.holders as f32;
        self.holders -= 1;
        self.total_edge_weight *= remaining_share;
        self.votes *= remaining_share;
    }
}

/// What one occurrence of a phrase pair adds to a_ij. It is 0 unless the phrase pair is shared.
pub fn rarity(live_pairs: u64, holders: u32) -> f32 {
    if holders < 2 { 0.0 } else { (1.0 + live_pairs as f32 / holders as f32).ln() }
}
