//! Labels from a file of their own.

use crate::bytes::decode::Decoded;
use crate::content::number::is_number;
use crate::content::record::{Record, all_records};
use crate::content::variable::Variable;
use crate::dataset::row_place;
use crate::error::{ReadError, Result, fault, guarded, listed, unreadable};
use crate::formats::delimited::{Delimited, regular_delimiter};
use crate::formats::detect::{Opened, Source, open};
use crate::formats::workbook::with_sheet;
use crate::options::{Missing, ReadOptions};
use crate::roles::labels::TextColumn;
use crate::roles::layout::TURNED_HINT;
use crate::roles::sheet::{Key, LabelSheet};
use crate::roles::variables::from_indicators;
use std::io::Read;
use std::path::Path;

pub(crate) struct FileLabels {
    pub labels: TextColumn,
    pub groups: Option<TextColumn>,
    pub source: String,
    pub note: Option<String>,
    pub warning: Option<String>,
}

/// Labels for data that has any of these numbers of rows, and perhaps columns that name them.
/// `wants_group` says that the data itself has no such column.
pub(crate) fn read_labels(
    path: &Path,
    row_counts: &[usize],
    keys: &[Key],
    wants_group: bool,
    options: &ReadOptions,
) -> Result<FileLabels> {
    // The flags that describe the data's layout do not describe this file.
    let plain = ReadOptions {
        encoding: options.encoding.clone(),
        size_limit: options.size_limit,
        ..ReadOptions::default()
    };
    let read = || {
        let (records, is_typed) =
            label_records(open(Source::at(path)?, &plain, false)?, &plain, options)?;
        let sheet = LabelSheet::new(records, is_typed, row_counts, keys, options);
        let group = options
            .group
            .as_deref()
            .filter(|_| wants_group)
            .map(|name| sheet.column(name))
            .transpose()?;
        let shared = sheet.shared_key(keys).filter(|_| !options.by_position);
        let label = options
            .label
            .as_deref()
            .filter(|_| !is_typed || sheet.place(0).is_some())
            .map_or_else(
                || sheet.label_column(&[group, shared.map(|shared| shared.0)]),
                |name| sheet.column(name),
            )?;
        let (order, warning) = match shared {
            Some((column, key)) => (sheet.join(column, key)?, None),
            None => in_order(&sheet, label, row_counts, keys, options)?,
        };
        let is_blank = |row: &&usize| {
            options.missing != Missing::Drop && sheet.rows[**row].cell(label).is_empty()
        };
        if let Some(&row) = order.iter().find(is_blank) {
            return Err(blank_label(&sheet, row));
        }
        let column = |column: usize| {
            order.iter().map(|&row| sheet.rows[row].cell(column)).collect::<TextColumn>()
        };
        Ok(FileLabels {
            labels: column(label),
            groups: group.map(column),
            source: listed([path.display().to_string()].into_iter().chain(sheet.place(label))),
            note: shared
                .and_then(|(column, _)| sheet.place(column))
                .map(|place| format!("labels were joined by {place} (--by-position ignores it)")),
            warning,
        })
    };
    read().map_err(|error: ReadError| error.in_file(path.display()))
}

fn blank_label(sheet: &LabelSheet, row: usize) -> ReadError {
    let line = sheet.rows[row].line;
    fault("the label is missing; --missing drop leaves such rows out").at(if line > 0 {
        format!("line {line}")
    } else {
        row_place(row, None)
    })
}

