//! Whether a table's first row names its columns.

use crate::content::number::{is_missing, is_number, parse};
use crate::content::record::Record;
use crate::error::{Result, fault, quoted};
use crate::options::Decimal;
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::{is_label_name, suggests_classes};
use std::collections::HashSet;

impl Layout {
    pub fn is_header(&self, first: &Record, rest: &[Record]) -> Result<bool> {
        let words: Vec<&str> =
            self.number_cells(first).filter(|cell| !is_number(cell) && !is_missing(cell)).collect();
        let numbers: Vec<f64> =
            self.number_cells(first).filter_map(|cell| parse(cell, Decimal::Point)).collect();
        // In the last column of text, which is likely the label, a name stands alone and a class recurs.
        let recurs = self.kinds.iter().rposition(|&kind| kind == Kind::Text).and_then(|column| {
            let seen: HashSet<&str> = rest.iter().map(|record| record.cell(column)).collect();
            (2 * seen.len() <= rest.len() || seen.contains(first.cell(column)))
                .then(|| seen.contains(first.cell(column)))
        });
        if !first.cells().any(|cell| is_number(cell) || !cell.is_empty() && is_missing(cell))
            && (recurs != Some(true) || words.len() > 1)
        {
            return Ok(true);
        } else if recurs == Some(true) {
            return Ok(false);
        } else if first.cells().any(is_label_name) || words.len() >= numbers.len().max(2) {
            return Ok(true);
        }
        // Names can be numbers: pandas' 0, 1, 2, or the wavelengths of a spectrum.
        let counts = numbers.len() > 1
            && numbers.iter().zip(0..).all(|(&number, count)| number == f64::from(count));
        let fractions = rest
            .iter()
            .any(|record| self.number_cells(record).any(|cell| cell.contains(['.', ','])));
        let ordered = numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b);
        let unlike_data = !words.is_empty() || recurs == Some(false);
        if counts
            && (numbers.len() > 5
                || fractions && (numbers.len() > 2 || unlike_data || first.cell(0).is_empty()))
            || ordered
                && (unlike_data && numbers.len() > 5
                    || self.is_scale(first, rest, &numbers, unlike_data))
        {
            return Ok(true);
        }
        let Some(word) = words.first() else { return Ok(false) };
        let cause = format!(
            "{} is not a number; if this line names the columns, pass --header yes",
            quoted(word)
        );
        let column = first.cells().position(|cell| cell == *word).unwrap_or(0);
        Err(fault(cause).at(format!("line {}, column {}", first.line, column + 1)))
    }

    /// Whether a row's ordered numbers are a scale, such as wavelengths, that no other row is like.
    fn is_scale(
        &self,
        first: &Record,
        rest: &[Record],
        numbers: &[f64],
        unlike_data: bool,
    ) -> bool {
        let value = |record: &Record, column: usize| parse(record.cell(column), Decimal::Point);
        let is_beyond = |&column: &usize| {
            let (least, most) = rest
                .iter()
                .filter_map(|record| value(record, column))
                .fold((f64::MAX, f64::MIN), |(least, most), value| {
                    (least.min(value), most.max(value))
                });
            value(first, column).is_some_and(|own| {
                (own - (least + most) / 2.0).abs() > 1.5 * (most - least) && most > least
            })
        };
        let beyond = || {
            (0..self.kinds.len())
                .filter(|&column| self.kinds[column] == Kind::Numbers)
                .filter(is_beyond)
                .count()
        };
        let is_even = numbers.len() > 2
            && numbers
                .windows(2)
                .all(|pair| ((pair[1] - pair[0]) / (numbers[1] - numbers[0]) - 1.0).abs() < 0.05);
        let is_named = first.cells().any(|cell| {
            suggests_classes(cell)
                && !cell.contains(|letter: char| letter.is_ascii_digit() || letter == ' ')
        }) && numbers.len() > 2
            && is_even;
        rest.len() >= 5
            && numbers.len() > 1
            && (unlike_data && (is_named || beyond() == numbers.len())
                || numbers.len() > 5 && is_even && 2 * beyond() > numbers.len())
    }

    /// NumPy writes its header as a comment.
    pub fn commented_header(&self, record: &Record) -> Option<Vec<String>> {
        let first = record.cell(0).strip_prefix('#')?.trim();
        let names: Vec<String> = Some(first)
            .filter(|name| !name.is_empty())
            .into_iter()
            .chain(record.cells().skip(1))
            .map(String::from)
            .collect();
        (names.len() == self.least_cells && !names.iter().any(|name| is_number(name)))
            .then_some(names)
    }
}
