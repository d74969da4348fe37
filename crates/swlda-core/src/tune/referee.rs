//! Calibrates scores that some other model gave to rows it had not seen.

use crate::data::prepared::Prepared;
use crate::held_out::sample::Sample;
use crate::tune::calibration::Calibration;
use crate::tune::cases::to_gaps;
use swlda_numeric::summaries::log_sum_exp;

/// Rows enough to find a faint signal, at little cost since the scores are known.
const REFEREE_ROWS: usize = 20_000;

/// What held-out class scores are worth.
pub struct Referee {
    pub(crate) calibration: Calibration,
    pub(crate) log_priors: Vec<f64>,
    /// Whether the scores tell the classes apart better than chance.
    pub separates: bool,
}

impl Referee {
    /// `fill` writes a row's log-likelihood of each class, up to a constant and a factor near 1.
    /// `None` if no row can be held out.
    pub fn new(prepared: &Prepared, fill: &dyn Fn(usize, &mut [f64])) -> Option<Self> {
        let classes = prepared.set.class_count();
        let sample = Sample::of_size(prepared, REFEREE_ROWS.min((1 << 24) / classes));
        sample.rows.first()?;
        let mut gaps = vec![0.0; sample.rows.len() * classes];
        for (&row, gaps) in sample.rows.iter().zip(gaps.chunks_exact_mut(classes)) {
            fill(row, gaps);
            gaps.iter_mut().for_each(|score| *score *= -2.0);
            to_gaps(gaps);
        }
        let fitted = Calibration::fit(&sample.cases(&gaps), 1.0);
        let separates = sample.separates(prepared.units(), &gaps, fitted.sharpness);
        let calibration =
            if separates { fitted } else { Calibration::unproven(&sample.cases(&gaps)) };
        Some(Self {
            calibration,
            separates,
            log_priors: sample.priors.iter().map(|prior| prior.ln()).collect(),
        })
    }

    /// The probability that a row with these scores, which are used up, is of `class`.
    pub fn probability(&self, class: usize, scores: &mut [f64]) -> f64 {
        for (score, log_prior) in scores.iter_mut().zip(&self.log_priors) {
            *score = *score * self.calibration.sharpness + log_prior;
        }
        (scores[class] - log_sum_exp(scores)).exp()
    }
}
