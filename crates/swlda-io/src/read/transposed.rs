//! Transposes a table that has a sample in each column.

use crate::content::declared::{Field, Role, Type};
use crate::content::number::{is_number, is_word};
use crate::content::record::{Record, Records, commonest};
use crate::error::{Result, fault, listed, quoted};
use crate::options::ReadOptions;
use crate::roles::names::suggests_classes;

/// A table that is held whole, and gives one record for each of its columns.
pub(crate) struct Transposed {
    rows: Vec<Record>,
    /// The columns that are still to be given.
    columns: std::vec::IntoIter<usize>,
    notes: Vec<String>,
    /// Whether the first column names the features.
    pub has_names: bool,
}

impl Transposed {
    pub fn new(source: &mut dyn Records, options: &ReadOptions) -> Result<Self> {
        let (mut rows, width) = table_rows(source, options)?;
        let has_names = holds_text(&rows, 0) || rows.first().is_some_and(starts_with_a_name);
        let (annotations, columns): (Vec<usize>, Vec<usize>) =
            (0..width).partition(|&column| column > 0 && holds_text(&rows, column));
        // The corner names the features' column, not the samples.
        if has_names && !is_number(rows[0].cell(1)) && !suggests_classes(rows[0].cell(0)) {
            rows[0].cells = [""].into_iter().chain(rows[0].cells.iter().skip(1)).collect();
        }
        let mut notes = source.notes();
        if !annotations.is_empty() {
            let left_out = listed(annotations.iter().map(|&column| quoted(rows[0].cell(column))));
            notes.push(format!("columns of text are no samples, and were left out: {left_out}"));
        }
        Ok(Self { rows, columns: columns.into_iter(), notes, has_names })
    }

    /// Leaves out the sample of this name, and tells whether there was one.
    pub fn leave_out(&mut self, name: &str) -> bool {
        let is_named = |&column: &usize| column > 0 && self.rows[0].cell(column) == name;
        let (named, kept): (Vec<usize>, Vec<usize>) = self.columns.by_ref().partition(is_named);
        self.columns = kept.into_iter();
        !named.is_empty()
    }
}

/// All the records but titles and comments, and the number of cells that each has.
fn table_rows(source: &mut dyn Records, options: &ReadOptions) -> Result<(Vec<Record>, usize)> {
    let mut rows = Vec::new();
    let mut record = Record::default();
    let mut bytes = 0;
    while source.next(&mut record)? {
        // The text of a cell may take as much again as the number that it becomes.
        bytes += record.cells.size() as u64;
        options.check_working_size(bytes / 2)?;
        rows.push(record.clone());
    }
    if let Some(fields) = source.fields() {
        return Ok(declared_rows(fields, &rows));
    }
    rows.retain(|row| row.used_cells() > 1 && !(row.is_comment() && row.cell(0).starts_with("# ")));
    // GEO's lines about the series, and its codes and counts about the samples, are no features.
    rows.retain(|row| !row.cell(0).starts_with("!Series_"));
    rows.retain(|row| !(row.cell(0).starts_with("!Sample_") && is_number(row.cell(1))));
    let width = commonest(rows.iter().map(|row| row.cells.len()))
        .ok_or_else(|| fault("there are no rows of numbers"))?;
    // R gives its row names no header.
    if rows[0].cells.len() + 1 == width {
        rows[0].cells = [""].into_iter().chain(rows[0].cells.iter()).collect();
    }
    let titles = rows.iter().take_while(|row| 2 * row.used_cells() <= width).count();
    rows.drain(..titles);
    for row in &rows {
        let cells = row.cells.len();
        if row.used_cells() > width || cells < width && !source.omits_empty_cells() {
            let cause = format!("it has {cells} cells, but the other rows have {width}");
            return Err(fault(cause).at(format!("line {}", row.line)));
        }
    }
    Ok((rows, width))
}

/// The header and the `rows` of a declared table, with any index first.
fn declared_rows(fields: &[Field], rows: &[Record]) -> (Vec<Record>, usize) {
    let mut order: Vec<usize> = (0..fields.len()).collect();
    order.retain(|&column| !matches!(fields[column].holds, Type::Unread(_)));
    order.sort_by_key(|&column| fields[column].role != Some(Role::Index));
    let header = Record::new(0, order.iter().map(|&column| fields[column].name.as_str()));
    let reordered = |row: &Record| Record::new(row.line, order.iter().map(|&at| row.cell(at)));
    ([header].into_iter().chain(rows.iter().map(reordered)).collect(), order.len())
}

/// Whether most cells of a column are words.
fn holds_text(rows: &[Record], column: usize) -> bool {
    let words = rows.iter().filter(|row| is_word(row.cell(column))).count();
    2 * words > rows.len()
}

/// Whether a header's first cell heads a column of names, as in `gene,s1,s2` but not `s1,s2,s3`.
fn starts_with_a_name(header: &Record) -> bool {
    let stem = |column: usize| header.cell(column).trim_end_matches(char::is_numeric);
    !is_number(header.cell(0)) && (header.cell(0).is_empty() || stem(0) != stem(1))
}

impl Records for Transposed {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let Some(column) = self.columns.next() else { return Ok(false) };
        *record = Record::new(0, self.rows.iter().map(|row| row.cell(column)));
        Ok(true)
    }

    fn column_lines(&self) -> Option<Vec<usize>> {
        Some(self.rows.iter().map(|row| row.line).collect())
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}
