//! Arrow's batches as records. Only the columns that are needed are decoded.

use crate::content::cells::Cells;
use crate::content::declared::{Field, Need, Type};
use crate::content::record::{Record, Records};
use crate::error::{Result, guarded};
use crate::formats::arrow::columns::{Column, Form, columns_of, roots_of};
use crate::formats::arrow::decoder::{Batches, Decoder};
use crate::formats::arrow::values::{cells, flattened, numbers};
use crate::options::ReadOptions;
use arrow_array::{ArrayRef, RecordBatch};

/// Rows are converted in blocks of about this many values.
const BLOCK_VALUES: usize = 1 << 16;
/// A block of text has fewer rows, as one long value may be stored once and repeated in them all.
const MOST_BLOCK_ROWS: usize = 256;

pub(crate) struct ArrowTable {
    decoder: Box<dyn Decoder>,
    columns: Vec<Column>,
    fields: Vec<Field>,
    /// One for each of `columns`.
    needs: Vec<Need>,
    roots: Vec<usize>,
    batches: Batches,
    /// What is left of the current batch.
    rest: Option<RecordBatch>,
    /// Each column's part of the current block.
    block: Vec<Converted>,
    /// The rows of the block that are still to be given.
    block_rows: std::ops::Range<usize>,
    rows_given: usize,
}

/// Some rows of one column. Either part is empty if it is not needed.
#[derive(Default)]
struct Converted {
    numbers: Vec<f64>,
    cells: Cells,
}

impl ArrowTable {
    pub fn new(decoder: Box<dyn Decoder>, options: &ReadOptions) -> Result<Self> {
        let columns = columns_of(&*decoder, options)?;
        let mut table = Self {
            decoder,
            fields: columns.iter().flat_map(Column::fields).collect(),
            columns,
            needs: Vec::new(),
            roots: Vec::new(),
            batches: Box::new(std::iter::empty()),
            rest: None,
            block: Vec::new(),
            block_rows: 0..0,
            rows_given: 0,
        };
        table.narrow(&vec![Need::Cell; table.fields.len()])?;
        Ok(table)
    }

    /// The next rows, of which there are at least one and at most `most`.
    fn take_rows(&mut self, most: usize) -> Result<Option<RecordBatch>> {
        loop {
            if let Some(rest) = self.rest.take().filter(|rest| rest.num_rows() > 0) {
                let count = most.min(rest.num_rows());
                self.rest = Some(rest.slice(count, rest.num_rows() - count));
                return Ok(Some(rest.slice(0, count)));
            }
            self.rest = self.batches.next().transpose()?;
            if self.rest.is_none() {
                return Ok(None);
            }
        }
    }

    fn next_block(&mut self) -> Result<()> {
        let most = (BLOCK_VALUES / self.fields.len().max(1)).clamp(1, MOST_BLOCK_ROWS);
        let Some(batch) = self.take_rows(most)? else { return Ok(()) };
        self.block.clear();
        for (column, &need) in self.columns.iter().zip(&self.needs) {
            self.block.push(match need {
                Need::Nothing => Converted::default(),
                _ => convert(column, column.array(&batch, &self.roots), need)?,
            });
        }
        self.block_rows = 0..batch.num_rows();
        Ok(())
    }
}

fn convert(
    column: &Column,
    (array, is_absent): (ArrayRef, Vec<bool>),
    need: Need,
) -> Result<Converted> {
    let width = column.width();
    let mut values = Vec::new();
    if let Form::Lists(_) = column.form {
        let (items, offsets) = flattened(&array);
        let items = numbers(&items)?;
        for (row, span) in offsets.windows(2).enumerate() {
            values.extend_from_slice(&items[span[0]..span[1]]);
            values.resize((row + 1) * width, f64::NAN);
        }
    } else if matches!(column.field.holds, Type::Numbers | Type::Booleans | Type::Levels(_)) {
        values = numbers(&array)?;
    }
    for (row, _) in values.chunks_mut(width).zip(&is_absent).filter(|(_, is_absent)| **is_absent) {
        row.fill(f64::NAN);
    }
    let cells = match &column.form {
        _ if need == Need::Number && !values.is_empty() => Cells::default(),
        Form::Single => cells(&array, &is_absent)?,
        Form::Codes(names) => {
            let name = |&code: &f64| names.get(code as usize).filter(|_| code >= 0.0);
            values.iter().map(|code| name(code).map_or("", String::as_str)).collect()
        }
        Form::Lists(_) => Cells::of_numbers(&values),
    };
    Ok(Converted { numbers: values, cells })
}

impl Records for ArrowTable {
    fn fields(&self) -> Option<&[Field]> {
        Some(&self.fields)
    }

    fn notes(&self) -> Vec<String> {
        self.decoder.notes()
    }

    fn narrow(&mut self, mut needs: &[Need]) -> Result<()> {
        self.needs.clear();
        for column in &self.columns {
            let own = needs.split_off(..column.width()).unwrap_or_default();
            let most = own.iter().copied().max().filter(|_| column.is_read());
            self.needs.push(most.unwrap_or(Need::Nothing));
        }
        let columns = self.columns.iter().zip(&self.needs);
        self.roots =
            roots_of(columns.filter(|(_, need)| **need != Need::Nothing).map(|(of, _)| of));
        self.batches = Box::new(std::iter::empty());
        self.rest = None;
        self.block_rows = 0..0;
        guarded(|| {
            self.batches = self.decoder.batches(&self.roots)?;
            let mut to_skip = self.rows_given;
            while to_skip > 0
                && let Some(skipped) = self.take_rows(to_skip)?
            {
                to_skip -= skipped.num_rows();
            }
            Ok(())
        })
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        if self.block_rows.is_empty() {
            guarded(|| self.next_block())?;
        }
        let Some(row) = self.block_rows.next() else { return Ok(false) };
        self.rows_given += 1;
        record.cells.clear();
        record.numbers.clear();
        for (column, converted) in self.columns.iter().zip(&self.block) {
            for at in row * column.width()..(row + 1) * column.width() {
                record.numbers.push(converted.numbers.get(at).copied().unwrap_or(f64::NAN));
                record.cells.push(converted.cells.get(at).unwrap_or_default());
            }
        }
        Ok(true)
    }
}
