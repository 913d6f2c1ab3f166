//! Learns the documents' own word pairs, such as names and terms, from the sketched path.

use std::ops::Range;

use super::document::DocumentPair;
use super::step::Step;

/// Two words that meet less often might do so only because the sketch is wrong.
const MIN_COOCCURRENCES: u32 = 3;
const MIN_STRENGTH: f32 = 0.3;

/// Fills in [`DocumentPair::partners`].
pub fn learn_partners(documents: &mut DocumentPair, path: &[Step]) {
    let spellings_of = |step: &Step| {
        [repeated_spellings(documents, 0, &step.first), repeated_spellings(documents, 1, &step.second)]
    };
    let beads: Vec<[Vec<u32>; 2]> = path.iter().filter(|step| step.is_bead()).map(spellings_of).collect();

    // Each spelling of the first side gets the second sides of the beads that hold it.
    let mut opposite_sides = vec![Vec::new(); documents.counts.len()];
    let mut second_counts = vec![0u32; documents.counts.len()];
    for [first, second] in &beads {
        for spelling in first {
            opposite_sides[*spelling as usize].push(second);
        }
        for spelling in second {
            second_counts[*spelling as usize] += 1;
        }
    }
    let mut cooccurrences = vec![0u32; documents.counts.len()];
    for (partner, opposite) in documents.partners.iter_mut().zip(&opposite_sides) {
        let candidates = || opposite.iter().copied().flatten().map(|spelling| *spelling as usize);
        candidates().for_each(|candidate| cooccurrences[candidate] += 1);
        for candidate in candidates() {
            let together = std::mem::take(&mut cooccurrences[candidate]);
            let first_count = opposite.len() as f32;
            let second_count = second_counts[candidate] as f32;
            let by_chance = first_count * second_count / beads.len() as f32;
            // This is Dice's coefficient, without the bead that is being judged or those that chance explains.
            let strength = 2.0 * (together as f32 - 1.0 - by_chance) / (first_count + second_count);
            if together >= MIN_COOCCURRENCES && strength > partner.map_or(MIN_STRENGTH, |(_, best)| best) {
                *partner = Some((candidate as u32, strength));
            }
        }
    }
}

/// Returns, once each, the spellings in `span` that their side has often enough to find a partner.
fn repeated_spellings(documents: &DocumentPair, side: usize, span: &Range<usize>) -> Vec<u32> {
    let terms = documents.sides[side][span.clone()].iter().flat_map(|summary| &summary.terms);
    let mut spellings: Vec<u32> = terms
        .map(|term| term.spelling)
        .filter(|spelling| documents.counts[*spelling as usize][side] >= MIN_COOCCURRENCES)
        .collect();
    spellings.sort_unstable();
    spellings.dedup();
    spellings
}
