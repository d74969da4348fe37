//! Matrix Market's coordinate and array formats.

use crate::bytes::decode::Decoded;
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, damaged, fault, quoted, unreadable};
use crate::options::ReadOptions;
use std::io::{BufRead, BufReader, Lines, Read};

pub(crate) fn is_matrix_market(head: &str) -> bool {
    head.to_lowercase().starts_with("%%matrixmarket")
}

pub(crate) fn matrix_market_variable(reader: impl Read, options: &ReadOptions) -> Result<Variable> {
    let mut lines = BufReader::new(Decoded::new(reader, options)?).lines();
    let banner = lines.next().transpose().map_err(unreadable)?.unwrap_or_default().to_lowercase();
    let [
        _,
        "matrix",
        layout @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric" | "skew-symmetric"),
    ] = banner.split_whitespace().collect::<Vec<_>>()[..]
    else {
        let cause = "only Matrix Market matrices of real, integer or pattern entries are read";
        return Err(fault(cause).at("line 1"));
    };
    // The first numbers are the height, the width and, for coordinates, the count of entries.
    let numbers = all_numbers(lines)?;
    let size = |at: usize| {
        numbers
            .get(at)
            .copied()
            .and_then(as_count)
            .ok_or_else(|| damaged("it does not give its size"))
    };
    let shape = [size(0)?, size(1)?];
    let mut budget = Budget::new(options);
    if layout == "array" {
        if symmetry != "general" {
            return Err(fault("a symmetric array is not read; save it as general"));
        }
        budget.claim(&shape)?;
        return Variable::column_major("matrix", shape.into(), numbers[2..].to_vec());
    }

    let claimed = size(2)?;
    let body = &numbers[3..];
    let per_entry = if field == "pattern" { 2 } else { 3 };
    if claimed.checked_mul(per_entry) != Some(body.len()) {
        let held = body.len() / per_entry;
        return Err(damaged(format!("its header claims {claimed} entries, but it holds {held}")));
    }
    let entries = body.chunks_exact(per_entry).map(|entry| {
        let row = as_count(entry[0] - 1.0)?;
        let column = as_count(entry[1] - 1.0)?;
        Some((row, column, entry.get(2).copied().unwrap_or(1.0)))
    });
    // A symmetric matrix lists only one of its triangles.
    let sign = if symmetry == "skew-symmetric" { -1.0 } else { 1.0 };
    let mirrored = entries
        .clone()
        .flatten()
        .filter(|(row, column, _)| symmetry != "general" && row != column)
        .map(|(row, column, value)| Some((column, row, sign * value)));
    budget.densified("matrix", shape, &mut entries.chain(mirrored))
}

/// Every number on the lines after the banner.
fn all_numbers(lines: Lines<impl BufRead>) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    for (line, number) in lines.zip(2..) {
        let line = line.map_err(unreadable)?;
        let before_comment = line.split('%').next().unwrap_or_default();
        for word in before_comment.split_whitespace() {
            let Ok(value) = word.parse() else {
                let cause = format!("{} is not a number", quoted(word));
                return Err(fault(cause).at(format!("line {number}")));
            };
            numbers.push(value);
        }
    }
    Ok(numbers)
}

fn as_count(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}
