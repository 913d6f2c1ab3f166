//! Compares two pages by the order, the kinds and the lengths of their blocks.

use crate::pages::signature::OutlineEntry;

/// Short blocks differ much in length by chance, so this is added to every width.
const WIDTH_SLACK: f32 = 10.0;

/// The best alignment of the two outlines that keeps their order, from 0 to 1. `ratio` is how many times
/// longer the second page's blocks are expected to be.
pub fn outline_similarity(first: &[OutlineEntry], second: &[OutlineEntry], ratio: f32) -> f32 {
    let second_widths: Vec<f32> = second.iter().map(|entry| f32::from(entry.width) + WIDTH_SLACK).collect();
    let mut best = vec![0.0f32; second.len() + 1];
    for entry in first {
        let width = f32::from(entry.width) * ratio + WIDTH_SLACK;
        let mut diagonal = 0.0;
        for (index, (other, other_width)) in second.iter().zip(&second_widths).enumerate() {
            let closeness = width.min(*other_width) / width.max(*other_width);
            let gain = if entry.kind == other.kind { closeness * closeness } else { 0.0 };
            let above = best[index + 1];
            best[index + 1] = (diagonal + gain).max(above).max(best[index]);
            diagonal = above;
        }
    }
    2.0 * best[second.len()] / (first.len() + second.len()).max(1) as f32
}
