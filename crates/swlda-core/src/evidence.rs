//! The odds, from held-out distances, that each row is mislabelled or an outlier.

use crate::calibration::scores;
use crate::predict::{first_largest, log_sum_exp};
use crate::prior::PRIOR_CAP;
use crate::tuning::{Sample, Trial};
use crate::{Error, Reason, TrainingSet};

/// An outlier lies this many robust deviations beyond its class's median log distance, …
const OUTLIER_DEVIATIONS: f64 = 3.5;
/// … and this many times as far out as the median row.
const OUTLIER_RATIO: f64 = 2.5;
/// The median absolute deviation of a normal sample, in standard deviations.
const NORMAL_MAD: f64 = 0.6745;
const LEAST_DEVIATION: f64 = 0.1;
/// A class's median and deviation lean towards those of all rows, as if by this many rows.
const MEDIAN_LEAN: f64 = 3.0;
const DEVIATION_LEAN: f64 = 10.0;

/// Log-odds against one row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Evidence {
    wrong_label: f32,
    outlier: f32,
    likeliest: Option<u32>,
}

impl Evidence {
    /// For a row that cannot be held out.
    pub const NONE: Self = Self { wrong_label: f32::MIN, outlier: f32::MIN, likeliest: None };

    pub fn odds(self) -> f64 {
        (f64::from(self.wrong_label).exp() + f64::from(self.outlier).exp()).min(PRIOR_CAP)
    }

    /// The probability that the row is sound.
    pub fn trust(self) -> f64 {
        1.0 / (1.0 + self.odds())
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
        self.likeliest.map(|class| class as usize)
    }

    /// A row far from every class says nothing about its label, so that reason comes first.
    pub fn reason(self) -> Option<Reason> {
        let is_outlier = self.outlier > self.wrong_label.min(0.0);
        (self.odds() > 1.0).then_some(if is_outlier { Reason::Outlier } else { Reason::WrongLabel })
    }
}

pub(crate) fn gather(
    set: &TrainingSet,
    sample: &Sample,
    trial: &Trial,
) -> Result<Vec<Evidence>, Error> {
    // Until the classes' medians are known, `outlier` holds the log of the nearest squared distance.
    let mut evidence = trial.held_out.map(
        set.row_count(),
        |row| row,
        |row, distances| {
            let class = set.classes()[row];
            if set.members()[class].len() == 1 {
                return Evidence::NONE;
            }
            let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
            trial.bias.remove(distances, class, trial.held_out.mean_variance_without(row));
            scores(distances, &sample.log_priors, trial.calibration.sharpness);
            let likeliest = Some(first_largest(distances) as u32);
            // Belonging to a rare class is no evidence against a label.
            for (score, log_prior) in distances.iter_mut().zip(&sample.log_priors) {
                *score -= (log_prior - sample.log_priors[class]).max(0.0);
            }
            let wrong_label =
                trial.calibration.wrong_label_log_odds(class, distances).clamp(-1e30, 1e30) as f32;
            Evidence { wrong_label, outlier: nearest.max(1e-6).ln() as f32, likeliest }
        },
    )?;

    let classes: Vec<&Vec<usize>> = set.members().iter().filter(|rows| rows.len() > 1).collect();
    let leaning_medians = |lean: f64, evidence: &[Evidence], value: fn(f32) -> f32| -> Vec<f64> {
        let of = |rows: &[usize]| {
            median(rows.iter().map(|&row| value(evidence[row].outlier).into()).collect())
        };
        let overall = of(&sample.rows);
        classes
            .iter()
            .map(|rows| {
                (rows.len() as f64 * of(rows) + lean * overall) / (rows.len() as f64 + lean)
            })
            .collect()
    };
    for (rows, middle) in
        classes.iter().zip(leaning_medians(MEDIAN_LEAN, &evidence, |distance| distance))
    {
        rows.iter().for_each(|&row| evidence[row].outlier -= middle as f32);
    }
    for (rows, deviation) in
        classes.iter().zip(leaning_medians(DEVIATION_LEAN, &evidence, f32::abs))
    {
        let deviation = (deviation / NORMAL_MAD).max(LEAST_DEVIATION);
        rows.iter().for_each(|&row| {
            evidence[row].outlier = outlier_log_odds(evidence[row].outlier.into(), deviation) as f32
        });
    }
    Ok(evidence)
}

/// `excess` is the log of a row's squared distance over its class's median.
fn outlier_log_odds(excess: f64, deviation: f64) -> f64 {
    let z = excess / deviation;
    let by_deviations = (z.max(0.0).powi(2) - OUTLIER_DEVIATIONS.powi(2)) / 2.0 + z.min(0.0);
    by_deviations.min(2.0 * (excess - 2.0 * OUTLIER_RATIO.ln()))
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let count = values.len();
    let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    (ranked((count - 1) / 2) + ranked(count / 2)) / 2.0
}
