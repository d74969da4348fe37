//! What a cell's text means as a number.

use crate::Decimal;

const MISSING_WORDS: &[&str] =
    &["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "?", "-", "."];

/// Without the spaces and invisible marks that editors leave around a cell.
pub(crate) fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a trimmed cell is a number with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| parse(cell, decimal).is_some())
}

/// A trimmed cell's value, which may be infinite but is never NaN.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    parse_plain(cell, decimal).or_else(|| parse_plain(&without_grouping(cell, decimal)?, decimal))
}

/// As [`parse`], but with no mark between thousands.
#[inline]
pub(crate) fn parse_plain(cell: &str, decimal: Decimal) -> Option<f64> {
    let value: f64 = match decimal {
        Decimal::Point => fast_float2::parse(cell).ok()?,
        Decimal::Comma if cell.contains('.') => return None,
        Decimal::Comma => fast_float2::parse(cell.replacen(',', ".", 1)).ok()?,
    };
    (!value.is_nan()).then_some(value)
}

/// Removes marks that stand between groups of three digits, and mends a typeset minus.
fn without_grouping(cell: &str, decimal: Decimal) -> Option<String> {
    let (mark, grouping) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let digits = cell.strip_prefix(['-', '\u{2212}', '+']).unwrap_or(cell);
    let sign = if cell.starts_with(['-', '\u{2212}']) { "-" } else { "" };
    if !digits.starts_with(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    let (whole, fraction) = digits.split_at(digits.find(mark).unwrap_or(digits.len()));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_group =
        |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let grouped =
        groups[0].len() <= 3 && !whole.starts_with('0') && groups[1..].iter().all(is_group);
    (groups.len() == 1 || grouped).then(|| format!("{sign}{}{fraction}", groups.concat()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grouping_is_read_only_where_it_is_regular() {
        assert_eq!(parse("1,234.5", Decimal::Point), Some(1234.5));
        assert_eq!(parse("−1.234,5", Decimal::Comma), Some(-1234.5));
        assert_eq!(parse("1\u{a0}234", Decimal::Comma), Some(1234.0));
        for cell in ["1,23", "0,123", "1,", "1 2", "1.2.3", "--1", "nan"] {
            assert_eq!(parse(cell, Decimal::Point), None, "{cell}");
        }
    }
}
