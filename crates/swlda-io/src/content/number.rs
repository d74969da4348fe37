//! What a cell's text means as a number.

use crate::options::Decimal;
pub(crate) use swlda_cells::{is_cell_error, is_missing, trimmed};

/// Stands for a workbook's formula that has no stored value.
pub(crate) const UNCOMPUTED: &str = "#UNCOMPUTED!";
pub(crate) const UNCOMPUTED_CAUSE: &str =
    "formulas without stored values; open the workbook in a spreadsheet and save it again";

/// TRUE and Yes are 1, and FALSE and No are 0.
pub(crate) fn parse_boolean(cell: &str) -> Option<f64> {
    swlda_cells::boolean(cell).map(f64::from)
}

/// A cell without its per cent or currency sign, and with an ordinary minus for a typeset one.
pub(crate) fn without_unit(cell: &str) -> String {
    let is_sign = |letter: char| "%$€£¥₹₩₽".contains(letter);
    let digits = cell.strip_prefix(['-', '\u{2212}']);
    let bare = digits.unwrap_or(cell);
    let bare = bare.strip_prefix(is_sign).or(bare.strip_suffix(is_sign)).map_or(bare, trimmed);
    format!("{}{bare}", if digits.is_some() { "-" } else { "" })
}

/// Whether a trimmed cell is a number with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| parse(cell, decimal).is_some())
}

/// Whether a trimmed cell is text: neither a number nor a missing value.
pub(crate) fn is_word(cell: &str) -> bool {
    !is_number(cell) && !is_missing(cell)
}

/// A trimmed cell's value, which may be infinite but is never NaN.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    parse_plain(cell, decimal)
        .or_else(|| parse_plain(&without_grouping(&without_unit(cell), decimal)?, decimal))
}

/// As [`parse`], but with no mark between thousands.
#[inline(always)]
pub(crate) fn parse_plain(cell: &str, decimal: Decimal) -> Option<f64> {
    if let Some(value) = parse_short(cell, if decimal == Decimal::Point { b'.' } else { b',' }) {
        return Some(value);
    }
    let value: f64 = match decimal {
        Decimal::Point => fast_float2::parse(cell).ok()?,
        Decimal::Comma if cell.contains('.') => return None,
        Decimal::Comma => fast_float2::parse(cell.replacen(',', ".", 1)).ok()?,
    };
    (!value.is_nan()).then_some(value)
}

/// Reads a plain decimal of up to 15 characters, the commonest cell, more quickly than the general
/// parser. Its digits and their power of ten are exact as floats, so one division rounds correctly.
#[inline(always)]
fn parse_short(cell: &str, mark: u8) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let is_negative = cell.starts_with('-');
    let bytes = &cell.as_bytes()[usize::from(is_negative)..];
    if bytes.len() > POWERS.len() || !bytes.last()?.is_ascii_digit() {
        return None;
    }
    let mut whole = 0i64;
    let mut places = 0;
    for (at, &byte) in bytes.iter().enumerate() {
        if byte.is_ascii_digit() {
            whole = 10 * whole + i64::from(byte - b'0');
        } else if byte == mark && places == 0 {
            places = bytes.len() - 1 - at;
        } else {
            return None;
        }
    }
    // A branch on the sign would often be mispredicted.
    Some(f64::from_bits((whole as f64 / POWERS[places]).to_bits() | u64::from(is_negative) << 63))
}

/// Removes marks that stand between groups of three digits, and mends a typeset minus.
fn without_grouping(cell: &str, decimal: Decimal) -> Option<String> {
    let mark = if decimal == Decimal::Point { '.' } else { ',' };
    let grouping = if decimal == Decimal::Point { ',' } else { '.' };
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
    fn short_numbers_equal_the_standard_librarys() {
        for step in 0..20_000u64 {
            let digits = (step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (step % 64)).to_string();
            let (whole, fraction) = digits.split_at(step as usize % digits.len());
            for cell in
                [format!("{whole}.{fraction}"), format!("-{whole}.{fraction}"), digits.clone()]
            {
                assert_eq!(parse_plain(&cell, Decimal::Point), cell.parse().ok(), "{cell}");
            }
        }
    }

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
