//! Passes over the rows. The rows are cut in a way fixed by the thread count alone, and the parts
//! are combined in order, so results repeat to the bit.

use rayon::prelude::*;
use std::ops::Range;

/// Cuts `0..rows` into at most one part per thread, each of at least `least_rows`.
pub fn parts(rows: usize, least_rows: usize) -> Vec<Range<usize>> {
    let count = (rows / least_rows.max(1)).clamp(1, rayon::current_num_threads());
    (0..count).map(|part| part * rows / count..(part + 1) * rows / count).collect()
}

/// The fewest rows of this width that are worth a thread.
pub fn worth_a_thread(width: usize) -> usize {
    (1 << 15) / width.max(1)
}

/// Runs `work` on each part in parallel. The error is that of the earliest part to fail.
pub fn in_parts<T: Send, E: Send>(
    parts: Vec<Range<usize>>,
    work: impl Fn(Range<usize>) -> Result<T, E> + Sync + Send,
) -> Result<Vec<T>, E> {
    if let [whole] = &parts[..] {
        return Ok(vec![work(whole.clone())?]);
    }
    parts.into_par_iter().map(work).collect::<Vec<_>>().into_iter().collect()
}

/// One value for each of `rows`. `work` fills in those of one part, as in [`in_parts`].
pub fn fill_in_parts<T: Clone + Default + Send, E: Send>(
    rows: usize,
    least_rows: usize,
    work: impl Fn(Range<usize>, &mut [T]) -> Result<(), E> + Sync,
) -> Result<Vec<T>, E> {
    let mut values = vec![T::default(); rows];
    let size = rows.div_ceil(parts(rows, least_rows).len()).max(1);
    let each_part = values
        .par_chunks_mut(size)
        .enumerate()
        .map(|(part, out)| work(part * size..part * size + out.len(), out));
    each_part.collect::<Vec<_>>().into_iter().collect::<Result<(), E>>()?;
    Ok(values)
}

/// Rows per block: enough for efficient products, and few enough to stay in cache.
pub const BLOCK_ROWS: usize = 256;

/// Cuts `rows` into runs of `size`.
pub fn blocks(rows: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(size).map(move |start| start..rows.end.min(start + size))
}
