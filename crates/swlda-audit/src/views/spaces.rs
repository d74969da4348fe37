//! The forms in which the views see the features: scaled, as given, and as ranks.

use faer::Mat;
use rayon::prelude::*;
use swlda_core::internal::{plan_of, with_plan, without_outliers};
use swlda_core::{Error, Monitor, Prepared, Space};

/// One table in several forms.
pub(crate) struct Spaces<'a> {
    /// The scaled features come first.
    pub each: Vec<Prepared<'a>>,
    /// The [`ranked_features`], if the table has them.
    pub ranks: Option<&'a Mat<f64>>,
}

impl<'a> Spaces<'a> {
    /// `outliers` are the rows' log-odds of being outliers, which set no scale.
    pub fn new(
        prepared: &Prepared<'a>,
        outliers: &[f32],
        ranks: Option<&'a Mat<f64>>,
        monitor: Monitor<'a>,
    ) -> Result<Self, Error> {
        let mut each = vec![without_outliers(prepared, outliers)?];
        if each[0].scaling_matters() {
            each.push(each[0].rescaled(false)?);
        }
        if let Some(ranks) = ranks {
            let set = prepared.set().with_features(ranks.as_ref().into());
            let ranked = Prepared::new(set, true, Space::Auto, monitor)?;
            each.push(with_plan(ranked, plan_of(prepared).clone()));
        }
        Ok(Self { each, ranks })
    }
}

/// Replaces each value of a varying feature with its rank among the rows. Equal values share their
/// mean rank. Neither a skewed scale nor a heavy tail can distort them.
pub(crate) fn ranked_features(prepared: &Prepared) -> Mat<f64> {
    let set = prepared.set();
    let features = prepared.varying_features();
    let mut ranks = Mat::zeros(set.row_count(), features.len());
    let mut spare = Vec::new();
    for row in 0..set.row_count() {
        let values = set.raw_row(row, &mut spare);
        for (column, &feature) in features.iter().enumerate() {
            ranks[(row, column)] = values[feature];
        }
    }
    let columns: Vec<_> = ranks.col_iter_mut().collect();
    columns.into_par_iter().enumerate().for_each(|(feature, mut column)| {
        let mut sorted: Vec<(f64, usize)> = column.as_ref().iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut lower = 0;
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            let rank = lower as f64 + (equal.len() as f64 + 1.0) / 2.0;
            // Between whole numbers many distances tie, and the rows' order would pick neighbours.
            let uneven_rank = rank + 1e-3 * (rank * (1 + feature) as f64).sin();
            for &(_, row) in equal {
                column[row] = uneven_rank;
            }
            lower += equal.len();
        }
    });
    ranks
}
