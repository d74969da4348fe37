//! The odds, from held-out distances, that each row is mislabelled or an outlier.

use crate::calibration::scores;
use crate::passes::{BLOCK_ROWS, blocks, in_parts, parts, worth_a_thread};
use crate::predict::{first_largest, log_sum_exp};
use crate::prior::PRIOR_CAP;
use crate::tuning::{Sample, Trial};
use crate::{Error, Prepared, Reason, outliers};
use swlda_saliency::graph::vector::dot;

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
    prepared: &Prepared,
    sample: &Sample,
    trial: &Trial,
) -> Result<Vec<Evidence>, Error> {
    let set = &prepared.set;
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

    let distances = evidence.iter().map(|evidence| evidence.outlier).collect();
    let odds = outliers::log_odds(set, &sample.rows, distances);
    evidence.iter_mut().zip(odds).for_each(|(evidence, odds)| evidence.outlier = odds);
    unmask(prepared, sample, &mut evidence)?;
    Ok(evidence)
}

/// Also counts each row's plain distance from its class mean against it. Rows that stray together
/// stretch the scatter along their way, and so look near by the held-out distances.
fn unmask(prepared: &Prepared, sample: &Sample, evidence: &mut [Evidence]) -> Result<(), Error> {
    let dimension = prepared.dimension();
    let distances = in_parts(parts(evidence.len(), worth_a_thread(dimension)), |rows| {
        let (mut distances, mut values) = (Vec::with_capacity(rows.len()), Vec::new());
        for block in blocks(rows, BLOCK_ROWS / 4) {
            prepared.monitor.check()?;
            prepared.residuals(block, |_| 1.0, &mut values);
            distances.extend(
                values
                    .chunks_exact(dimension)
                    .map(|gap| dot(gap, gap).max(f64::MIN_POSITIVE).ln() as f32),
            );
        }
        Ok(distances)
    })?;
    let odds = outliers::log_odds(&prepared.set, &sample.rows, distances.concat());
    evidence
        .iter_mut()
        .zip(odds)
        .for_each(|(evidence, odds)| evidence.outlier = evidence.outlier.max(odds));
    Ok(())
}
