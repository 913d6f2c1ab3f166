//! Finding a pair's rules is most of the work, and needs nothing from other pairs, so it is done on all threads.

use rayon::prelude::*;

use crate::corpus::LinkedPair;

const PAIRS_IN_A_BATCH: usize = 512;
const PAIRS_IN_A_TASK: usize = 8;

/// `find` lists items for a pair with its weight, and `take` gets them all on one thread, in the order of the
/// corpus. So sums come out the same on any number of threads.
pub fn find_in_parallel<T: Send>(
    pairs: &[(&LinkedPair, f32)],
    find: impl Fn(&LinkedPair, f32, &mut Vec<T>) + Sync,
    mut take: impl FnMut(T),
) {
    let mut lists: Vec<Vec<T>> = (0..PAIRS_IN_A_BATCH / PAIRS_IN_A_TASK).map(|_| Vec::new()).collect();
    for batch in pairs.chunks(PAIRS_IN_A_BATCH) {
        batch.par_chunks(PAIRS_IN_A_TASK).zip(&mut lists).for_each(|(task, list)| {
            for (pair, weight) in task {
                find(pair, *weight, list);
            }
        });
        lists.iter_mut().flat_map(|list| list.drain(..)).for_each(&mut take);
    }
}
