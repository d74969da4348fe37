//! What a column's first cells say about its role.

use crate::content::number::{UNCOMPUTED, is_missing, parse, without_unit};
use crate::options::Decimal;
use crate::roles::names::{
    is_split_name, suggests_circumstance, suggests_classes, suggests_measurement, suggests_remarks,
};
use std::collections::HashMap;

/// More distinct fractions than this are measurements, whatever else is seen.
const MOST_FRACTIONS: usize = 20;

/// The different values in a column, and how often each was seen.
pub(crate) struct Profile<'a> {
    pub name: Option<&'a str>,
    /// How many cells have a value.
    rows: usize,
    counts: HashMap<&'a str, usize>,
    /// The distinct values, if all are numbers.
    numbers: Option<Vec<f64>>,
    /// Whether these are all the table's rows.
    has_all_rows: bool,
}

impl<'a> Profile<'a> {
    pub fn new(
        name: Option<&'a str>,
        cells: impl Iterator<Item = &'a str>,
        has_all_rows: bool,
    ) -> Self {
        let value =
            |cell: &str| parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma));
        let mut counts = HashMap::new();
        let mut rows = 0;
        let mut fractions = 0;
        for cell in cells.filter(|cell| !is_missing(cell)) {
            rows += 1;
            let count = counts.entry(cell).or_insert(0);
            *count += 1;
            if *count == 1 && value(cell).is_some_and(|value| value.fract() != 0.0) {
                fractions += 1;
            }
            if fractions > MOST_FRACTIONS {
                break;
            }
        }
        let numbers = counts.keys().map(|cell| value(cell)).collect();
        Self { name, rows, counts, numbers, has_all_rows }
    }

    fn named(&self, test: fn(&str) -> bool) -> bool {
        self.name.is_some_and(test)
    }

    /// Whether every value is a word for true or false.
    pub fn is_boolean(&self) -> bool {
        self.rows > 0 && swlda_cells::are_booleans(self.counts.keys().map(AsRef::as_ref))
    }

    /// Whether it has values, and all are numbers.
    pub fn is_numbers(&self) -> bool {
        self.rows > 0 && self.numbers.is_some()
    }

    /// The number of values that were seen only once.
    pub fn singles(&self) -> usize {
        self.counts.values().filter(|&&count| count == 1).count()
    }

    /// Whether the values are whole numbers that lie close together, as codes do.
    fn is_codes(&self) -> bool {
        let Some(numbers) = &self.numbers else { return false };
        let least = numbers.iter().copied().fold(f64::MAX, f64::min);
        let most = numbers.iter().copied().fold(f64::MIN, f64::max);
        numbers.iter().all(|value| value.fract() == 0.0)
            && most - least < 2.0 * numbers.len() as f64
    }

    /// Why the column can hardly be the label, as words that follow its name in a message.
    pub fn objection(&self) -> Option<&'static str> {
        let distinct = self.counts.len();
        let mostly_distinct = self.has_all_rows && distinct > 5 && 2 * distinct > self.rows;
        if self.counts.contains_key(UNCOMPUTED) || distinct == 0 {
            return None;
        }
        if distinct == 1 && self.has_all_rows {
            return Some("has one value");
        }
        let Some(numbers) = &self.numbers else {
            return if self.is_prose() && distinct > 5 && 4 * self.singles() > distinct
                || self.named(suggests_remarks)
            {
                Some("holds remarks")
            } else {
                (mostly_distinct || self.rows >= 1000 && self.is_distinct())
                    .then_some("holds identifiers")
            };
        };
        let is_fractional = numbers.iter().any(|value| value.fract() != 0.0)
            && (distinct > 5 || distinct > 2 && 4 * distinct > self.rows);
        let is_scattered = self.has_all_rows
            && !self.is_codes()
            && distinct > 8
            && (self.rows < 5 * distinct || 4 * self.singles() > distinct);
        let has_unit = self.counts.keys().any(|cell| without_unit(cell) != *cell);
        let is_named_or_has_unit = distinct > 5 && (has_unit || self.named(suggests_measurement));
        let is_measured = is_fractional || is_scattered || mostly_distinct || is_named_or_has_unit;
        is_measured.then_some("holds measurements")
    }

    /// Whether it has a few recurring values that are words or codes, and nothing speaks against
    /// it as the label.
    pub fn looks_like_classes(&self) -> bool {
        let distinct = self.counts.len();
        let is_few = distinct >= 2 && 2 * distinct <= self.rows && 4 * self.singles() <= distinct;
        let are_class_numbers = |numbers: &Vec<f64>| {
            numbers.iter().all(|value| value.fract() == 0.0)
                && (distinct <= 5 || self.is_codes() && numbers.iter().any(|&value| value <= 1.0))
        };
        is_few
            && self.objection().is_none()
            && self.numbers.as_ref().is_none_or(are_class_numbers)
            && !self.named(suggests_measurement)
    }

    /// Whether its values have three words on average. In Chinese and its neighbours a word takes a
    /// letter or two, and no space.
    pub fn is_prose(&self) -> bool {
        let words = |cell: &&str| {
            cell.split_whitespace()
                .count()
                .max(cell.matches(|letter: char| letter >= '\u{e00}').count() / 2)
        };
        self.rows > 0 && self.counts.keys().map(words).sum::<usize>() >= 3 * self.counts.len()
    }

    /// Whether its values are like `train` and `test`.
    pub fn is_split(&self) -> bool {
        self.rows > 0 && self.counts.keys().all(|cell| is_split_name(cell))
    }

    /// Whether nearly every row has a value of its own.
    pub fn is_distinct(&self) -> bool {
        20 * self.counts.len() >= 19 * self.rows
    }

    pub fn distinct_count(&self) -> usize {
        self.counts.len()
    }

    /// Whether it has more numbers than classes usually are, and they are not close like codes.
    pub fn is_spread_out(&self) -> bool {
        self.is_numbers() && self.counts.len() > 8 && !self.is_codes()
    }

    /// Whether it is encoded when all categories are asked for: it has words, and few values.
    pub fn is_category(&self) -> bool {
        self.numbers.is_none()
            && !self.is_boolean()
            && swlda_cells::looks_like_levels(self.counts.iter().map(|(&cell, &rows)| (cell, rows)))
            && self.objection() != Some("holds remarks")
    }

    /// Whether its values, be they words or codes, are few enough for a category.
    pub fn has_few_values(&self) -> bool {
        let distinct = self.counts.len();
        (1..=swlda_cells::MOST_UNASKED_LEVELS).contains(&distinct)
            && 2 * distinct <= self.rows.max(4)
            && self.objection() != Some("holds remarks")
    }

    /// A score of how likely a plausible column is to be the label. Only the differences between
    /// columns mean anything.
    pub fn label_score(&self, is_first: bool) -> i32 {
        6 * i32::from(self.named(suggests_classes))
            + 2 * i32::from(self.numbers.is_none() && !self.is_boolean())
            + 2 * i32::from(is_first)
            - 4 * i32::from(self.named(suggests_circumstance) || self.named(suggests_measurement))
            - 2 * i32::from(self.counts.len() > 10)
    }
}
