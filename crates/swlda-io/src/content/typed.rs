//! Records from formats whose columns have names and types. A list column, such as an embedding,
//! becomes one column for each place.

use crate::content::cells::Cells;
use crate::content::record::{Record, Records};
use crate::error::{Result, fault, guarded, quoted};

/// The rows of a typed table.
pub(crate) trait TypedRows: Send {
    fn names(&self) -> Vec<String>;

    /// Pushes the next row's cells, and how many each column gave: `None` for an absent value.
    fn next_row(&mut self, cells: &mut Cells, lengths: &mut Vec<Option<usize>>) -> Result<bool>;
}

/// Lists' lengths are learnt from this many rows.
const LOOK_AHEAD: usize = 200;

pub(crate) struct Flattened<R> {
    source: R,
    ahead: std::collections::VecDeque<(Cells, Vec<Option<usize>>)>,
    widths: Vec<usize>,
    rows: usize,
}

impl<R: TypedRows> Flattened<R> {
    pub fn new(source: R) -> Self {
        Self { source, ahead: Default::default(), widths: Vec::new(), rows: 0 }
    }

    fn read_row(&mut self) -> Result<Option<(Cells, Vec<Option<usize>>)>> {
        let mut row = (Cells::default(), Vec::new());
        Ok(guarded(|| self.source.next_row(&mut row.0, &mut row.1))?.then_some(row))
    }

    fn header(&mut self) -> Result<Cells> {
        let names = self.source.names();
        let is_known =
            |ahead: &Self, column: usize| ahead.ahead.iter().find_map(|row| *row.1.get(column)?);
        while self.ahead.len() < LOOK_AHEAD
            && (0..names.len()).any(|column| is_known(self, column).is_none())
            && let Some(row) = self.read_row()?
        {
            self.ahead.push_back(row);
        }
        self.widths = (0..names.len()).map(|column| is_known(self, column).unwrap_or(1)).collect();
        let mut cells = Cells::default();
        for (name, &width) in names.iter().zip(&self.widths) {
            if width == 1 {
                cells.push(name)
            } else {
                (0..width).for_each(|place| cells.push(&format!("{name}[{place}]")))
            }
        }
        Ok(cells)
    }
}

impl<R: TypedRows> Records for Flattened<R> {
    fn is_typed(&self) -> bool {
        true
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        (record.line, self.rows) = (0, self.rows + 1);
        if self.rows == 1 {
            record.cells = self.header()?;
            return Ok(!record.cells.is_empty());
        }
        let Some((cells, lengths)) =
            self.ahead.pop_front().map_or_else(|| self.read_row(), |row| Ok(Some(row)))?
        else {
            return Ok(false);
        };
        if lengths.iter().copied().eq(self.widths.iter().copied().map(Some)) {
            record.cells = cells;
            return Ok(true);
        }
        let mut given = cells.iter();
        record.cells.clear();
        for (column, (length, &width)) in lengths.iter().zip(&self.widths).enumerate() {
            if let Some(length) = length.filter(|&length| length != width) {
                let place = format!(
                    "row {}, column {}",
                    self.rows - 1,
                    quoted(&self.source.names()[column])
                );
                return Err(fault(format!(
                    "the list has {length} values, but earlier ones have {width}"
                ))
                .at(place));
            }
            (0..width).for_each(|_| {
                record.cells.push(length.and_then(|_| given.next()).unwrap_or_default())
            });
        }
        Ok(true)
    }
}
