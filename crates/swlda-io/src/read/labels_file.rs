//! Labels from a file of their own.

use crate::content::number::is_number;
use crate::dataset::row_place;
use crate::error::{ReadError, Result, fault, listed};
use crate::formats::detect::{Source, open};
use crate::options::{Missing, ReadOptions};
use crate::read::label_records::fill_sheet;
use crate::remedy::Remedy;
use crate::roles::labels::TextColumn;
use crate::roles::layout::transposed_hint;
use crate::roles::sheet::{Key, LabelSheet};
use std::collections::HashSet;
use std::path::Path;

/// What a file of labels gives, in the order of the data's rows.
pub(crate) struct FileLabels {
    pub labels: TextColumn,
    pub groups: Option<TextColumn>,
    /// The file and column that the labels came from.
    pub source: String,
    pub note: Option<String>,
    pub warning: Option<String>,
}

/// Reads labels, and matches them to the rows of the data.
///
/// The data has one of `row_counts` rows, since an array may lie either way round. `keys` are its
/// columns that may name the rows. `wants_group` says that it has no groups of its own.
pub(crate) fn read_labels(
    path: &Path,
    row_counts: &[usize],
    keys: &[Key],
    wants_group: bool,
    options: &ReadOptions,
) -> Result<FileLabels> {
    read_and_match(path, row_counts, keys, wants_group, options)
        .map_err(|error| error.in_file(path.display()))
}

fn read_and_match(
    path: &Path,
    row_counts: &[usize],
    keys: &[Key],
    wants_group: bool,
    options: &ReadOptions,
) -> Result<FileLabels> {
    // The options that describe the data's layout do not describe this file.
    let file_options = ReadOptions {
        encoding: options.encoding.clone(),
        size_limit: options.size_limit,
        wording: options.wording,
        ..ReadOptions::default()
    };
    let mut sheet = LabelSheet::default();
    let opened = open(Source::at(path)?, &file_options, false)?;
    let is_typed = fill_sheet(&mut sheet, opened, &file_options, options)?;
    sheet.find_header(is_typed, row_counts, keys, options);

    let group = match &options.group {
        Some(name) if wants_group => Some(sheet.column(name)?),
        _ => None,
    };
    sheet.loosen_if_needed(keys);
    let shared = sheet.shared_key(keys).filter(|_| !options.by_position);
    let key_column = shared.map(|(column, _)| column);
    // In a file of arrays the name has already picked the variable, which is now the only column.
    let is_already_picked = is_typed && sheet.place(0).is_none();
    let label = match &options.label {
        Some(name) if !is_already_picked => sheet.column(name)?,
        _ => sheet.label_column(&[group, key_column], options.wording)?,
    };

    let (order, warning) = match shared {
        Some((column, key)) => (sheet.join(column, key, options.wording)?, None),
        None => in_order(&sheet, label, row_counts, keys, options)?,
    };
    if options.missing != Missing::Drop
        && let Some(&row) = order.iter().find(|&&row| sheet.cell(row, label).is_empty())
    {
        return Err(blank_label(&sheet, row, options));
    }
    let in_data_order = |column: usize| sheet.picked(column, &order);
    let note = key_column.and_then(|column| sheet.place(column)).map(|place| {
        format!(
            "labels were joined by {place}{} ({} ignores it)",
            if sheet.joins_loosely {
                ", though the names differ in marks such as - and ."
            } else {
                ""
            },
            options.wording.of(Remedy::ByPosition)
        )
    });
    Ok(FileLabels {
        labels: in_data_order(label),
        groups: group.map(in_data_order),
        source: listed([path.display().to_string()].into_iter().chain(sheet.place(label))),
        note,
        warning,
    })
}

fn blank_label(sheet: &LabelSheet, row: usize, options: &ReadOptions) -> ReadError {
    let line = sheet.line(row);
    let place = if line > 0 { format!("line {line}") } else { row_place(row, None) };
    fault(format!(
        "the label is missing; {} leaves such rows out",
        options.wording.of(Remedy::DropMissing)
    ))
    .at(place)
}

/// Matches the labels by position, and returns their order with any warning. Fails if the counts
/// differ, or if both sides name their rows and the names differ.
fn in_order(
    sheet: &LabelSheet,
    label: usize,
    row_counts: &[usize],
    keys: &[Key],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<String>)> {
    let count = sheet.row_count();
    if !row_counts.contains(&count) {
        if let Some(row) = (0..count).find(|&row| sheet.cell(row, label).is_empty()) {
            return Err(blank_label(sheet, row, options));
        }
        return Err(fault(format!(
            "there are {count} labels, but the data has {} rows; {}",
            row_counts[0],
            transposed_hint(options.wording)
        )));
    }
    let names = sheet.identifier().filter(|&column| column != label && !options.by_position);
    let holds_names = |key: &&Key| {
        key.cells.iter().all(|cell| !is_number(cell))
            && key.cells.iter().collect::<HashSet<_>>().len() == key.cells.len()
    };
    if let Some(column) = names
        && let Some(key) = keys.iter().find(holds_names)
    {
        // No name is shared, so this fails with a list of those that are missing.
        sheet.join(column, key, options.wording)?;
    }
    let warning = names.and_then(|column| sheet.place(column)).map(|place| {
        format!(
            "the labels' {place} names rows, but the data does not, so they were matched by \
             position"
        )
    });
    Ok(((0..count).collect(), warning))
}
