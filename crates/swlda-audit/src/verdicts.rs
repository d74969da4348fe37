//! From the blended scores to a finding for each row.

use crate::blend::Blend;
use crate::findings::{Audit, Finding, Verdict};
use swlda_core::Prepared;
use swlda_core::internal::{Calibration, classes_with_spare_rows, is_outlier};
use swlda_numeric::summaries::first_largest;

/// Another class must lead by this much for a label to be doubted.
const DOUBTFUL_LEAD: f64 = 0.06;
/// It must lead by this much, with and without the class factors, for the label to be called wrong.
const WRONG_LEAD: f64 = 0.4;
/// A few right labels are outscored by that much too. If less than this share of all rows are,
/// [`RARE_WRONG_LEAD`] is needed instead.
const RARE_WRONG: f64 = 0.02;
const RARE_WRONG_LEAD: f64 = 0.65;
/// Log-odds of being an outlier are divided by this, to rank them among the leads.
const OUTLIER_SCALE: f64 = 6.0;

/// The best class other than a row's own.
#[derive(Clone, Copy)]
struct Rival {
    class: usize,
    /// How far its estimate lies above that of the row's own class.
    lead: f64,
}

impl Rival {
    /// `factors` multiply the classes' estimates before they are compared.
    fn of(blend: &Blend, row: usize, own: usize, factors: &[f64]) -> Self {
        let estimate = |(class, factor): (usize, &f64)| blend.estimate(row, class) * factor;
        let mut estimates: Vec<f64> = factors.iter().enumerate().map(estimate).collect();
        let own_estimate = std::mem::replace(&mut estimates[own], f64::NEG_INFINITY);
        let class = first_largest(&estimates);
        Self { class, lead: estimates[class] - own_estimate }
    }
}

/// Compares each row's label with the blend. `outliers` are the rows' log-odds of being outliers.
pub(crate) fn judge(prepared: &Prepared, blend: &Blend, outliers: &[f32]) -> Audit {
    let classes = prepared.set().classes();
    let priors = prepared.class_frequencies();
    let log_priors: Vec<f64> = priors.iter().map(|prior| prior.ln()).collect();
    let can_check = classes_with_spare_rows(prepared);
    let calibration = Calibration::of_all_rows(prepared, &blend.scores);
    let separates = calibration.as_ref().is_some_and(Calibration::separates);

    let factors = class_factors(prepared, blend);
    let no_factors = vec![1.0; factors.len()];
    let plain_lead = |row: usize| Rival::of(blend, row, classes[row], &no_factors).lead;
    let plain_leads: Vec<f64> = (0..classes.len()).map(plain_lead).collect();
    let wrong_lead = lead_for_wrong_label(&plain_leads);

    let mut rows = Vec::with_capacity(classes.len());
    for (row, &class) in classes.iter().enumerate() {
        let confidence = match &calibration {
            Some(calibration) if can_check[class] => {
                calibration.probability(class, &mut blend.scores.row(row).to_vec(), &log_priors)
            }
            _ => priors[class],
        };
        let rival = Rival::of(blend, row, class, &factors);
        let lead = if can_check[class] { rival.lead } else { 0.0 };
        let verdict = if is_outlier(outliers[row]) {
            Some(Verdict::Outlier)
        } else if !separates || lead <= DOUBTFUL_LEAD {
            None
        } else if lead.min(plain_leads[row]) > wrong_lead {
            Some(Verdict::WrongLabel)
        } else {
            Some(Verdict::Doubtful)
        };
        let suspicion = lead.max(f64::from(outliers[row]) / OUTLIER_SCALE);
        let suggested = if separates && lead > 0.0 { rival.class } else { class };
        rows.push(Finding { class, suspicion, confidence, suggested, verdict });
    }
    let unchecked_classes = (0..can_check.len()).filter(|&class| !can_check[class]).collect();
    Audit { rows, separates, unchecked_classes }
}

/// The lead that a verdict of `wrong label` needs, given the lead over each row's label.
fn lead_for_wrong_label(leads: &[f64]) -> f64 {
    let outscored = leads.iter().filter(|&&lead| lead > WRONG_LEAD).count();
    if (outscored as f64) < RARE_WRONG * leads.len() as f64 { RARE_WRONG_LEAD } else { WRONG_LEAD }
}

/// What each class's estimates are multiplied by. A class that is rare, or hard to recognise, gets
/// low estimates even on its own rows. That is weak evidence against those rows, so dividing by
/// the root of their mean forgives half of it.
fn class_factors(prepared: &Prepared, blend: &Blend) -> Vec<f64> {
    let frequencies = prepared.class_frequencies();
    let root_of_mean = |(class, rows): (usize, &Vec<usize>)| {
        let total: f64 = rows.iter().map(|&row| blend.estimate(row, class)).sum();
        (total / rows.len() as f64).max(frequencies[class]).sqrt()
    };
    let roots: Vec<f64> = prepared.set().members().iter().enumerate().map(root_of_mean).collect();
    let mean = roots.iter().sum::<f64>() / roots.len() as f64;
    roots.iter().map(|root| mean / root).collect()
}
