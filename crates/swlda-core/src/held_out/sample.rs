//! The rows on which choices are scored.

use crate::data::prepared::Prepared;
use crate::data::units::unit_of;
use std::ops::RangeInclusive;
use swlda_numeric::vector::dot;

/// Enough rows to fit three numbers. Fewer are taken where each costs much.
const SAMPLE_ROWS: RangeInclusive<usize> = 1024..=4096;
/// Very many classes make each row cost more, and say more.
const MOST_DISTANCES: usize = 1 << 19;
const FEWEST_ROWS: usize = 384;
const SAMPLE_VALUES: usize = 1 << 19;

#[derive(Clone)]
pub(crate) struct Sample {
    pub rows: Vec<usize>,
    pub classes: Vec<usize>,
    /// Each row's own weight, corrected for how heavily its class was sampled.
    pub stands_for: Vec<f64>,
    /// That, less for rows that may be outliers.
    pub weights: Vec<f64>,
    pub priors: Vec<f64>,
    /// Whether it has every row that can be held out.
    pub is_whole: bool,
}

impl Sample {
    pub fn new(prepared: &Prepared) -> Self {
        let affordable = SAMPLE_VALUES / prepared.dimension().max(prepared.set.class_count());
        Self::of_size(
            prepared,
            affordable
                .min(prepared.set.row_count() / 16)
                .clamp(*SAMPLE_ROWS.start(), *SAMPLE_ROWS.end())
                .min((MOST_DISTANCES / prepared.set.class_count()).max(FEWEST_ROWS)),
        )
    }

    /// Rows spread over the classes that have some to spare. Rare classes get more than their share.
    pub fn of_size(prepared: &Prepared, wanted: usize) -> Self {
        let (set, spare) = (&prepared.set, classes_with_spare_rows(prepared));
        let least = wanted / (4 * set.class_count());
        let rows = set.spread_rows(wanted, least, |row| spare[set.classes()[row]]);
        let classes: Vec<usize> = rows.iter().map(|&row| set.classes()[row]).collect();
        let mut taken = vec![0.0; set.class_count()];
        classes.iter().for_each(|&class| taken[class] += 1.0);
        let available: usize = set
            .members()
            .iter()
            .zip(&spare)
            .filter(|class| *class.1)
            .map(|class| class.0.len())
            .sum();
        let correction = |class: usize| match least {
            0 => 1.0,
            _ => {
                set.members()[class].len() as f64 / taken[class] * rows.len() as f64
                    / available as f64
            }
        };
        let weights: Vec<f64> = rows
            .iter()
            .zip(&classes)
            .map(|(&row, &class)| set.weight(row) * correction(class))
            .collect();
        Self {
            is_whole: rows.len() == available,
            stands_for: weights.clone(),
            weights,
            rows,
            classes,
            priors: prepared.class_frequencies(),
        }
    }

    pub fn total(&self, values: &[f64]) -> f64 {
        dot(&self.weights[..values.len()], values)
    }
}

/// For each class, whether it has rows left when one is held out.
pub fn classes_with_spare_rows(prepared: &Prepared) -> Vec<bool> {
    let units = prepared.units();
    let unit = |row: usize| unit_of(units, row);
    prepared
        .set
        .members()
        .iter()
        .map(|rows| rows.iter().any(|&row| unit(row) != unit(rows[0])))
        .collect()
}
