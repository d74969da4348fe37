//! The odds, from held-out distances, that each row is mislabelled or an outlier.

use crate::adaptive::outliers::outlier_log_odds;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::model::scores::Reason;
use crate::paper::prior::PRIOR_CAP;
use crate::tune::calibration::scores;
use crate::tune::search::{Sample, Trial};
use swlda_numeric::summaries::{first_largest, log_sum_exp};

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

pub(crate) fn gather_evidence(
    set: &TrainingSet,
    sample: &Sample,
    trial: &Trial,
) -> Result<Vec<Evidence>, Error> {
    let observe = |row: usize, residual: &[f64], distances: &mut [f64]| {
        let class = set.classes()[row];
        let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
        trial.bias.remove(distances, class, trial.held_out.mean_variance_without(row));
        scores(distances, &sample.log_priors, trial.calibration.sharpness);
        let likeliest = first_largest(distances);
        let plain = trial.held_out.plain_distance(row, residual, likeliest);
        // Belonging to a rare class is no evidence against a label.
        for (score, log_prior) in distances.iter_mut().zip(&sample.log_priors) {
            *score -= (log_prior - sample.log_priors[class]).max(0.0);
        }
        Observation {
            wrong_label: trial.calibration.wrong_label_log_odds(class, distances).clamp(-1e30, 1e30)
                as f32,
            likeliest: likeliest as u32,
            to_nearest: nearest.max(1e-6).ln() as f32,
            plain_distance: plain.max(f64::MIN_POSITIVE).ln() as f32,
        }
    };
    let rows = trial.held_out.map(set.row_count(), |row| row, observe)?;

    // Rows that stray together stretch the scatter along their way, and look far only by plain distance.
    let by = |distance: fn(&Observation) -> f32| {
        outlier_log_odds(set, &sample.rows, rows.iter().map(distance).collect())
    };
    let (held_out, plain) =
        rayon::join(|| by(|row| row.to_nearest), || by(|row| row.plain_distance));
    let weigh = |(row, Observation { wrong_label, likeliest, .. }): (usize, Observation)| {
        if set.members()[set.classes()[row]].len() == 1 {
            return Evidence::NONE;
        }
        let outlier = held_out[row].max(plain[row] - PLAIN_DISCOUNT);
        Evidence {
            wrong_label,
            outlier,
            odds: (wrong_label.exp() + outlier.exp()).min(PRIOR_CAP as f32),
            likeliest,
        }
    };
    Ok(rows.into_iter().enumerate().map(weigh).collect())
}