/// Matches by position, unless both sides name their rows and the names differ.
fn in_order(
    sheet: &LabelSheet,
    label: usize,
    row_counts: &[usize],
    keys: &[Key],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<String>)> {
    if !row_counts.contains(&sheet.rows.len()) {
        let blank = sheet
            .rows
            .iter()
            .position(|row| row.cell(label).is_empty())
            .map(|row| blank_label(sheet, row));
        return Err(blank.unwrap_or_else(|| {
            fault(format!(
                "there are {} labels, but the data has {} rows; {TURNED_HINT}",
                sheet.rows.len(),
                row_counts[0]
            ))
        }));
    }
    let names = sheet.identifier().filter(|&column| column != label && !options.by_position);
    let is_names = |key: &&Key| {
        key.cells.iter().all(|cell| !is_number(cell))
            && key.cells.iter().collect::<std::collections::HashSet<_>>().len() == key.cells.len()
    };
    if let (Some(column), Some(key)) = (names, keys.iter().find(is_names)) {
        sheet.join(column, key)?;
    }
    let warning = names.and_then(|column| sheet.place(column)).map(|place| format!("the labels' {place} names rows, but the data does not, so they were matched by position"));
    Ok(((0..sheet.rows.len()).collect(), warning))
}

/// Also says whether the first record is surely a header.
fn label_records(
    opened: Opened,
    plain: &ReadOptions,
    options: &ReadOptions,
) -> Result<(Vec<Record>, bool)> {
    let variables = match opened {
        Opened::Text(reader) => return Ok((text_records(reader, options)?, false)),
        Opened::Table(mut table) => return Ok((all_records(&mut *table)?, true)),
        Opened::Workbook(bytes, kind) => {
            let mut records = Vec::new();
            guarded(|| {
                with_sheet(bytes, kind, plain, &mut |sheet| {
                    all_records(sheet).map(|found| records = found)
                })
            })?;
            return Ok((with_blank_lines(records), false));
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
            Some(only.to_text()?)
        }
        [only] => from_indicators(only).map(|labels| labels.to_text()).transpose()?,
        _ => None,
    };
    let labels = labels.ok_or_else(|| {
        fault(format!(
            "one array with one label for each row is needed, but it holds {}",
            listed(variables.iter().map(Variable::describe))
        ))
    })?;
    Ok((
        ["label"]
            .into_iter()
            .chain(labels.iter().map(String::as_str))
            .map(|label| single(0, label))
            .collect(),
        true,
    ))
}

fn single(line: usize, cell: &str) -> Record {
    Record { line, cells: [cell].into_iter().collect() }
}

/// A table; else one label on each line, or all on one.
fn text_records(reader: impl Read, options: &ReadOptions) -> Result<Vec<Record>> {
    let mut text = Vec::new();
    Decoded::new(reader, options.encoding.as_deref())?
        .read_to_end(&mut text)
        .map_err(unreadable)?;
    if let Some(delimiter) = regular_delimiter(&text) {
        let mut records = all_records(&mut Delimited::new(&text[..], delimiter))?;
        records.retain(|record| record.used_cells() > 0 && !record.cell(0).starts_with("# "));
        // Labels such as "red oak" or "Smith, J" are no table: nothing in them names a row or a column.
        let distinct = |column: usize| {
            records
                .iter()
                .map(|record| record.cell(column))
                .collect::<std::collections::HashSet<_>>()
                .len()
        };
        let has_header = delimiter != b' '
            && !records.is_empty()
            && (0..records[0].cells.len()).all(|column| {
                records[1..].iter().all(|record| record.cell(column) != records[0].cell(column))
            });
        if options.label.is_some() || has_header || 10 * distinct(0) >= 9 * records.len() {
            return Ok(records);
        }
    }
    let records = all_records(&mut Delimited::new(&text[..], b','))?;
    Ok(match &records[..] {
        [only] => only.cells().map(|cell| single(only.line, cell)).collect(),
        _ => with_blank_lines(
            records
                .iter()
                .map(|record| single(record.line, &record.cells().collect::<Vec<_>>().join(",")))
                .collect(),
        ),
    })
}

/// In a single column a blank line is a missing label, and must not shift the rest.
fn with_blank_lines(records: Vec<Record>) -> Vec<Record> {
    if records.iter().any(|record| record.used_cells() > 1) {
        return records;
    }
    let mut all: Vec<Record> = Vec::new();
    for record in records {
        let next = all
            .last()
            .map_or(record.line, |last| last.line + 1 + last.cell(0).matches('\n').count());
        all.extend((next..record.line).map(|line| single(line, "")));
        all.push(record);
    }
    all
}
