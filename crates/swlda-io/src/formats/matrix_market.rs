//! Matrix Market's coordinate and array formats.

use crate::bytes::decode::Decoded;
use crate::content::variable::{Budget, Variable};
use crate::error::{Result, damaged, fault, quoted, unreadable};
use crate::options::ReadOptions;
use std::io::{BufRead, BufReader, Read};

pub(crate) fn is_matrix_market(head: &str) -> bool {
    head.to_lowercase().starts_with("%%matrixmarket")
}

pub(crate) fn matrix_market_variable(reader: impl Read, options: &ReadOptions) -> Result<Variable> {
    let mut lines = BufReader::new(Decoded::new(reader, options.encoding.as_deref())?).lines();
    let banner = lines.next().transpose().map_err(unreadable)?.unwrap_or_default().to_lowercase();
    let [
        _,
        "matrix",
        layout @ ("coordinate" | "array"),
        field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric" | "skew-symmetric"),
    ] = banner.split_whitespace().collect::<Vec<_>>()[..]
    else {
        return Err(fault(
            "only Matrix Market matrices of real, integer or pattern entries are read",
        )
        .at("line 1"));
    };
    let mut numbers = Vec::new();
    for (line, number) in lines.zip(2..) {
        for word in
            line.map_err(unreadable)?.split('%').next().unwrap_or_default().split_whitespace()
        {
            numbers.push(word.parse::<f64>().map_err(|_| {
                fault(format!("{} is not a number", quoted(word))).at(format!("line {number}"))
            })?);
        }
    }
    let count = |value: f64| (value >= 0.0 && value.fract() == 0.0).then_some(value as usize);
    let size = |at: usize| {
        numbers.get(at).copied().and_then(count).ok_or_else(|| damaged("it does not give its size"))
    };
    let (shape, mirror) = (
        [size(0)?, size(1)?],
        match symmetry {
            "general" => 0.0,
            "symmetric" => 1.0,
            _ => -1.0,
        },
    );
    let mut budget = Budget::new(options);
    if layout == "array" {
        if symmetry != "general" {
            return Err(fault("a symmetric array is not read; save it as general"));
        }
        budget.claim(&shape)?;
        return Variable::column_major("matrix", shape.into(), numbers[2..].to_vec());
    }
    let (claimed, each) = (size(2)?, if field == "pattern" { 2 } else { 3 });
    if claimed.checked_mul(each) != Some(numbers.len() - 3) {
        return Err(damaged(format!(
            "its header claims {claimed} entries, but it holds {}",
            (numbers.len() - 3) / each
        )));
    }
    let entry = |entry: &[f64]| {
        Some((count(entry[0] - 1.0)?, count(entry[1] - 1.0)?, entry.get(2).copied().unwrap_or(1.0)))
    };
    let entries = numbers[3..].chunks_exact(each).map(entry);
    let mirrored = entries
        .clone()
        .flatten()
        .filter(|entry| mirror != 0.0 && entry.0 != entry.1)
        .map(|(row, column, value)| Some((column, row, mirror * value)));
    budget.densified("matrix", shape, &mut entries.chain(mirrored))
}
