//! The evidence against one row: the odds that its label is wrong, and that it is an outlier.

use crate::calibration::model::LabelEvidence;
use crate::model::scores::{Reason, RowScore};
use crate::paper::prior::PRIOR_CAP;
use swlda_numeric::summaries::log_sum_exp;

/// Odds up to these leave a row's weight alone, so most rows need not be read again.
pub(crate) const NEGLIGIBLE_ODDS: f64 = 0.05;
/// Stands for the likeliest class of a row that was not held out.
const NO_CLASS: u32 = u32::MAX;

/// The evidence against one row. Its numbers have 32 bits, since a table may have very many rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Evidence {
    /// The log-odds that the label is wrong.
    wrong_label: f32,
    /// The log-odds that the row is an outlier.
    outlier: f32,
    /// The odds of either, up to [`PRIOR_CAP`].
    odds: f32,
    likeliest: u32,
    is_wrong: bool,
}

impl Evidence {
    /// The evidence against a row that cannot be held out.
    pub const NONE: Self = Self {
        wrong_label: f32::MIN,
        outlier: f32::MIN,
        odds: 0.0,
        likeliest: NO_CLASS,
        is_wrong: false,
    };

    /// Joins the evidence on a row's label with its log-odds of being an `outlier`.
    pub fn new(label: LabelEvidence, outlier: f32) -> Self {
        let wrong_label = label.wrong_label as f32;
        let odds = (wrong_label.exp() + outlier.exp()).min(PRIOR_CAP as f32);
        Self {
            wrong_label,
            outlier,
            odds,
            likeliest: label.likeliest as u32,
            is_wrong: label.is_wrong,
        }
    }

    /// The odds that the row is mislabelled or an outlier.
    pub fn odds(self) -> f64 {
        self.odds.into()
    }

    pub fn outlier_log_odds(self) -> f32 {
        self.outlier
    }

    /// The probability that the row is no outlier.
    pub fn inlier_probability(self) -> f64 {
        inlier_probability(self.outlier.into())
    }

    /// −ln of the probability that the row is neither mislabelled nor an outlier. It has no cap.
    pub fn suspicion(self) -> f64 {
        match self.odds() {
            odds if odds < PRIOR_CAP => odds.ln_1p(),
            _ => log_sum_exp(&[0.0, self.wrong_label.into(), self.outlier.into()]),
        }
    }

    /// The row's likeliest class, or `None` if it was not held out.
    pub fn likeliest(self) -> Option<usize> {
        (self.likeliest != NO_CLASS).then_some(self.likeliest as usize)
    }

    /// Why the row is called bad, if it is. A row far from every class says nothing about its
    /// label, so being an outlier comes first.
    pub fn reason(self) -> Option<Reason> {
        if is_outlier(self.outlier) {
            return Some(Reason::Outlier);
        }
        self.is_wrong.then_some(Reason::WrongLabel)
    }

    /// Fills in the part of a row's score that does not depend on its weight.
    pub fn describe(self, score: &mut RowScore) {
        score.prior = self.odds();
        score.suspicion = self.suspicion();
        score.suggested = self.likeliest();
        score.reason = self.reason();
    }
}

/// Whether a row with these log-odds is more likely an outlier than not.
pub fn is_outlier(log_odds: f32) -> bool {
    log_odds > 0.0
}

/// The probability that a row with these log-odds of being an outlier is none. It is never 0.
pub fn inlier_probability(outlier_log_odds: f64) -> f64 {
    1.0 / (1.0 + outlier_log_odds.exp().min(PRIOR_CAP))
}

/// What holding one row out shows, before it is compared with the other rows.
#[derive(Clone, Default)]
pub(crate) struct Observation {
    wrong_label: f32,
    likeliest: u32,
    is_wrong: bool,
    /// The logarithm of its held-out squared distance to the nearest class mean.
    pub log_distance: f32,
    /// The logarithm of its squared Euclidean distance to the mean of its likeliest class.
    pub log_plain_distance: f32,
}

impl Observation {
    /// Both distances are squared.
    #[inline(always)]
    pub fn new(label: LabelEvidence, distance: f64, plain_distance: f64) -> Self {
        Self {
            wrong_label: label.wrong_label as f32,
            likeliest: label.likeliest as u32,
            is_wrong: label.is_wrong,
            log_distance: distance.max(1e-6).ln() as f32,
            log_plain_distance: plain_distance.max(f64::MIN_POSITIVE).ln() as f32,
        }
    }

    pub fn label(&self) -> LabelEvidence {
        LabelEvidence {
            likeliest: self.likeliest as usize,
            wrong_label: self.wrong_label.into(),
            is_wrong: self.is_wrong,
        }
    }
}
