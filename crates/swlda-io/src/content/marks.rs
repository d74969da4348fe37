//! A file's own marks for a missing value, and numbers that may be such marks.

use crate::content::number::parse_plain;
use crate::options::{Decimal, ReadOptions};

/// The marks that the user named.
#[derive(Clone, Default)]
pub(crate) struct Marks {
    texts: Vec<String>,
    numbers: Vec<f64>,
}

impl Marks {
    pub fn new(options: &ReadOptions) -> Self {
        let texts: Vec<String> =
            options.missing_values.iter().map(|mark| mark.trim().into()).collect();
        let numbers = texts.iter().filter_map(|mark| parse_plain(mark, Decimal::Point)).collect();
        Self { texts, numbers }
    }

    /// Whether a trimmed cell is one of them.
    pub fn has(&self, cell: &str) -> bool {
        self.texts.iter().any(|mark| mark == cell)
    }

    /// Replaces the numbers that are marks with NaN. A mark may have been stored in 32 bits.
    pub fn clear(&self, values: &mut [f64]) {
        for &mark in &self.numbers {
            let is_mark = |value: &&mut f64| **value == mark || **value == f64::from(mark as f32);
            values.iter_mut().filter(is_mark).for_each(|value| *value = f64::NAN);
        }
    }
}

/// The first feature whose largest or smallest value is all nines, such as -999, and lies far from
/// its other values. It comes with that value.
pub(crate) fn suspected_code(values: &[f64], width: usize) -> Option<(usize, f64)> {
    let mut least = vec![f64::MAX; width];
    let mut most = vec![f64::MIN; width];
    for row in values.chunks_exact(width.max(1)) {
        for ((least, most), &value) in least.iter_mut().zip(&mut most).zip(row) {
            // Unlike `f64::min`, this vectorises.
            *least = if value < *least { value } else { *least };
            *most = if value > *most { value } else { *most };
        }
    }
    let extremes = (0..width).flat_map(|at| [(at, least[at]), (at, most[at])]);
    extremes.filter(|&(_, value)| is_nines(value)).find(|&(feature, code)| {
        let column = values.iter().skip(feature).step_by(width);
        let others = column.filter(|&&value| value != code && !value.is_nan());
        let (count, low, high) = others
            .fold((0, f64::MAX, f64::MIN), |(count, low, high), &value| {
                (count + 1, low.min(value), high.max(value))
            });
        let gap = (code - high).max(low - code);
        count >= 10 && low < high && gap > 3.0 * (high - low)
    })
}

/// Whether a number is written with three nines or more and no other digit, or is -99.
fn is_nines(value: f64) -> bool {
    (value.abs() >= 999.0 || value <= -99.0)
        && value.abs() < 1e15
        && value.to_string().chars().all(|letter| "-9.".contains(letter))
}
