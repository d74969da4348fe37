//! Which mark a table's numbers use.

use crate::content::number::parse;
use crate::content::record::Record;
use crate::error::{Result, fault, quoted};
use crate::options::Decimal;

/// The mark under which more of the features' cells are numbers.
pub(crate) fn decimal_mark(body: &[Record], columns: &[usize]) -> Result<Decimal> {
    let (mut points, mut commas, mut doubtful) = (0, 0, None);
    for (record, &column) in
        body.iter().flat_map(|record| columns.iter().map(move |column| (record, column)))
    {
        let cell = record.cell(column);
        match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(_), Some(_)) if cell.contains(['$', '£']) => points += 1,
            (Some(_), Some(_)) if cell.contains(',') => {
                doubtful = doubtful.or(Some((record.line, column, cell)))
            }
            _ => {}
        }
    }
    match doubtful {
        Some((line, column, cell)) if points + commas == 0 => {
            let cause = format!(
                "the comma in {} could mark decimals or thousands; pass --decimal comma or --decimal point",
                quoted(cell)
            );
            Err(fault(cause).at(format!("line {line}, column {}", column + 1)))
        }
        _ => Ok(if commas > points { Decimal::Comma } else { Decimal::Point }),
    }
}
