//! Tables: records of text, from any format, to numbers and labels.

use crate::content::record::{Record, Records};
use crate::error::Result;
use crate::options::{Axis, Decimal, ReadOptions};
use crate::read::draft::Sink;
use crate::read::pipeline::push_rest;
use crate::read::rows::Rows;
use crate::read::turned::Turned;
use crate::roles::columns::Roles;
use crate::roles::decimal::decimal_mark;
use crate::roles::label_choice::Glimpse;
use crate::roles::layout::Layout;

/// Roles are judged from this many records, or from fewer that hold this many cells.
const GLIMPSE_RECORDS: usize = 2000;
const GLIMPSE_CELLS: usize = 1_000_000;
/// The layout needs fewer, and costs more for each.
const LAYOUT_CELLS: usize = 50_000;
const LEAST_RECORDS: usize = 12;

/// `batch_values` is about how many numbers `sink` gets at a time.
pub(crate) fn read_table(
    source: &mut dyn Records,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let mut options = options.clone();
    if source.is_typed() {
        (options.header, options.skip_rows) = (options.header.or(Some(true)), Some(0));
    }
    if source.is_typed() || source.omits_empty_cells() {
        options.decimal = options.decimal.or(Some(Decimal::Point));
    }
    if options.samples != Some(Axis::Columns) {
        return read_records(source, &options, batch_values, sink);
    }
    let mut turned = Turned::new(source)?;
    (options.header, options.skip_rows) =
        (options.header.or(turned.has_names.then_some(true)), Some(0));
    read_records(&mut turned, &options, None, sink)
}

fn read_records(
    source: &mut dyn Records,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let (mut sample, mut more) = take_sample(
        source,
        batch_values.map_or(GLIMPSE_CELLS, |values| values.min(GLIMPSE_CELLS)),
    )?;
    let widest = sample
        .iter()
        .map(|record| record.cells.len())
        .max()
        .filter(|_| source.omits_empty_cells())
        .unwrap_or(0);
    sample.iter_mut().for_each(|record| record.pad(widest));
    let judged =
        (LAYOUT_CELLS / sample.last().map_or(1, |last| last.cells.len().max(1))).max(LEAST_RECORDS);
    let filled: Vec<usize> =
        (0..sample.len()).filter(|&at| sample[at].used_cells() > 0).take(judged).collect();
    let layout =
        Layout::new(&filled.iter().map(|&at| sample[at].clone()).collect::<Vec<_>>(), options)?;
    let body = sample.split_off(layout.start.checked_sub(1).map_or(0, |header| filled[header] + 1));
    let rows = body
        .iter()
        .filter(|record| record.used_cells() > 0 && !layout.is_comment(record))
        .collect();
    let roles = Roles::new(&Glimpse { layout: &layout, rows, is_whole: !more }, options)?;
    let decimal = options
        .decimal
        .map_or_else(|| decimal_mark(&body[..judged.min(body.len())], &roles.features), Ok)?;

    // Learning from batches takes a features × features matrix, and levels that are known in advance.
    let is_training = options.expected.is_none();
    let divisible = |&values: &usize| {
        !is_training
            || roles.categories.is_empty()
                && options.labels_file.is_none()
                && roles.features.len().pow(2) <= values.max(1 << 20)
    };
    let batch_cells = batch_values.filter(divisible).unwrap_or(usize::MAX);
    let mut rows = Rows::new(layout, roles, decimal, options, source.omits_empty_cells());
    rows.push_all(&body, &rows.plain_numbers().parse(&body))?;
    loop {
        more = more && push_rest(source, &mut rows, widest, batch_cells)?;
        if let Some(mut draft) = rows.take_draft(more)? {
            draft.data.notes.extend(source.notes());
            sink(draft)?;
        }
        if !more {
            return Ok(());
        }
    }
}

/// The first records, and whether more may follow.
fn take_sample(source: &mut dyn Records, most_cells: usize) -> Result<(Vec<Record>, bool)> {
    let (mut sample, mut record, mut cells, mut filled) = (Vec::new(), Record::default(), 0, 0);
    while filled < GLIMPSE_RECORDS && (cells < most_cells || filled < LEAST_RECORDS) {
        if !source.next(&mut record)? {
            return Ok((sample, false));
        }
        (cells, filled) =
            (cells + record.cells.len(), filled + usize::from(record.used_cells() > 0));
        if filled > 0 {
            sample.push(record.clone());
        }
    }
    Ok((sample, true))
}
