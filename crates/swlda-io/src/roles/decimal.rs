//! Which mark a table's numbers use.

use crate::content::number::parse;
use crate::content::record::Record;
use crate::error::{Result, fault, quoted};
use crate::options::{Decimal, ReadOptions};
use crate::remedy::Remedy;
use crate::roles::layout::Layout;

/// The decimal mark of a table, and of each of its columns.
#[derive(Clone)]
pub(crate) struct Decimals {
    pub usual: Decimal,
    pub of_columns: Vec<Decimal>,
}

/// How many of a column's cells are numbers under one mark only, and how many, such as `1,234`, are
/// different numbers under the two.
#[derive(Clone, Copy, Default)]
struct Evidence {
    points: usize,
    commas: usize,
    ambiguous: usize,
}

impl Decimals {
    /// The usual mark is the one under which more cells of these `columns` are numbers. A column
    /// has the other if its own cells leave no doubt. Fails if all the evidence is ambiguous.
    pub fn new(
        layout: &Layout,
        body: &[Record],
        columns: &[usize],
        options: &ReadOptions,
    ) -> Result<Self> {
        let alike = |usual| Self { usual, of_columns: vec![usual; layout.kinds.len()] };
        if let Some(given) = options.decimal {
            return Ok(alike(given));
        }
        let mut evidence = vec![Evidence::default(); columns.len()];
        let mut first_comma = None;
        for (row, record) in body.iter().enumerate() {
            for (&column, evidence) in columns.iter().zip(&mut evidence) {
                let cell = record.cell(column);
                match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
                    (Some(_), None) => evidence.points += 1,
                    (None, Some(_)) => evidence.commas += 1,
                    (Some(_), Some(_)) if cell.contains(['$', '£']) => evidence.points += 1,
                    (Some(one), Some(other)) if one != other => {
                        evidence.ambiguous += 1;
                        first_comma = first_comma.or(cell.contains(',').then_some((row, column)));
                    }
                    _ => {}
                }
            }
        }
        let points: usize = evidence.iter().map(|found| found.points).sum();
        let commas: usize = evidence.iter().map(|found| found.commas).sum();
        if let Some((row, column)) = first_comma.filter(|_| points + commas == 0) {
            let cause = format!(
                "the comma in {} could mark decimals or thousands; pass {} or {}",
                quoted(body[row].cell(column)),
                options.wording.of(Remedy::DecimalComma),
                options.wording.of(Remedy::DecimalPoint)
            );
            return Err(fault(cause).at(layout.cell_place(row, &body[row], column)));
        }
        let mut decimals = alike(if commas > points { Decimal::Comma } else { Decimal::Point });
        for (&column, Evidence { points, commas, ambiguous }) in columns.iter().zip(evidence) {
            // One odd cell is more likely a typing error.
            if points.min(commas) == 0 && points.max(commas) > ambiguous.max(1) {
                decimals.of_columns[column] =
                    if commas > 0 { Decimal::Comma } else { Decimal::Point };
            }
        }
        Ok(decimals)
    }

    /// A note that names the columns whose mark is not the usual one, if there are any.
    pub fn note(&self, layout: &Layout) -> Option<String> {
        let mut odd: Vec<usize> = (0..self.of_columns.len()).collect();
        odd.retain(|&column| self.of_columns[column] != self.usual);
        let mark = if self.usual == Decimal::Point { "comma" } else { "point" };
        (!odd.is_empty()).then(|| {
            format!("read with a decimal {mark}, unlike the rest: {}", layout.places(&odd))
        })
    }
}
