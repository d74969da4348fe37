//! Which mark a table's numbers use.

use crate::content::number::parse;
use crate::content::record::Record;
use crate::error::{Result, fault, quoted};
use crate::options::Decimal;
use crate::remedy::{Remedy, Wording};

/// The mark under which more of the cells in these columns are numbers. Fails if the only evidence
/// is a cell such as `1,234`, which is a number either way.
pub(crate) fn decimal_mark(
    body: &[Record],
    columns: &[usize],
    wording: Wording,
) -> Result<Decimal> {
    let mut points = 0;
    let mut commas = 0;
    let mut first_ambiguous = None;
    for record in body {
        for &column in columns {
            let cell = record.cell(column);
            match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
                (Some(_), None) => points += 1,
                (None, Some(_)) => commas += 1,
                (Some(_), Some(_)) if cell.contains(['$', '£']) => points += 1,
                (Some(_), Some(_)) if cell.contains(',') => {
                    first_ambiguous.get_or_insert((record, column));
                }
                _ => {}
            }
        }
    }
    if points + commas == 0
        && let Some((record, column)) = first_ambiguous
    {
        let cause = format!(
            "the comma in {} could mark decimals or thousands; pass {} or {}",
            quoted(record.cell(column)),
            wording.of(Remedy::DecimalComma),
            wording.of(Remedy::DecimalPoint)
        );
        return Err(fault(cause).at(format!("line {}, column {}", record.line, column + 1)));
    }
    Ok(if commas > points { Decimal::Comma } else { Decimal::Point })
}
