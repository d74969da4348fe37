//! A file of labels, in any format, as the records of a sheet.

use crate::bytes::decode::Decoded;
use crate::content::record::{Record, Records, all_records, each_record};
use crate::content::variable::Variable;
use crate::error::{Result, fault, guarded, listed, unreadable};
use crate::formats::delimited::{Delimited, regular_delimiter};
use crate::formats::detect::Opened;
use crate::formats::gene_pattern::cls_labels;
use crate::formats::workbook::with_sheet;
use crate::options::ReadOptions;
use crate::roles::labels::TextColumn;
use crate::roles::sheet::LabelSheet;
use crate::roles::variables::from_indicators;
use std::collections::HashSet;
use std::io::Read;

/// Whether text is a table or a list is judged from about this many bytes.
const JUDGED_BYTES: usize = 1 << 18;

/// Pushes every record of a file of labels onto `sheet`, and returns whether the first is surely a
/// header. `file_options` are for opening this file, and `options` are those of the data.
pub(crate) fn fill_sheet(
    sheet: &mut LabelSheet,
    opened: Opened,
    file_options: &ReadOptions,
    options: &ReadOptions,
) -> Result<bool> {
    let variables = match opened {
        Opened::Text(reader) => {
            let mut text = String::new();
            Decoded::new(reader, options)?.read_to_string(&mut text).map_err(unreadable)?;
            let Some(labels) = cls_labels(&text)? else {
                return push_text(sheet, text.as_bytes(), options).map(|()| false);
            };
            vec![Variable::text("label", labels.into_iter().map(String::from).collect())]
        }
        Opened::Table(mut table) => {
            let fields = table.fields().unwrap_or_default();
            sheet.declare(fields);
            each_record(&mut *table, &mut |record| sheet.push(record))?;
            return Ok(true);
        }
        Opened::Workbook(bytes, kind) => {
            let mut push_all =
                |rows: &mut dyn Records| each_record(rows, &mut |record| sheet.push(record));
            guarded(|| with_sheet(bytes, kind, file_options, &mut push_all))?;
            return Ok(false);
        }
        Opened::Npy(file) => vec![file.whole(file_options)?],
        Opened::Arrays(variables, _) | Opened::Samples(variables, _) => variables,
        Opened::Image(_) => {
            return Err(fault("labels must be a table or an array, and this is an image"));
        }
    };
    let labels = labels_among(&variables, options)?;
    sheet.push(&one_cell(0, "label"));
    for label in labels.texts() {
        sheet.push(&one_cell(0, label));
    }
    Ok(true)
}

/// The labels in the only array, or in the one that the user named. It may be a one-hot matrix.
fn labels_among(variables: &[Variable], options: &ReadOptions) -> Result<TextColumn> {
    let chosen: Vec<&Variable> = variables
        .iter()
        .filter(|variable| variables.len() == 1 || options.label.as_ref() == Some(&variable.name))
        .collect();
    if let [only] = chosen[..] {
        if only.vector_length().is_some() || only.numbers().is_err() {
            return only.to_labels();
        }
        if let Some(labels) = from_indicators(only) {
            return labels.to_labels();
        }
    }
    Err(fault(format!(
        "one array with one label for each row is needed, but it holds {}",
        listed(variables.iter().map(Variable::describe))
    )))
}

fn one_cell(line: usize, cell: &str) -> Record {
    Record::new(line, [cell])
}

/// Reads text as a table if it is one. Otherwise it has one label on each line, or all of them on
/// one line with commas between.
fn push_text(sheet: &mut LabelSheet, text: &[u8], options: &ReadOptions) -> Result<()> {
    let is_row = |record: &Record| record.used_cells() > 0 && !record.cell(0).starts_with("# ");
    let to_line_end = text.iter().skip(JUDGED_BYTES).position(|&byte| byte == b'\n');
    let sample = &text[..to_line_end.map_or(text.len(), |more| JUDGED_BYTES + more + 1)];
    if let Some(delimiter) = regular_delimiter(sample) {
        let mut records = all_records(&mut Delimited::new(sample, delimiter))?;
        records.retain(is_row);
        if options.label.is_some() || is_table(&records, delimiter) {
            return each_record(&mut Delimited::new(text, delimiter), &mut |record| {
                if is_row(record) {
                    sheet.push(record);
                }
            });
        }
    }
    let is_one_line = !text.trim_ascii().contains(&b'\n');
    each_record(&mut Delimited::new(text, b','), &mut |record| {
        if is_one_line {
            for cell in record.cells() {
                sheet.push(&one_cell(record.line, cell));
            }
        } else {
            let label = record.cells().collect::<Vec<_>>().join(",");
            sheet.push(&one_cell(record.line, &label));
        }
    })
}

/// Whether the records have a header or a first column of names. A list of labels such as "red oak"
/// or "Smith, J" splits into cells too, but has neither.
fn is_table(records: &[Record], delimiter: u8) -> bool {
    let Some((first, rest)) = records.split_first() else { return false };
    let recurs =
        |column: usize| rest.iter().any(|record| record.cell(column) == first.cell(column));
    let has_header = delimiter != b' ' && !(0..first.cells.len()).any(recurs);
    let first_cells: HashSet<&str> = records.iter().map(|record| record.cell(0)).collect();
    has_header || 10 * first_cells.len() >= 9 * records.len()
}
