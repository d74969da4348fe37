//! Labels from a file of their own.

use crate::content::number::is_number;
use crate::dataset::row_place;
use crate::error::{ReadError, Result, fault, listed};
use crate::formats::detect::{Source, open};
use crate::options::{Missing, ReadOptions};
use crate::read::label_records::fill_sheet;
use crate::roles::labels::TextColumn;
use crate::roles::layout::TURNED_HINT;
use crate::roles::sheet::{Key, LabelSheet};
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
        let mut sheet = LabelSheet::default();
        let is_typed =
            fill_sheet(&mut sheet, open(Source::at(path)?, &plain, false)?, &plain, options)?;
        sheet.find_header(is_typed, row_counts, keys, options);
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
        let is_blank =
            |row: &&usize| options.missing != Missing::Drop && sheet.cell(**row, label).is_empty();
        if let Some(&row) = order.iter().find(is_blank) {
            return Err(blank_label(&sheet, row));
        }
        let column = |column: usize| {
            order.iter().map(|&row| sheet.cell(row, column)).collect::<TextColumn>()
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
    let line = sheet.line(row);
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
    if !row_counts.contains(&sheet.row_count()) {
        let blank = (0..sheet.row_count())
            .find(|&row| sheet.cell(row, label).is_empty())
            .map(|row| blank_label(sheet, row));
        return Err(blank.unwrap_or_else(|| {
            fault(format!(
                "there are {} labels, but the data has {} rows; {TURNED_HINT}",
                sheet.row_count(),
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
    Ok(((0..sheet.row_count()).collect(), warning))
}
