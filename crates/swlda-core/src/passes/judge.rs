//! One round's model, in a form that can be sent to the rows.

use crate::adaptive::evidence::{Evidence, Observation};
use crate::adaptive::judge::{Scoring, joined_evidence};
use crate::adaptive::outliers::UsualDistances;
use crate::adaptive::rare_features::RareFeatures;
use crate::data::plan::{Plan, Shape};
use crate::data::prepared::{Prepared, with_plan};
use crate::data::scaler::Scaler;
use crate::data::training::TrainingSet;
use crate::data::within::{ClassWeights, Within};
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::{Sample, classes_with_spare_rows};
use crate::tune::trial::Trial;
use faer::Mat;
use serde::{Deserialize, Serialize};
use swlda_numeric::monitor::Monitor;

/// Gathers the evidence against any rows of the table, each from the model fitted without it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Judge {
    fitted: Fitted,
    usual: UsualDistances,
    rare_features: RareFeatures,
    can_hold_out: Vec<bool>,
}

/// The statistics of the weighted rows, and how their distances are scored.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fitted {
    shape: Shape,
    center: Vec<f64>,
    scale: Vec<f64>,
    #[serde(with = "crate::matrix_text")]
    means: Mat<f64>,
    #[serde(with = "crate::matrix_text")]
    scatter: Mat<f64>,
    class_weights: ClassWeights,
    /// The factor from the table's weights to those in the scatter.
    weight_unit: f64,
    ridge: f64,
    scoring: Scoring,
}

impl Judge {
    /// The judge for the model of `trial`, which was fitted to the `weighted` sample. Its rows have
    /// these `weights` in the table.
    pub fn new(
        weighted: &Prepared,
        weights: &[f64],
        weight_unit: f64,
        sample: &Sample,
        trial: &Trial,
    ) -> Result<Self, Error> {
        let within = weighted.plain_within()?;
        let fitted = Fitted {
            shape: weighted.plan.shape,
            center: weighted.scaler.center.clone(),
            scale: weighted.scaler.scale.clone(),
            means: weighted.means.clone(),
            scatter: within.matrix.clone(),
            class_weights: within.class_weights(&weighted.set, None),
            weight_unit,
            ridge: trial.ridge,
            scoring: Scoring::new(sample, trial),
        };
        let observations = fitted.observe(&weighted.set, weights, weighted.monitor)?;
        Ok(Self {
            fitted,
            usual: UsualDistances::new(weighted, &sample.rows, &observations),
            rare_features: RareFeatures::new(weighted),
            can_hold_out: classes_with_spare_rows(weighted),
        })
    }

    /// The evidence against the rows of `set`, which had these `weights` when the model was fitted.
    pub fn evidence(
        &self,
        set: &TrainingSet,
        weights: &[f64],
        monitor: Monitor,
    ) -> Result<Vec<Evidence>, Error> {
        let observations = self.fitted.observe(set, weights, monitor)?;
        let mut outliers = self.usual.log_odds(set.classes(), &observations);
        self.rare_features.excuse(set, &mut outliers);
        Ok(joined_evidence(set, &self.can_hold_out, &observations, &outliers))
    }
}

impl Fitted {
    fn observe(
        &self,
        set: &TrainingSet,
        weights: &[f64],
        monitor: Monitor,
    ) -> Result<Vec<Observation>, Error> {
        if weights.is_empty() {
            return Ok(Vec::new());
        }
        let scaler = Scaler::new(self.center.clone(), self.scale.clone(), Vec::new())?;
        let rows = Prepared::assemble(set.clone(), false, scaler, self.means.clone(), monitor);
        let rows = with_plan(rows, Plan::for_passes(self.shape, 0));
        let own_weights = weights.iter().map(|weight| weight * self.weight_unit).collect();
        let total_weight = self.class_weights.totals.iter().sum();
        let within = Within {
            all_rows: Some(self.class_weights.clone()),
            ..Within::assemble(self.scatter.clone(), own_weights, total_weight)
        };
        let held_out = HeldOut::sketched(&rows, &within, self.ridge)
            .ok_or(Error::NotConverged("Cholesky factorisation"))?;
        self.scoring.observe(&held_out, &(0..set.row_count()).collect::<Vec<_>>())
    }
}
