//! Threads take batches of records in turn through three stages: splitting, parsing and storing.
//! A batch stays on one thread, and so in one core's cache.

use crate::content::record::{Record, Records};
use crate::error::Result;
use crate::read::rows::Rows;
use std::sync::{Mutex, PoisonError};

const BATCH_CELLS: usize = 50_000;

/// Pushes records onto `rows` in order, each padded to `width`, until they end or have passed
/// `most_cells`. Returns whether more may follow, or the first error in the file.
pub(crate) fn push_rest(
    source: &mut dyn Records,
    rows: &mut Rows,
    width: usize,
    most_cells: usize,
) -> Result<bool> {
    let parser = Mutex::new(rows.plain_numbers());
    // The source with the number of cells still allowed, or `None` once reading is to stop.
    let source = Mutex::new(Some((source, most_cells)));
    let target = Mutex::new((rows, Ok(true)));
    let work = || {
        let mut batch = Vec::new();
        while let Ok(mut reading) = source.lock()
            && let Some((records, allowed)) = reading.take()
        {
            let more = refill(&mut batch, records, width, allowed.min(BATCH_CELLS));
            let cells: usize = batch.iter().map(cells_in).sum();
            let left = allowed.saturating_sub(cells);
            *reading = (more == Ok(true) && left > 0).then_some((records, left));
            // Taking each lock before giving up the last keeps the batches in order.
            let Ok(parsing) = parser.lock() else { return };
            drop(reading);
            let plain = parsing.parse(&batch);
            let Ok(mut writing) = target.lock() else { return };
            drop(parsing);
            let (rows, outcome) = &mut *writing;
            if outcome.is_ok() {
                *outcome = rows.push_all(&batch, &plain).and(more);
            }
            if outcome.is_err() {
                return;
            }
        }
    };
    rayon::join(work, work);
    let (_, outcome) = target.into_inner().unwrap_or_else(PoisonError::into_inner);
    outcome
}

/// A record's share of a batch, where a long text counts as many cells.
fn cells_in(record: &Record) -> usize {
    (1 + record.cells.len()).max(record.cells.size() / 64)
}

/// Reads the next records over those in `batch`, and says whether more may follow. On an error,
/// the batch holds the records before it.
fn refill(
    batch: &mut Vec<Record>,
    source: &mut dyn Records,
    width: usize,
    most_cells: usize,
) -> Result<bool> {
    let mut count = 0;
    let mut cells = 0;
    let more = loop {
        batch.resize_with(batch.len().max(count + 1), Record::default);
        match source.next(&mut batch[count]) {
            Ok(true) => batch[count].pad(width),
            ended => break ended,
        }
        cells += cells_in(&batch[count]);
        count += 1;
        if cells > most_cells {
            break Ok(true);
        }
    };
    batch.truncate(count);
    more
}
