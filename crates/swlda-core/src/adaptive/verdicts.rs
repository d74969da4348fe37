//! Writes the evidence against rows into a fit.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::options::AdaptiveFit;
use crate::calibration::model::Calibration;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::scores::HeldOutScores;
use crate::model::scores::Reason;
use rayon::prelude::*;

/// New rows are taken to be this often unlike their class at most, however noisy the labels.
pub(crate) const MOST_DOUBT: f64 = 0.02;

impl AdaptiveFit {
    /// Each row's log-odds of being an outlier.
    #[doc(hidden)]
    pub fn outlier_log_odds(&self) -> Vec<f32> {
        self.evidence.iter().map(|row| row.outlier_log_odds()).collect()
    }

    /// Judges the labels and calibrates the probabilities afresh, where the fit's own held-out scores
    /// are flattered. `held_out` comes from like models that had not seen the rows.
    #[doc(hidden)]
    pub fn rejudged(
        mut self,
        prepared: &Prepared,
        held_out: &HeldOutScores,
    ) -> Result<Self, Error> {
        let log_priors = prepared.log_priors();
        let Some(calibration) = Calibration::of_all_rows(prepared, held_out) else {
            return Ok(self);
        };
        let mut scores = vec![0.0; log_priors.len()];
        for (row, evidence) in self
            .evidence
            .iter_mut()
            .enumerate()
            .filter(|(_, evidence)| evidence.likeliest().is_some())
        {
            scores.copy_from_slice(held_out.row(row));
            let label = calibration.judge(prepared.set.classes()[row], &mut scores, &log_priors);
            *evidence = Evidence::new(label, evidence.outlier_log_odds());
        }
        (self.adaptation.separates, self.adaptation.label_noise) =
            (calibration.separates(), calibration.noise);
        let (sharpness, offsets) =
            (self.discriminant.sharpness(), self.discriminant.offsets().to_vec());
        self.discriminant = self.discriminant.calibrated(
            sharpness * calibration.sharpness,
            offsets,
            calibration.noise.min(MOST_DOUBT),
        )?;
        self.record_evidence();
        Ok(self)
    }

    pub(crate) fn record_evidence(&mut self) {
        self.scores.rows.par_iter_mut().with_min_len(1 << 14).zip(&self.evidence).for_each(
            |(score, evidence)| {
                (score.suspicion, score.suggested, score.reason) =
                    (evidence.suspicion(), evidence.likeliest(), evidence.reason());
            },
        );
        let count =
            |reason| self.evidence.iter().filter(|row| row.reason() == Some(reason)).count();
        (self.adaptation.wrong_labels, self.adaptation.outliers) =
            (count(Reason::WrongLabel), count(Reason::Outlier));
    }
}
