//! The odds, from held-out distances, that each row is mislabelled or an outlier.

use crate::adaptive::outliers::outlier_log_odds;
use crate::adaptive::screen::{Glance, glance_at_rows, is_worth_screening};
use crate::calibration::model::LabelEvidence;
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::distances::HeldOut;
use crate::held_out::sample::{Sample, classes_with_spare_rows};
use crate::model::scores::Reason;
use crate::paper::prior::PRIOR_CAP;
use crate::tune::trial::Trial;
use rayon::prelude::*;
use swlda_numeric::summaries::{log_sum_exp, median, quantile};
use swlda_numeric::vector::maximum_of;

/// The case against one row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Evidence {
    /// Log-odds.
    wrong_label: f32,
    outlier: f32,
    /// The two as one, capped.
    odds: f32,
    /// [`NO_CLASS`] if the row was not held out.
    likeliest: u32,
}

/// New rows are taken to be this often unlike their class at most, however noisy the labels.
pub(crate) const MOST_DOUBT: f64 = 0.02;
/// In a large table, smaller odds leave a row's weight alone.
pub(crate) const NEGLIGIBLE_ODDS: f64 = 0.05;
const NO_CLASS: u32 = u32::MAX;
/// Taken off the log-odds by plain distance, which honest rows of correlated features often reach.
const PLAIN_DISCOUNT: f32 = 2.0;

impl Evidence {
    /// For a row that cannot be held out.
    pub const NONE: Self =
        Self { wrong_label: f32::MIN, outlier: f32::MIN, odds: 0.0, likeliest: NO_CLASS };

    pub fn odds(self) -> f64 {
        self.odds.into()
    }

    pub fn outlier_log_odds(self) -> f32 {
        self.outlier
    }

    /// The same row, with other evidence on its label.
    pub fn relabelled(self, likeliest: usize, wrong_label: f64) -> Self {
        Self::new(wrong_label as f32, self.outlier, likeliest as u32)
    }

    fn new(wrong_label: f32, outlier: f32, likeliest: u32) -> Self {
        Self {
            wrong_label,
            outlier,
            likeliest,
            odds: (wrong_label.exp() + outlier.exp()).min(PRIOR_CAP as f32),
        }
    }

    /// The probability that it is no outlier.
    pub fn inlier(self) -> f64 {
        1.0 / (1.0 + f64::from(self.outlier).exp().min(PRIOR_CAP))
    }

    /// −ln trust, without the cap.
    pub fn suspicion(self) -> f64 {
        match self.odds() {
            odds if odds < PRIOR_CAP => odds.ln_1p(),
            _ => log_sum_exp(&[0.0, self.wrong_label.into(), self.outlier.into()]),
        }
    }

    pub fn likeliest(self) -> Option<usize> {
        (self.likeliest != NO_CLASS).then_some(self.likeliest as usize)
    }

    /// A row far from every class says nothing about its label, so that reason comes first.
    pub fn reason(self) -> Option<Reason> {
        let is_outlier = self.outlier > self.wrong_label.min(0.0);
        (self.odds() > 1.0).then_some(if is_outlier { Reason::Outlier } else { Reason::WrongLabel })
    }
}

/// What holding one row out shows. The distances are logarithms of squares.
#[derive(Clone, Default)]
struct Observation {
    wrong_label: f32,
    likeliest: u32,
    to_nearest: f32,
    plain_distance: f32,
}

impl Observation {
    #[inline(always)]
    fn new(wrong_label: f64, likeliest: usize, [nearest, plain]: [f64; 2]) -> Self {
        Self {
            wrong_label: wrong_label as f32,
            likeliest: likeliest as u32,
            to_nearest: nearest.max(1e-6).ln() as f32,
            plain_distance: plain.max(f64::MIN_POSITIVE).ln() as f32,
        }
    }
}

type Observer<'a> = &'a dyn Fn(&[usize]) -> Result<Vec<Observation>, Error>;

/// Rows that pass the screen keep their glance, and their own class as the likeliest. The sample
/// shows how far a glance may be off.
fn observe_screened(
    set: &TrainingSet,
    sample: &[usize],
    glances: &[Glance],
    observe: Observer,
) -> Result<Vec<Observation>, Error> {
    let errors: Vec<f64> = observe(sample)?
        .iter()
        .zip(sample)
        .map(|(seen, &row)| f64::from(seen.wrong_label) - glances[row].wrong_label)
        .collect();
    let (usual, worst) = (median(errors.clone()), quantile(errors, 0.98));
    let doubted: Vec<usize> = (0..glances.len())
        .filter(|&row| glances[row].wrong_label + worst > NEGLIGIBLE_ODDS.ln())
        .collect();
    let mut rows: Vec<Observation> = glances
        .iter()
        .zip(set.classes())
        .map(|(glance, &class)| {
            Observation::new(glance.wrong_label + usual, class, glance.distances)
        })
        .collect();
    doubted.iter().zip(observe(&doubted)?).for_each(|(&row, seen)| rows[row] = seen);
    Ok(rows)
}

/// Judges every row by the model of `trial`. `known_outliers` replaces its log-odds of being one.
pub(crate) fn gather_evidence(
    prepared: &Prepared,
    sample: &Sample,
    trial: &Trial,
    known_outliers: Option<&[f32]>,
) -> Result<Vec<Evidence>, Error> {
    let (set, within) = (&prepared.set, prepared.plain_within()?);
    let held_out = HeldOut::sketched(prepared, &within, trial.ridge)
        .ok_or(Error::NotConverged("Cholesky factorisation"))?;
    let log_priors: Vec<f64> = sample.priors.iter().map(|prior| prior.ln()).collect();
    let observe = |rows: &[usize]| {
        held_out.map(
            rows,
            #[inline(always)]
            |held| {
                let class = set.classes()[held.row];
                let nearest = -maximum_of(held.distances, |distance| -distance);
                trial.bias.to_scores(held.distances, class, held.mean_variance);
                let LabelEvidence { likeliest, wrong_label } =
                    trial.calibration.judge(class, held.distances, &log_priors);
                let plain = held_out.plain_distance(&held, likeliest);
                Observation::new(wrong_label, likeliest, [nearest, plain])
            },
        )
    };
    let rows = match is_worth_screening(prepared) {
        true => observe_screened(set, &sample.rows, &glance_at_rows(&held_out, trial)?, &observe)?,
        false => observe(&(0..set.row_count()).collect::<Vec<_>>())?,
    };
    let outliers =
        known_outliers.map_or_else(|| outliers_among(prepared, sample, &rows), <[f32]>::to_vec);
    let spare = classes_with_spare_rows(prepared);
    let weigh = |((seen, &outlier), &class): ((&Observation, &f32), &usize)| {
        if spare[class] {
            Evidence::new(seen.wrong_label, outlier, seen.likeliest)
        } else {
            Evidence::NONE
        }
    };
    Ok(rows.par_iter().with_min_len(1 << 14).zip(&outliers).zip(set.classes()).map(weigh).collect())
}

/// Rows that stray together stretch the scatter along their way, and look far only by plain distance.
fn outliers_among(prepared: &Prepared, sample: &Sample, rows: &[Observation]) -> Vec<f32> {
    let by = |distance: fn(&Observation) -> f32| {
        outlier_log_odds(prepared, &sample.rows, rows.iter().map(distance).collect())
    };
    let (held_out, plain) =
        rayon::join(|| by(|row| row.to_nearest), || by(|row| row.plain_distance));
    held_out
        .into_iter()
        .zip(plain)
        .map(|(held_out, plain)| held_out.max(plain - PLAIN_DISCOUNT))
        .collect()
}
