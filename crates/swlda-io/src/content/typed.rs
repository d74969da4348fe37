//! Records from formats whose columns have names and types. A list column, such as an embedding,
//! becomes one column for each place.

use crate::content::cells::Cells;
use crate::content::record::{Record, Records};
use crate::error::{Result, fault, guarded, quoted};
use std::collections::VecDeque;

/// The rows of a typed table.
pub(crate) trait TypedRows: Send {
    fn names(&self) -> Vec<String>;

    /// Pushes the next row's cells, and how many each column gave: `None` for an absent value.
    fn next_row(&mut self, cells: &mut Cells, lengths: &mut Vec<Option<usize>>) -> Result<bool>;
}

/// The lengths of lists are learnt from at most this many rows.
const LOOK_AHEAD: usize = 200;

/// One row as [`TypedRows::next_row`] gives it.
#[derive(Default)]
struct TypedRow {
    cells: Cells,
    lengths: Vec<Option<usize>>,
}

/// A typed table as records, of which the first is the header.
pub(crate) struct Flattened<R> {
    source: R,
    /// The rows that were read early to learn the lengths of the lists.
    ahead: VecDeque<TypedRow>,
    /// How many cells each of the source's columns becomes.
    widths: Vec<usize>,
    records_read: usize,
}

impl<R: TypedRows> Flattened<R> {
    pub fn new(source: R) -> Self {
        Self { source, ahead: VecDeque::new(), widths: Vec::new(), records_read: 0 }
    }

    fn read_row(&mut self) -> Result<Option<TypedRow>> {
        let mut row = TypedRow::default();
        let found = guarded(|| self.source.next_row(&mut row.cells, &mut row.lengths))?;
        Ok(found.then_some(row))
    }

    /// The length of the first value of a column that is present in the rows read ahead.
    fn first_length(&self, column: usize) -> Option<usize> {
        self.ahead.iter().find_map(|row| *row.lengths.get(column)?)
    }

    /// Learns the width of each column, and names its cells.
    fn header(&mut self) -> Result<Cells> {
        let names = self.source.names();
        while self.ahead.len() < LOOK_AHEAD
            && (0..names.len()).any(|column| self.first_length(column).is_none())
            && let Some(row) = self.read_row()?
        {
            self.ahead.push_back(row);
        }
        self.widths =
            (0..names.len()).map(|column| self.first_length(column).unwrap_or(1)).collect();
        let mut cells = Cells::default();
        for (name, &width) in names.iter().zip(&self.widths) {
            if width == 1 {
                cells.push(name);
            } else {
                for place in 0..width {
                    cells.push(&format!("{name}[{place}]"));
                }
            }
        }
        Ok(cells)
    }

    /// Copies a row, with empty cells for its absent values. Fails if a list has the wrong length.
    fn fill_absent(&self, row: &TypedRow, out: &mut Cells) -> Result<()> {
        let mut given = row.cells.iter();
        out.clear();
        for (column, (length, &width)) in row.lengths.iter().zip(&self.widths).enumerate() {
            if let Some(length) = length.filter(|&length| length != width) {
                let name = quoted(&self.source.names()[column]);
                let place = format!("row {}, column {name}", self.records_read - 1);
                let cause = format!("the list has {length} values, but earlier ones have {width}");
                return Err(fault(cause).at(place));
            }
            for _ in 0..width {
                out.push(length.and_then(|_| given.next()).unwrap_or_default());
            }
        }
        Ok(())
    }
}

impl<R: TypedRows> Records for Flattened<R> {
    fn is_typed(&self) -> bool {
        true
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        record.line = 0;
        self.records_read += 1;
        if self.records_read == 1 {
            record.cells = self.header()?;
            return Ok(!record.cells.is_empty());
        }
        let row = if self.ahead.is_empty() { self.read_row()? } else { self.ahead.pop_front() };
        let Some(row) = row else { return Ok(false) };
        if row.lengths.iter().copied().eq(self.widths.iter().copied().map(Some)) {
            record.cells = row.cells;
        } else {
            self.fill_absent(&row, &mut record.cells)?;
        }
        Ok(true)
    }
}
