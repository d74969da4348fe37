//! From blended scores to findings.

use crate::findings::{Audit, Finding, Verdict};
use faer::Mat;
use swlda_core::Prepared;
use swlda_core::internal::{Referee, classes_with_spare_rows};
use swlda_numeric::summaries::first_largest;

/// Another class must lead by this much for a label to be doubted, …
const DOUBTFUL_MARGIN: f64 = 0.03;
/// … and by this much, also without the allowance for rare classes, for it to be called wrong.
const WRONG_MARGIN: f64 = 0.4;
/// Scores times this are roughly log-likelihoods. The referee finds the exact factor.
const SCORE_SCALE: f64 = 6.0;
/// Log-odds of being an outlier are divided by this to rank among the margins.
const OUTLIER_SCALE: f64 = 3.0;

pub(crate) fn judge(prepared: &Prepared, scores: &Mat<f64>, outliers: &[f64]) -> Audit {
    let (set, priors, spare) =
        (prepared.set(), prepared.class_frequencies(), classes_with_spare_rows(prepared));
    if let Ok(dir) = std::env::var("DUMP") {
        let key: usize = set.classes().iter().enumerate().map(|(a, b)| a * b).sum();
        std::fs::write(
            format!("{dir}/{}_{key}_{:.3}.json", set.row_count(), scores[(0, 0)]),
            format!(
                "{:?}",
                (
                    set.classes(),
                    (0..set.row_count()).map(|r| scores.col_as_slice(r)).collect::<Vec<_>>(),
                    outliers.iter().map(|o| o.max(-99.)).collect::<Vec<_>>()
                )
            ),
        )
        .unwrap();
    } //DUMP
    // Halfway to equal priors: a rare class is weak evidence against a label, but is some.
    let allowances: Vec<f64> =
        priors.iter().map(|prior| (prior * priors.len() as f64).sqrt().recip()).collect();
    let likelihoods = |row: usize, out: &mut [f64]| {
        for (class, out) in out.iter_mut().enumerate() {
            *out = SCORE_SCALE * (scores[(class, row)] - priors[class]);
        }
    };
    let referee = Referee::new(prepared, &likelihoods);
    let separates = referee.as_ref().is_some_and(|referee| referee.separates);
    let mut values = vec![0.0; priors.len()];
    let find = |(row, &class): (usize, &usize)| {
        likelihoods(row, &mut values);
        let confidence = referee
            .as_ref()
            .filter(|_| spare[class])
            .map_or(priors[class], |referee| referee.probability(class, &mut values));
        let (_, plain) = lead(class, scores.col_as_slice(row).iter().copied());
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
            _ if margin.min(plain) > WRONG_MARGIN => Some(Verdict::WrongLabel),
            _ => Some(Verdict::Doubtful),
        };
        let suggested = if separates && margin > 0.0 { rival } else { class };
        Finding {
            class,
            suspicion: margin.max(outliers[row] / OUTLIER_SCALE),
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
