//! A file of labels, in any format, as the records of a sheet.

use crate::bytes::decode::Decoded;
use crate::content::record::{Record, all_records, each_record};
use crate::content::variable::Variable;
use crate::error::{Result, fault, guarded, listed, unreadable};
use crate::formats::delimited::{Delimited, regular_delimiter};
use crate::formats::detect::Opened;
use crate::formats::workbook::with_sheet;
use crate::options::ReadOptions;
use crate::roles::sheet::LabelSheet;
use crate::roles::variables::from_indicators;
use std::collections::HashSet;
use std::io::Read;

/// Text is judged a table or a list from about this many bytes.
const JUDGED_BYTES: usize = 1 << 18;

/// Says whether the first record is surely a header. `plain` is for opening the file.
pub(crate) fn fill_sheet(
    sheet: &mut LabelSheet,
    opened: Opened,
    plain: &ReadOptions,
    options: &ReadOptions,
) -> Result<bool> {
    let variables = match opened {
        Opened::Text(reader) => return push_text(sheet, reader, options).map(|()| false),
        Opened::Table(mut table) => {
            return each_record(&mut *table, &mut |record| sheet.push(record)).map(|()| true);
        }
        Opened::Workbook(bytes, kind) => {
            return guarded(|| {
                with_sheet(bytes, kind, plain, &mut |rows| {
                    each_record(rows, &mut |record| sheet.push(record))
                })
            })
            .map(|()| false);
        }
        Opened::Npy(file) => vec![file.whole(plain)?],
        Opened::Arrays(variables, _) | Opened::Samples(variables, _) => variables,
        Opened::Image(_) => {
            return Err(fault("labels must be a table or an array, and this is an image"));
        }
    };
    let chosen: Vec<&Variable> = variables
        .iter()
        .filter(|variable| variables.len() == 1 || options.label.as_ref() == Some(&variable.name))
        .collect();
    let labels = match chosen[..] {
        [only] if only.vector_length().is_some() || only.numbers().is_err() => {
            Some(only.to_labels()?)
        }
        [only] => from_indicators(only).map(|labels| labels.to_labels()).transpose()?,
        _ => None,
    };
    let labels = labels.ok_or_else(|| {
        fault(format!(
            "one array with one label for each row is needed, but it holds {}",
            listed(variables.iter().map(Variable::describe))
        ))
    })?;
    ["label"].into_iter().chain(labels.texts()).for_each(|label| sheet.push(&single(0, label)));
    Ok(true)
}

fn single(line: usize, cell: &str) -> Record {
    Record { line, cells: [cell].into_iter().collect() }
}

/// A table; else one label on each line, or all on one.
fn push_text(sheet: &mut LabelSheet, reader: impl Read, options: &ReadOptions) -> Result<()> {
    let mut text = Vec::new();
    Decoded::new(reader, options)?
        .read_to_end(&mut text)
        .map_err(unreadable)?;
    let is_row = |record: &Record| record.used_cells() > 0 && !record.cell(0).starts_with("# ");
    let sample = &text[..text
        .iter()
        .skip(JUDGED_BYTES)
        .position(|&byte| byte == b'\n')
        .map_or(text.len(), |end| JUDGED_BYTES + end + 1)];
    if let Some(delimiter) = regular_delimiter(sample) {
        let records: Vec<Record> = all_records(&mut Delimited::new(sample, delimiter))?
            .into_iter()
            .filter(is_row)
            .collect();
        if options.label.is_some() || is_table(&records, delimiter) {
            return each_record(&mut Delimited::new(&text[..], delimiter), &mut |record| {
                if is_row(record) {
                    sheet.push(record)
                }
            });
        }
    }
    let is_one_line = !text.trim_ascii().contains(&b'\n');
    each_record(&mut Delimited::new(&text[..], b','), &mut |record| match is_one_line {
        true => record.cells().for_each(|cell| sheet.push(&single(record.line, cell))),
        false => sheet.push(&single(record.line, &record.cells().collect::<Vec<_>>().join(","))),
    })
}

/// Labels such as "red oak" or "Smith, J" are no table: nothing in them names a row or a column.
fn is_table(records: &[Record], delimiter: u8) -> bool {
    let Some((first, rest)) = records.split_first() else { return false };
    let has_header = delimiter != b' '
        && (0..first.cells.len())
            .all(|column| rest.iter().all(|record| record.cell(column) != first.cell(column)));
    has_header
        || 10 * records.iter().map(|record| record.cell(0)).collect::<HashSet<_>>().len()
            >= 9 * records.len()
}
