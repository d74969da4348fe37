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
use std::ops::Range;

/// Numbers are converted in blocks of about this many values.
const BLOCK_VALUES: usize = 1 << 16;
/// Text is converted in fewer rows, as one long value may be stored once and repeated in them all.
const TEXT_ROWS: usize = 256;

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
    block: Block,
    rows_given: usize,
}

/// Some rows of a batch.
#[derive(Default)]
struct Block {
    /// One row after another. It is NaN for a null, and wherever no number is needed.
    numbers: Vec<f64>,
    /// The columns whose cells are needed, in order.
    texts: Vec<Text>,
    /// The rows that are still to be given.
    rows: Range<usize>,
}

/// One column of a block, with the cells of the [`TEXT_ROWS`] rows that are being given.
struct Text {
    column: usize,
    /// Its places in a record.
    places: Range<usize>,
    array: ArrayRef,
    is_absent: Vec<bool>,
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
            block: Block::default(),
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
        let width = self.fields.len();
        let Some(batch) = self.take_rows((BLOCK_VALUES / width.max(1)).max(1))? else {
            return Ok(());
        };
        let block = &mut self.block;
        block.texts.clear();
        block.numbers.clear();
        block.numbers.resize(batch.num_rows() * width, f64::NAN);
        let mut places = 0..0;
        for (at, (column, &need)) in self.columns.iter().zip(&self.needs).enumerate() {
            places = places.end..places.end + column.width();
            if need == Need::Nothing {
                continue;
            }
            let (array, is_absent) = column.array(&batch, &self.roots);
            let numbers = numbers_of(column, &array, &is_absent)?;
            for (offset, place) in places.clone().enumerate() {
                let values = numbers.iter().skip(offset).step_by(places.len());
                for (row, &value) in block.numbers.chunks_exact_mut(width).zip(values) {
                    row[place] = value;
                }
            }
            if need != Need::Number || numbers.is_empty() {
                let places = places.clone();
                let cells = Cells::default();
                block.texts.push(Text { column: at, places, array, is_absent, numbers, cells });
            }
        }
        block.rows = 0..batch.num_rows();
        Ok(())
    }
}

/// A column's values, one row after another. There are none if it does not hold numbers.
fn numbers_of(column: &Column, array: &ArrayRef, is_absent: &[bool]) -> Result<Vec<f64>> {
    let width = column.width();
    let mut values = Vec::new();
    if let Form::Lists(_) = column.form {
        let (items, offsets) = flattened(array);
        let items = numbers(&items)?;
        for (row, span) in offsets.windows(2).enumerate() {
            values.extend_from_slice(&items[span[0]..span[1]]);
            values.resize((row + 1) * width, f64::NAN);
        }
    } else if matches!(column.field.holds, Type::Numbers | Type::Booleans | Type::Levels(_)) {
        values = numbers(array)?;
    }
    if is_absent.contains(&true) {
        for (row, _) in values.chunks_mut(width).zip(is_absent).filter(|(_, is_absent)| **is_absent)
        {
            row.fill(f64::NAN);
        }
    }
    Ok(values)
}

impl Text {
    /// Makes the cells of the rows from `first` on.
    fn convert(&mut self, form: &Form, first: usize) -> Result<()> {
        let rows = first..self.is_absent.len().min(first + TEXT_ROWS);
        let width = self.places.len();
        let numbers = self.numbers.get(rows.start * width..rows.end * width).unwrap_or_default();
        self.cells = match form {
            Form::Single => cells(&self.array.slice(first, rows.len()), &self.is_absent[rows])?,
            Form::Codes(names) => {
                let name = |&code: &f64| names.get(code as usize).filter(|_| code >= 0.0);
                numbers.iter().map(|code| name(code).map_or("", String::as_str)).collect()
            }
            Form::Lists(_) => Cells::of_numbers(numbers),
        };
        Ok(())
    }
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
        self.block = Block::default();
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
        if self.block.rows.is_empty() {
            guarded(|| self.next_block())?;
        }
        let Some(row) = self.block.rows.next() else { return Ok(false) };
        self.rows_given += 1;
        let width = self.fields.len();
        record.numbers.clear();
        record.numbers.extend_from_slice(&self.block.numbers[row * width..][..width]);
        record.cells.clear();
        for text in &mut self.block.texts {
            if row % TEXT_ROWS == 0 {
                guarded(|| text.convert(&self.columns[text.column].form, row))?;
            }
            record.pad(text.places.start);
            for at in (row % TEXT_ROWS * text.places.len()..).take(text.places.len()) {
                record.cells.push(text.cells.get(at).unwrap_or_default());
            }
        }
        record.pad(width);
        Ok(true)
    }
}
