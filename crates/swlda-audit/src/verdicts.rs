//! From blended scores to findings.

use crate::findings::{Audit, Finding, Verdict};
use faer::Mat;
use swlda_core::Prepared;
use swlda_core::internal::{Calibration, HeldOutScores, classes_with_spare_rows};
use swlda_numeric::summaries::first_largest;

/// Another class must lead by this much for a label to be doubted, …
const DOUBTFUL_MARGIN: f64 = 0.06;
/// … and by this much, also without its allowance, for it to be called wrong.
const WRONG_MARGIN: f64 = 0.4;
/// A few sound rows reach that too. Where under this share of all rows do, it takes a wider margin.
const RARE_WRONG: f64 = 0.02;
const RARE_WRONG_MARGIN: f64 = 0.65;
/// Scores times this are roughly log-likelihoods. Calibration finds the exact factor.
const SCORE_SCALE: f64 = 6.0;
/// Log-odds of being an outlier are divided by this to rank among the margins.
const OUTLIER_SCALE: f64 = 6.0;

pub(crate) fn judge(prepared: &Prepared, scores: &Mat<f64>, outliers: &[f32]) -> Audit {
    let (set, priors, spare) =
        (prepared.set(), prepared.class_frequencies(), classes_with_spare_rows(prepared));
    let allowances = allowances(prepared, scores);
    let mut likelihoods = HeldOutScores::zeros(set.row_count(), priors.len());
    for row in 0..set.row_count() {
        for (class, out) in likelihoods.row_mut(row).iter_mut().enumerate() {
            *out = SCORE_SCALE * (scores[(class, row)] - priors[class]);
        }
    }
    let log_priors: Vec<f64> = priors.iter().map(|prior| prior.ln()).collect();
    let calibration = Calibration::of_all_rows(prepared, &likelihoods);
    let separates = calibration.as_ref().is_some_and(Calibration::separates);
    let plain_margins: Vec<f64> = set
        .classes()
        .iter()
        .enumerate()
        .map(|(row, &class)| lead(class, scores.col_as_slice(row).iter().copied()).1)
        .collect();
    let is_rare = (plain_margins.iter().filter(|&&margin| margin > WRONG_MARGIN).count() as f64)
        < RARE_WRONG * set.row_count() as f64;
    let wrong_margin = if is_rare { RARE_WRONG_MARGIN } else { WRONG_MARGIN };
    let mut values = vec![0.0; priors.len()];
    let find = |(row, &class): (usize, &usize)| {
        values.copy_from_slice(likelihoods.row(row));
        let confidence =
            calibration.as_ref().filter(|_| spare[class]).map_or(priors[class], |calibration| {
                calibration.probability(class, &mut values, &log_priors)
            });

        let (rival, margin) = lead(
            class,
            scores
                .col_as_slice(row)
                .iter()
                .zip(&allowances)
                .map(|(score, allowance)| score * allowance),
        );
        let margin = if spare[class] { margin } else { 0.0 };
        let verdict = match () {
            _ if outliers[row] > 0.0 => Some(Verdict::Outlier),
            _ if !separates || margin <= DOUBTFUL_MARGIN => None,
            _ if margin.min(plain_margins[row]) > wrong_margin => Some(Verdict::WrongLabel),
            _ => Some(Verdict::Doubtful),
        };
        let suggested = if separates && margin > 0.0 { rival } else { class };
        Finding {
            class,
            suspicion: margin.max(f64::from(outliers[row]) / OUTLIER_SCALE),
            confidence,
            suggested,
            verdict,
        }
    };
    Audit {
        rows: set.classes().iter().enumerate().map(find).collect(),
        separates,
        unchecked_classes: (0..spare.len()).filter(|&class| !spare[class]).collect(),
    }
}

/// The best other class, and how far its score lies above that of `own`.
fn lead(own: usize, scores: impl Iterator<Item = f64>) -> (usize, f64) {
    let mut scores: Vec<f64> = scores.collect();
    let given = std::mem::replace(&mut scores[own], f64::NEG_INFINITY);
    let rival = first_largest(&scores);
    (rival, scores[rival] - given)
}

/// What each class's scores are multiplied by. A class that is rare, or hard to recognise, scores low
/// even on its own rows. That is weak evidence against them, so half of it is forgiven.
fn allowances(prepared: &Prepared, scores: &Mat<f64>) -> Vec<f64> {
    let classes = prepared.set().members().iter().zip(prepared.class_frequencies()).enumerate();
    let usual = |(class, (rows, prior)): (usize, (&Vec<usize>, f64))| {
        (rows.iter().map(|&row| scores[(class, row)]).sum::<f64>() / rows.len() as f64)
            .max(prior)
            .sqrt()
    };
    let roots: Vec<f64> = classes.map(usual).collect();
    let mean = roots.iter().sum::<f64>() / roots.len() as f64;
    roots.iter().map(|root| mean / root).collect()
}
