//! How far the other classes are ahead of a row's label.

use std::f64::consts::LN_2;

/// A label is wrong only if another class leads it by this much in log-odds, which is 20 to 1.
pub const WRONG_LEAD: f64 = 3.0;
/// A rare class is known from few rows. So as it falls below half the size of its rival, its labels
/// are forgiven up to this much beyond its rarity.
const RARE_ALLOWANCE: f64 = 0.5;

/// Each other class's log-odds against `label`. Belonging to a rare class is no evidence against a
/// label, so that is forgiven.
pub fn forgiving_leads(label: usize, log_posteriors: &[f64], log_priors: &[f64]) -> Vec<f64> {
    let lead = |(log_posterior, log_prior): (&f64, &f64)| {
        let rarity = (log_prior - log_priors[label]).max(0.0);
        let forgiven = rarity + (rarity - LN_2).clamp(0.0, RARE_ALLOWANCE);
        log_posterior - log_posteriors[label] - forgiven
    };
    let mut leads: Vec<f64> = log_posteriors.iter().zip(log_priors).map(lead).collect();
    leads[label] = f64::NEG_INFINITY;
    leads
}
