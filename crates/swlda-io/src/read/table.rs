//! Tables: records of text, from any format, to numbers and labels.

use crate::content::record::{Record, Records};
use crate::error::{Result, fault};
use crate::options::{Axis, Decimal, ReadOptions};
use crate::read::draft::Sink;
use crate::read::pipeline::push_rest;
use crate::read::rows::Rows;
use crate::read::transposed::Transposed;
use crate::remedy::Remedy;
use crate::roles::columns::Roles;
use crate::roles::decimal::Decimals;
use crate::roles::label_choice::Preview;
use crate::roles::layout::Layout;

/// Roles are judged from this many records, or from fewer that hold this many cells or bytes.
/// That does not depend on the size limit, so a file has the same roles under any.
const PREVIEW_RECORDS: usize = 2000;
const PREVIEW_CELLS: usize = 1_000_000;
const PREVIEW_BYTES: usize = 24 << 20;
/// The layout is judged from fewer cells, because it needs fewer and each costs more.
const LAYOUT_CELLS: usize = 50_000;
/// However wide a table is, at least this many records are judged.
const LEAST_RECORDS: usize = 12;

/// Reads a table, and hands it to `sink` whole or about `batch_values` numbers at a time.
pub(crate) fn read_table(
    source: &mut dyn Records,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    // Only delimited text can have a decimal comma.
    let mut options = options.clone();
    if source.fields().is_some() || source.omits_empty_cells() {
        options.decimal = options.decimal.or(Some(Decimal::Point));
    }
    let names_labels = options.label.is_some() || options.label_pattern.is_some();
    if source.is_transposed() && options.wants_own_labels() && !names_labels {
        let [file, label] =
            [Remedy::LabelsFile, Remedy::Label].map(|remedy| options.wording.of(remedy));
        return Err(fault(format!(
            "it declares no labels; give a CLS file or a sheet of samples with {file}, or name a \
             row with {label}"
        )));
    }
    if options.samples != Some(Axis::Columns) || source.is_transposed() {
        return read_records(source, &options, batch_values, sink);
    }
    let mut transposed = Transposed::new(source, &options)?;
    options.header = options.header.or(transposed.has_names.then_some(true));
    options.ignore.retain(|name| !transposed.leave_out(name));
    options.skip_rows = Some(0);
    read_records(&mut transposed, &options, None, sink)
}

/// Judges the layout, the roles and the decimal mark from the first records, and then reads all.
fn read_records(
    source: &mut dyn Records,
    options: &ReadOptions,
    batch_values: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let (mut first, mut more) = first_records(source, options)?;
    let mut padded_width = 0;
    if source.omits_empty_cells() {
        padded_width = first.iter().map(|record| record.cells.len()).max().unwrap_or(0);
        options.check_working_size((padded_width * first.len() * size_of::<usize>()) as u64)?;
        for record in &mut first {
            record.pad(padded_width);
        }
    }

    let width = first.last().map_or(1, |last| last.cells.len().max(1));
    let judged = (LAYOUT_CELLS / width).max(LEAST_RECORDS);
    let mut layout = match source.fields() {
        Some(fields) => Layout::declared(fields, &first, options)?,
        None => take_layout(&mut first, judged, options)?,
    };
    layout.column_lines = source.column_lines();
    let body = first;
    let is_row = |record: &&Record| record.used_cells() > 0 && !layout.is_comment(record);
    let preview = Preview {
        layout: &layout,
        rows: body.iter().filter(is_row).collect(),
        has_all_rows: !more,
    };
    let roles = Roles::new(&preview, options)?;
    let decimals =
        Decimals::new(&layout, &body[..judged.min(body.len())], &roles.features, options)?;

    let batch_cells = batch_values
        .filter(|&values| suits_batches(&layout, &roles, values, options))
        .unwrap_or(usize::MAX);
    let mut rows = Rows::new(layout, roles, decimals, options, source.omits_empty_cells());
    rows.batch_cells = batch_cells;
    rows.judge_labels(&body);
    if more {
        source.narrow(&rows.needs())?;
    }
    let mut judged_parts = body.chunks((batch_cells / width).max(1));
    loop {
        if let Some(part) = judged_parts.next() {
            rows.push_all(part, &rows.plain_numbers().parse(part))?;
        }
        if judged_parts.len() == 0 && more {
            more = push_rest(source, &mut rows, padded_width, batch_cells)?;
        }
        let more = more || judged_parts.len() > 0;
        if let Some(mut draft) = rows.take_draft(more)? {
            draft.data.notes.extend(source.notes());
            if let Some(trace) = &mut draft.data.trace {
                trace.dialect = source.dialect();
            }
            sink(draft)?;
        }
        if !more {
            return Ok(());
        }
    }
}

/// Judges the layout from the first `judged` records that are not empty, and removes those that
/// come before the data.
fn take_layout(records: &mut Vec<Record>, judged: usize, options: &ReadOptions) -> Result<Layout> {
    let filled: Vec<usize> =
        (0..records.len()).filter(|&at| records[at].used_cells() > 0).take(judged).collect();
    let filled_records: Vec<Record> = filled.iter().map(|&at| records[at].clone()).collect();
    let layout = Layout::new(&filled_records, options)?;
    // The layout counts only the filled records, and empty ones after the header may be rows.
    records.drain(..layout.start.checked_sub(1).map_or(0, |header| filled[header] + 1));
    Ok(layout)
}

/// Whether the rows can be used a few at a time. A fitted model always can. Learning from batches
/// takes a features × features matrix, and cannot wait for levels or labels that come later.
fn suits_batches(
    layout: &Layout,
    roles: &Roles,
    batch_values: usize,
    options: &ReadOptions,
) -> bool {
    options.expected.is_some()
        || roles.free_text.is_empty()
            && roles.categories.iter().all(|&column| layout.declared_category(column).is_some())
            && options.labels_file.is_none()
            && roles.features.len().pow(2) <= batch_values.max(1 << 20)
}

/// The records that are judged, from the first that is not empty, and whether more may follow.
fn first_records(source: &mut dyn Records, options: &ReadOptions) -> Result<(Vec<Record>, bool)> {
    let mut records = Vec::new();
    let mut record = Record::default();
    let mut cells = 0;
    let mut bytes = 0;
    let mut filled = 0;
    while filled < PREVIEW_RECORDS
        && (cells < PREVIEW_CELLS && bytes < PREVIEW_BYTES || filled < LEAST_RECORDS)
    {
        if !source.next(&mut record)? {
            return Ok((records, false));
        }
        cells += record.cells.len();
        bytes += record.size();
        options.check_working_size(bytes as u64)?;
        filled += usize::from(source.fields().is_some() || record.used_cells() > 0);
        if filled > 0 {
            records.push(record.clone());
        }
    }
    Ok((records, true))
}
