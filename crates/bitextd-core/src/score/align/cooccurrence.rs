//! Learns the documents' own word pairs, such as names and terms, from the sketched path.

use super::document::Documents;
use super::lattice::Step;

/// Two words that meet less often might do so only because the sketch is wrong.
const LEAST_MEETINGS: u32 = 3;
const LEAST_STRENGTH: f32 = 0.3;

pub fn learn_partners(documents: &mut Documents, path: &[Step]) {
    let repeated = |side: usize, lines: &std::ops::Range<usize>| {
        let terms = documents.sides[side][lines.clone()].iter().flat_map(|line| &line.terms);
        let mut spellings: Vec<u32> = terms
            .map(|term| term.spelling)
            .filter(|n| documents.counts[*n as usize][side] >= LEAST_MEETINGS)
            .collect();
        spellings.sort_unstable();
        spellings.dedup();
        spellings
    };
    let beads: Vec<[Vec<u32>; 2]> = path
        .iter()
        .filter(|step| step.shape.is_some())
        .map(|step| [repeated(0, &step.first), repeated(1, &step.second)])
        .collect();

    let mut holders = vec![Vec::new(); documents.counts.len()];
    let mut second_counts = vec![0u32; documents.counts.len()];
    for bead in &beads {
        bead[0].iter().for_each(|word| holders[*word as usize].push(&bead[1]));
        bead[1].iter().for_each(|word| second_counts[*word as usize] += 1);
    }
    let mut meetings = vec![0u32; documents.counts.len()];
    for (partner, beads_with_word) in documents.partners.iter_mut().zip(&holders) {
        let met = || beads_with_word.iter().copied().flatten().map(|other| *other as usize);
        met().for_each(|other| meetings[other] += 1);
        for other in met() {
            let count = std::mem::take(&mut meetings[other]);
            // Dice's coefficient, without the bead that is being judged or those that chance explains.
            let (own, others) = (beads_with_word.len() as f32, second_counts[other] as f32);
            let strength = 2.0 * (count as f32 - 1.0 - own * others / beads.len() as f32) / (own + others);
            if count >= LEAST_MEETINGS && strength > partner.map_or(LEAST_STRENGTH, |(_, best)| best) {
                *partner = Some((other as u32, strength));
            }
        }
    }
}
