//! A borrowed table of numbers, however it is stored.

use faer::MatRef;
use std::ops::Range;

/// Rows × features. They are read a few at a time, so none of these is ever copied whole.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Rows<'a> {
    /// 64-bit numbers, in any layout.
    Double(MatRef<'a, f64>),
    /// 32-bit numbers, in any layout.
    Single(MatRef<'a, f32>),
    /// Mostly zeros.
    Sparse(SparseRows<'a>),
}

/// A matrix in compressed sparse rows, as SciPy's `csr_array`.
#[derive(Debug, Clone, Copy)]
pub struct SparseRows<'a> {
    starts: &'a [usize],
    columns: &'a [u32],
    values: &'a [f64],
    width: usize,
}

impl<'a> SparseRows<'a> {
    /// Row i has the entries `starts[i]..starts[i + 1]`. `None` unless the parts fit together and
    /// each row's columns rise.
    pub fn new(
        starts: &'a [usize],
        columns: &'a [u32],
        values: &'a [f64],
        width: usize,
    ) -> Option<Self> {
        let is_row = |ends: &[usize]| {
            columns.get(ends[0]..ends[1]).is_some_and(|row| {
                row.is_sorted_by(|a, b| a < b)
                    && row.last().is_none_or(|&last| (last as usize) < width)
            })
        };
        let fits =
            !starts.is_empty() && columns.len() == values.len() && starts.windows(2).all(is_row);
        fits.then_some(Self { starts, columns, values, width })
    }

    fn fill(self, row: usize, wanted: Range<usize>, out: &mut Vec<f64>) {
        let entries = self.starts[row]..self.starts[row + 1];
        let columns = &self.columns[entries.clone()];
        let values = &self.values[entries];
        let count_before = |end: usize| columns.partition_point(|&column| (column as usize) < end);
        out.resize(wanted.len(), 0.0);
        for at in count_before(wanted.start)..count_before(wanted.end) {
            out[columns[at] as usize - wanted.start] = values[at];
        }
    }
}

impl<'a> From<MatRef<'a, f64>> for Rows<'a> {
    fn from(matrix: MatRef<'a, f64>) -> Self {
        Self::Double(matrix)
    }
}

impl<'a> From<MatRef<'a, f32>> for Rows<'a> {
    fn from(matrix: MatRef<'a, f32>) -> Self {
        Self::Single(matrix)
    }
}

impl<'a> From<SparseRows<'a>> for Rows<'a> {
    fn from(matrix: SparseRows<'a>) -> Self {
        Self::Sparse(matrix)
    }
}

impl<'a> Rows<'a> {
    /// The number of rows.
    pub fn count(self) -> usize {
        match self {
            Self::Double(matrix) => matrix.nrows(),
            Self::Single(matrix) => matrix.nrows(),
            Self::Sparse(matrix) => matrix.starts.len() - 1,
        }
    }

    /// The number of features.
    pub fn width(self) -> usize {
        match self {
            Self::Double(matrix) => matrix.ncols(),
            Self::Single(matrix) => matrix.ncols(),
            Self::Sparse(matrix) => matrix.width,
        }
    }

    /// One value. Panics outside the table.
    pub fn cell(self, row: usize, column: usize) -> f64 {
        match self {
            Self::Double(matrix) => matrix[(row, column)],
            Self::Single(matrix) => matrix[(row, column)].into(),
            Self::Sparse(_) => self.span(row, column..column + 1, &mut Vec::new())[0],
        }
    }

    /// One row: borrowed if it can be, otherwise written into `spare`. Panics outside the table.
    #[inline(always)]
    pub fn row<'s>(self, row: usize, spare: &'s mut Vec<f64>) -> &'s [f64]
    where
        'a: 's,
    {
        self.span(row, 0..self.width(), spare)
    }

    /// As [`row`](Self::row), for some columns.
    #[inline(always)]
    pub fn span<'s>(self, row: usize, columns: Range<usize>, spare: &'s mut Vec<f64>) -> &'s [f64]
    where
        'a: 's,
    {
        spare.clear();
        match self {
            Self::Double(matrix) => {
                let cells = matrix.row(row).subcols(columns.start, columns.len());
                match cells.try_as_row_major() {
                    Some(contiguous) => return contiguous.as_slice(),
                    None => spare.extend(cells.iter()),
                }
            }
            Self::Single(matrix) => {
                let cells = matrix.row(row).subcols(columns.start, columns.len());
                match cells.try_as_row_major() {
                    Some(contiguous) => {
                        spare.extend(contiguous.as_slice().iter().map(|&value| f64::from(value)))
                    }
                    None => spare.extend(cells.iter().map(|&value| f64::from(value))),
                }
            }
            Self::Sparse(matrix) => matrix.fill(row, columns, spare),
        }
        spare
    }
}
