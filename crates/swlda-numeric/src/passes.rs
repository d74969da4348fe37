//! Passes over the rows. The rows are cut in a way fixed by the thread count alone, and the parts
//! are combined in order, so results repeat to the bit.

use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Cuts `0..rows` into at most one part per thread, each of at least `least_rows`.
pub fn parts(rows: usize, least_rows: usize) -> Vec<Range<usize>> {
    let count = (rows / least_rows.max(1)).clamp(1, rayon::current_num_threads());
    (0..count).map(|part| part * rows / count..(part + 1) * rows / count).collect()
}

/// The fewest rows of this width that are worth a thread.
pub fn worth_a_thread(width: usize) -> usize {
    (1 << 15) / width.max(1)
}

/// What `work` makes of each of the `tasks`, in their order. They run in parallel.
///
/// rayon's iterators are compiled anew for each closure, which took a third of the compiler's work
/// on the crates above this one. Here they are compiled once, at the price of a lock for each task.
pub fn in_parallel<I: Send, T: Send>(
    tasks: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let slots: Vec<_> = tasks.into_iter().map(|task| Mutex::new((Some(task), None))).collect();
    for_each_index(slots.len(), &|index| {
        let (task, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = task.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

#[inline(never)]
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}

/// Runs `work` on a thread of the pool. From outside it, each parallel step would first have to
/// wake a thread, which in a small fit takes longer than the step.
pub fn on_the_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| work())
}

/// Runs `work` on each part in parallel. The error is that of the earliest part to fail.
pub fn in_parts<T: Send, E: Send>(
    parts: Vec<Range<usize>>,
    work: impl Fn(Range<usize>) -> Result<T, E> + Sync + Send,
) -> Result<Vec<T>, E> {
    in_parallel(parts, work).into_iter().collect()
}

/// One value for each of `rows`. `work` fills in those of one part, as in [`in_parts`].
pub fn fill_in_parts<T: Clone + Default + Send, E: Send>(
    rows: usize,
    least_rows: usize,
    work: impl Fn(Range<usize>, &mut [T]) -> Result<(), E> + Sync,
) -> Result<Vec<T>, E> {
    let mut values = vec![T::default(); rows];
    let size = rows.div_ceil(parts(rows, least_rows).len()).max(1);
    let each_part = values.chunks_mut(size).zip(blocks(0..rows, size));
    in_parallel(each_part, |(out, part)| work(part, out)).into_iter().collect::<Result<(), E>>()?;
    Ok(values)
}

/// Rows per block: enough for efficient products, and few enough to stay in cache.
pub const BLOCK_ROWS: usize = 256;

/// Cuts `rows` into runs of `size`.
pub fn blocks(rows: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    rows.clone().step_by(size).map(move |start| start..rows.end.min(start + size))
}
