//! Moves the boundaries between classes to where held-out rows put them.
//!
//! LDA puts a boundary halfway between two means. That is too near to the class with the wider
//! spread, and such a class is often the rare one.

use crate::calibration::model::Calibration;
use crate::calibration::posterior::ScoredSample;

/// The precision of the normal prior on each class's shift of the log-odds.
const SHIFT_PRECISION: f64 = 0.25;

impl Calibration {
    /// What to add to each class's scores to make the labels likelier: one step of Fisher scoring.
    /// The scores have had the `earlier` shifts.
    pub(crate) fn shift_step(&self, scored: ScoredSample, earlier: &[f64]) -> Vec<f64> {
        let classes = scored.class_count();
        let mut slopes: Vec<f64> =
            earlier.iter().map(|shift| -SHIFT_PRECISION * self.sharpness * shift).collect();
        let mut curvatures = vec![SHIFT_PRECISION; classes];
        let rows = scored.map(self.sharpness, |_, q| q.to_vec());
        let labelled = scored.sample.classes.iter().zip(&scored.sample.weights);
        for (q, (&label, weight)) in rows.iter().zip(labelled) {
            // A row counts as far as its label is likely to be right.
            let gain = self.keep_rate(label) - self.flip_rates[label];
            let trust = gain * q[label] / self.label_probability(label, q[label]);
            for (class, &q) in q.iter().enumerate() {
                slopes[class] += weight * trust * (f64::from(class == label) - q);
                curvatures[class] += weight * q * (1.0 - q);
            }
        }
        // Two classes that share a boundary both move, so each goes half the way.
        let step = |(slope, curvature): (f64, f64)| (0.5 * slope / curvature).clamp(-1.0, 1.0);
        slopes
            .into_iter()
            .zip(curvatures)
            .map(|pair| step(pair) / self.sharpness.max(0.01))
            .collect()
    }
}
