//! Whether a table's first row names its columns.

use crate::content::number::{is_missing, is_number, is_word, parse};
use crate::content::record::Record;
use crate::error::{Result, fault, quoted};
use crate::options::Decimal;
use crate::remedy::{Remedy, Wording};
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::{is_label_name, suggests_classes};
use std::collections::HashSet;

impl Layout {
    /// Whether `first` names the columns of the `rest`. Fails if it has a word among its numbers
    /// and nothing says whether that is a name or a mistake.
    pub fn is_header(&self, first: &Record, rest: &[Record], wording: Wording) -> Result<bool> {
        // What the first row has in the columns that otherwise hold numbers.
        let words: Vec<&str> = self.number_cells(first).filter(|cell| is_word(cell)).collect();
        let numbers: Vec<f64> =
            self.number_cells(first).filter_map(|cell| parse(cell, Decimal::Point)).collect();

        let label_recurs = self.label_recurs(first, rest);
        let has_values =
            first.cells().any(|cell| is_number(cell) || !cell.is_empty() && is_missing(cell));
        if label_recurs == Some(true) {
            return Ok(!has_values && words.len() > 1);
        }
        if !has_values || first.cells().any(is_label_name) || words.len() >= numbers.len().max(2) {
            return Ok(true);
        }
        // Several columns of a few words, each with another word on top, have names.
        let is_headed = |&column: &usize| {
            self.kinds[column] == Kind::Text && recurs(column, first, rest) == Some(false)
        };
        if (0..self.kinds.len()).filter(is_headed).count() >= 3 {
            return Ok(true);
        }
        let unlike_data = !words.is_empty() || label_recurs == Some(false);
        if self.numbers_are_names(first, rest, &numbers, unlike_data) {
            return Ok(true);
        }
        let Some(word) = words.first() else { return Ok(false) };
        let cause = format!(
            "{} is not a number; if this line names the columns, pass {}",
            quoted(word),
            wording.of(Remedy::Header)
        );
        let column = first.cells().position(|cell| cell == *word).unwrap_or(0);
        Err(fault(cause).at(format!("line {}, column {}", first.line, column + 1)))
    }

    /// Whether the first row's cell in the last column of text comes again below. That column is
    /// probably the label, where a class recurs and a name does not. The answer is `None` if there
    /// is no such column, or if most of its cells are unique anyway.
    fn label_recurs(&self, first: &Record, rest: &[Record]) -> Option<bool> {
        let of_text =
            (0..self.kinds.len()).rev().filter(|&column| self.kinds[column] == Kind::Text);
        // Where there are only words, the label may well come before a free text.
        of_text
            .take(if self.kinds.contains(&Kind::Numbers) { 1 } else { usize::MAX })
            .find_map(|column| recurs(column, first, rest))
    }

    /// Whether the first row's `numbers` are names, as pandas' 0, 1, 2 or the wavelengths of a
    /// spectrum are. `unlike_data` says that its other cells already suggest a header.
    fn numbers_are_names(
        &self,
        first: &Record,
        rest: &[Record],
        numbers: &[f64],
        unlike_data: bool,
    ) -> bool {
        let is_long = numbers.len() > 5;
        let counts_from_zero = numbers.len() > 1
            && numbers.iter().zip(0..).all(|(&number, count)| number == f64::from(count));
        let has_fraction =
            |record: &Record| self.number_cells(record).any(|cell| cell.contains(['.', ',']));
        let stands_out = rest.iter().any(has_fraction)
            && (numbers.len() > 2 || unlike_data || first.cell(0).is_empty());
        if counts_from_zero && (is_long || stands_out) {
            return true;
        }
        let is_ordered = numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b);
        is_ordered && (unlike_data && is_long || self.is_scale(first, rest, numbers, unlike_data))
    }

    /// Whether a row's ordered numbers are a scale, such as wavelengths, that no other row is like.
    fn is_scale(
        &self,
        first: &Record,
        rest: &[Record],
        numbers: &[f64],
        unlike_data: bool,
    ) -> bool {
        if rest.len() < 5 || numbers.len() < 2 {
            return false;
        }
        let outlying = (0..self.kinds.len())
            .filter(|&column| {
                self.kinds[column] == Kind::Numbers && lies_far_out(first, rest, column)
            })
            .count();
        let first_step = numbers[1] - numbers[0];
        let is_even = numbers.len() > 2
            && numbers.windows(2).all(|pair| ((pair[1] - pair[0]) / first_step - 1.0).abs() < 0.05);
        let names_a_label = first.cells().any(|cell| {
            suggests_classes(cell)
                && !cell.contains(|letter: char| letter.is_ascii_digit() || letter == ' ')
        });
        if unlike_data && (names_a_label && is_even || outlying == numbers.len()) {
            return true;
        }
        numbers.len() > 5 && is_even && 2 * outlying > numbers.len()
    }

    /// The names in a comment that has one for each column, which is how NumPy writes a header.
    pub fn commented_header(&self, record: &Record) -> Option<Vec<String>> {
        let first = record.cell(0).strip_prefix('#')?.trim();
        let mut names: Vec<String> = record.cells().skip(1).map(String::from).collect();
        if !first.is_empty() {
            names.insert(0, first.into());
        }
        let fits = names.len() == self.least_cells && !names.iter().any(|name| is_number(name));
        fits.then_some(names)
    }
}

/// Whether the first row's cell comes again below. It is `None` if most cells are unique anyway.
fn recurs(column: usize, first: &Record, rest: &[Record]) -> Option<bool> {
    let below: HashSet<&str> = rest.iter().map(|record| record.cell(column)).collect();
    let recurs = below.contains(first.cell(column));
    (recurs || 2 * below.len() <= rest.len()).then_some(recurs)
}

/// Whether the first row's number lies outside the range of the rest by more than that range.
fn lies_far_out(first: &Record, rest: &[Record], column: usize) -> bool {
    let value = |record: &Record| parse(record.cell(column), Decimal::Point);
    let mut least = f64::MAX;
    let mut most = f64::MIN;
    for value in rest.iter().filter_map(value) {
        least = least.min(value);
        most = most.max(value);
    }
    let middle = (least + most) / 2.0;
    most > least && value(first).is_some_and(|own| (own - middle).abs() > 1.5 * (most - least))
}
