//! The audit's steps, in order.

use crate::blend::{Blend, blend_weights, drop_needless};
use crate::findings::Audit;
use crate::leading::Leading;
use crate::pool::{Pool, discriminant_estimates};
use crate::verdicts::judge;
use crate::views::anchors::Anchors;
use crate::views::given::{agreement, given_view};
use crate::views::make::make_views;
use faer::MatRef;
use swlda_core::internal::{
    Examination, Gain, Plan, PlannedFit, is_outlier, plan_of, unskewing_with_gain, with_plan,
    without_outliers,
};
use swlda_core::{Error, Monitor, Prepared, Space, TrainingSet};
use swlda_numeric::memory::{can_hold, gibibytes};

/// The log-odds of being an outlier for a row with a value that is far out even once unskewed.
const FAR_ROW_LOG_ODDS: f32 = 3.0;

/// Checks every row's label. There is nothing to tune.
///
/// 1. Unskews the features where that clearly helps. Runs `adaptive`, which finds the outliers
///    and scores each row's classes.
/// 2. Makes views of the rows: ridge regressions, the votes of neighbours and a forest. No row is
///    scored by a model that has seen it, a copy of it or its group.
/// 3. Blends the views to fit the given labels, and pools the blend with `adaptive`'s scores.
/// 4. Compares each row's best other class with its own.
///
/// # Errors
/// If a value is not finite, no feature varies, the scores of large groups do not fit in memory, or
/// the monitor cancels.
pub fn audit(set: &TrainingSet, monitor: Monitor) -> Result<Audit, Error> {
    audit_with(set, None, monitor)
}

/// As [`audit`], with another model's held-out `probabilities` as one more view. They have a row
/// for each of the set's, and a column for each class.
///
/// # Errors
/// As that function, or if the probabilities have another shape or are not finite.
pub fn audit_with(
    set: &TrainingSet,
    probabilities: Option<MatRef<'_, f64>>,
    monitor: Monitor,
) -> Result<Audit, Error> {
    Ok(audit_with_leading(set, probabilities, monitor)?.0)
}

/// As [`audit_with`], and also gives each row's leading classes.
///
/// # Errors
/// As that function.
pub fn audit_with_leading(
    set: &TrainingSet,
    probabilities: Option<MatRef<'_, f64>>,
    monitor: Monitor,
) -> Result<(Audit, Vec<Leading>), Error> {
    let shape = (set.row_count(), set.class_count());
    if probabilities.is_some_and(|given| given.shape() != shape || !given.is_all_finite()) {
        return Err(Error::Invalid("each row needs a probability for each class".into()));
    }
    let fit = PlannedFit { priors: None, standardize: true, choose_scaling: true };
    let (features, rows) = set.features_and_rows();
    let unskewing = unskewing_with_gain(set, Gain::Clear, fit, monitor)?;
    let unskewed = unskewing.as_ref().map(|unskewing| unskewing.apply(features, &rows));
    let far_rows =
        unskewing.zip(unskewed.as_ref()).map(|(unskewing, values)| unskewing.far_rows(values));
    let set = match &unskewed {
        Some(values) => set.with_transformed(values.transpose().into()),
        None => set.clone(),
    };
    let prepared = Prepared::new(set, true, Space::Auto, monitor)?;
    // The views hold copies out together in a table of any size, so `adaptive` must too.
    let plan = Plan { distinct_rows: usize::MAX, ..plan_of(&prepared).clone() };
    run_steps(&with_plan(prepared, plan), &far_rows.unwrap_or_default(), probabilities, monitor)
}

/// As [`audit_with_leading`], for rows that are already scaled.
///
/// # Errors
/// As [`audit`].
pub fn audit_prepared(
    prepared: &Prepared,
    probabilities: Option<MatRef<'_, f64>>,
    monitor: Monitor,
) -> Result<(Audit, Vec<Leading>), Error> {
    run_steps(prepared, &[], probabilities, monitor)
}

/// The `far_rows` are outliers, whatever else is found.
fn run_steps(
    prepared: &Prepared,
    far_rows: &[usize],
    probabilities: Option<MatRef<'_, f64>>,
    monitor: Monitor,
) -> Result<(Audit, Vec<Leading>), Error> {
    let mut examination = Examination::new(prepared)?;
    for &row in far_rows {
        examination.outliers[row] = examination.outliers[row].max(FAR_ROW_LOG_ODDS);
    }
    let outliers = &examination.outliers;
    // The views see the features scaled, and as given if that differs. Outliers set no scale.
    let scaled = without_outliers(prepared, outliers)?;
    let unscaled = scaled.scaling_matters().then(|| scaled.rescaled(false)).transpose()?;
    let spaces: Vec<Prepared> = [scaled].into_iter().chain(unscaled).collect();
    let anchors = Anchors::new(&spaces[0], |row| !is_outlier(outliers[row]));

    check_size(&anchors, spaces.len())?;

    let mut views = make_views(&spaces, &anchors, monitor)?;
    let examiner = examination.examiner()?;
    if plan_of(prepared).audit.tests_votes {
        drop_needless(&mut views, &discriminant_estimates(&examiner, &anchors)?, &anchors);
    }
    views.extend(probabilities.map(|given| given_view(given, &anchors)));
    let weights = blend_weights(&views, &anchors);
    let blend = Blend::new(views, &weights, &anchors)?;

    let pool = Pool::new(prepared, blend, &anchors.priors, examiner, outliers)?;
    let total_weight = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let probabilities_weight = probabilities.and(weights.last()).map(|last| last / total_weight);
    let probabilities_agreement = probabilities.map(|given| agreement(given, prepared.set()));
    let (audit, leading) = judge(prepared, &|rows| pool.scores(rows), outliers, monitor)?;
    Ok((Audit { probabilities_weight, probabilities_agreement, ..audit }, leading))
}

/// Each view keeps the scores of the anchors, and of all the rows that share a unit with one. Only
/// large groups among many classes make those too many.
fn check_size(anchors: &Anchors, spaces: usize) -> Result<(), Error> {
    let rows = anchors.seen.len();
    let classes = anchors.priors.len();
    let bytes = 8.0 * classes as f64 * rows as f64 * (2 + 6 * spaces) as f64;
    if rows == anchors.count || can_hold(bytes, u64::MAX) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "to hold groups out, an audit scores {rows} of their rows at once for each of {classes} \
         classes, which needs {}; audit without the groups, or fit `adaptive` and use its row \
         scores",
        gibibytes(bytes)
    )))
}
