//! Excuses rows that look far out only because scaling has blown up a rare feature, such as a pixel
//! that is seldom inked or the indicator of a rare category.

use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use serde::{Deserialize, Serialize};
use swlda_numeric::summaries::median;
use swlda_numeric::vector::largest;

/// A feature is rare if more than this share of the rows have one value in it.
const COMMON_SHARE: f64 = 0.95;
/// A rare feature's value is ordinary up to this many deviations of the widest other feature.
const ORDINARY_DEVIATIONS: f64 = 10.0;
/// It must also be within this many times the usual size of that feature's uncommon values, since
/// another feature may be wide only through its unit.
const ORDINARY_MULTIPLE: f64 = 30.0;
/// The rest of a row is ordinary if the median of its squared standard scores is below this.
const ORDINARY_SQUARE: f64 = 1.0;
/// The log-odds of an excused row are lowered to at most this.
const EXCUSED_LOG_ODDS: f32 = -3.0;

/// What is needed to excuse any row of a table.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RareFeatures {
    columns: Vec<ColumnSummary>,
}

impl RareFeatures {
    pub fn new(prepared: &Prepared) -> Self {
        Self { columns: describe_columns(prepared) }
    }

    /// Lowers the `log_odds` of being outliers for the rows of `set` that are excused.
    pub fn excuse(&self, set: &TrainingSet, log_odds: &mut [f32]) {
        let columns = &self.columns;
        if !columns.iter().any(|column| column.is_rare) {
            return;
        }
        let common = columns.iter().filter(|column| !column.is_rare);
        let widest = largest(common.map(|column| column.deviation));
        let mut spare = Vec::new();
        for (row, odds) in log_odds.iter_mut().enumerate() {
            if *odds > EXCUSED_LOG_ODDS && is_excused(set.raw_row(row, &mut spare), columns, widest)
            {
                *odds = odds.min(0.0) + EXCUSED_LOG_ODDS;
            }
        }
    }
}

/// Whether a row is ordinary but for modest values in rare features. `widest` is the largest
/// deviation of a feature that is not rare.
fn is_excused(values: &[f64], columns: &[ColumnSummary], widest: f64) -> bool {
    let mut in_rare_features = 0.0;
    let mut rest = Vec::new();
    for (value, column) in values.iter().zip(columns).filter(|(_, column)| column.deviation > 0.0) {
        let distance = (value - column.center).abs();
        let square = (distance / column.deviation).powi(2);
        let limit = (ORDINARY_DEVIATIONS * widest).min(ORDINARY_MULTIPLE * column.usual_excursion);
        if column.is_rare && distance <= limit {
            in_rare_features += square;
        } else {
            rest.push(square);
        }
    }
    in_rare_features > 0.5 * rest.iter().sum::<f64>()
        && (rest.is_empty() || median(rest) < ORDINARY_SQUARE)
}

/// One feature, in its own units.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct ColumnSummary {
    /// The value that most rows have, or else the mean.
    center: f64,
    /// The root of the mean squared distance from the centre.
    deviation: f64,
    is_rare: bool,
    /// In a rare feature, the lower median of the distances from the centre that are not 0.
    usual_excursion: f64,
}

/// Summarises each feature on a sample of the rows.
fn describe_columns(prepared: &Prepared) -> Vec<ColumnSummary> {
    let set = &prepared.set;
    let rows = set.spread_rows(prepared.plan.summary_rows, 0, |_| true);
    let count = rows.len() as f64;
    let mut spare = Vec::new();

    // Boyer and Moore's vote leaves the value that most rows have, if there is one.
    let mut leaders = vec![(0.0, 0); set.features.width()];
    for &row in &rows {
        for ((leader, lead), &value) in leaders.iter_mut().zip(set.raw_row(row, &mut spare)) {
            *leader = if *lead == 0 { value } else { *leader };
            *lead += if value == *leader { 1 } else { -1 };
        }
    }
    let mut moments = vec![[0.0; 3]; leaders.len()];
    for &row in &rows {
        let columns = moments.iter_mut().zip(&leaders).zip(set.raw_row(row, &mut spare));
        for (([equal, sum, squares], (leader, _)), value) in columns {
            *equal += f64::from(value == leader);
            *sum += value - leader;
            *squares += (value - leader).powi(2);
        }
    }
    let summary = |([equal, sum, squares], (leader, _)): ([f64; 3], (f64, i32))| {
        let shift = if equal > count / 2.0 { 0.0 } else { sum / count };
        ColumnSummary {
            center: leader + shift,
            deviation: (squares / count - shift * shift).max(0.0).sqrt(),
            is_rare: equal > COMMON_SHARE * count,
            usual_excursion: f64::MAX,
        }
    };
    let mut columns: Vec<ColumnSummary> = moments.into_iter().zip(leaders).map(summary).collect();
    measure_excursions(prepared, &rows, &mut columns);
    columns
}

/// Sets the usual excursion of each rare feature that has any among these `rows`.
fn measure_excursions(prepared: &Prepared, rows: &[usize], columns: &mut [ColumnSummary]) {
    let mut excursions = vec![Vec::new(); columns.len()];
    let mut spare = Vec::new();
    for &row in rows {
        for (at, &value) in prepared.set.raw_row(row, &mut spare).iter().enumerate() {
            if columns[at].is_rare && value != columns[at].center {
                excursions[at].push((value - columns[at].center).abs());
            }
        }
    }
    for (column, mut sizes) in columns.iter_mut().zip(excursions) {
        sizes.sort_unstable_by(f64::total_cmp);
        if let Some(last) = sizes.len().checked_sub(1) {
            column.usual_excursion = sizes[last / 2];
        }
    }
}
