//! The audit's steps, in order.

use crate::anchors::Anchors;
use crate::blend::blend;
use crate::findings::Audit;
use crate::verdicts::judge;
use crate::views::{LEARNERS, Learner, make_views};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use swlda_core::internal::{find_outliers, is_outlier, plan_of, without_outliers};
use swlda_core::{Error, Monitor, Prepared, Space, TrainingSet};
use swlda_numeric::memory::{can_hold, gibibytes};

/// Checks every row's label. There is nothing to tune.
///
/// 1. Finds the outliers, which take no part in what follows but to be scored.
/// 2. Makes views of the rows, scaled and as given: ridge regressions of the classes on the
///    features and on heat kernels, and the votes of neighbours. No row is scored by a view that
///    has seen it, a copy of it or its group.
/// 3. Blends the views to fit the given labels.
/// 4. Compares each row's best other class with its own.
///
/// # Errors
/// If a value is not finite, no feature varies, the scores of so many rows and classes do not fit
/// in memory, or the monitor cancels.
pub fn audit(set: &TrainingSet, monitor: Monitor) -> Result<Audit, Error> {
    audit_prepared(&Prepared::new(set.clone(), true, Space::Auto, monitor)?, monitor)
}

/// As [`audit`], for rows that are already scaled.
///
/// # Errors
/// As that function.
pub fn audit_prepared(prepared: &Prepared, monitor: Monitor) -> Result<Audit, Error> {
    check_size(prepared)?;
    let outliers = find_outliers(prepared)?;
    let scaled = without_outliers(prepared, &outliers)?;
    let unscaled = scaled.scaling_matters().then(|| scaled.rescaled(false)).transpose()?;
    let anchors = Anchors::new(&scaled, |row| !is_outlier(outliers[row]));

    let spaces: Vec<&Prepared> = [&scaled].into_iter().chain(&unscaled).collect();
    let tasks: Vec<(&Prepared, Learner)> = LEARNERS
        .iter()
        .flat_map(|&learner| spaces.iter().map(move |&space| (space, learner)))
        .collect();
    let done = AtomicUsize::new(0);
    let make = |&(space, learner)| {
        let views = make_views(space, learner, &anchors, monitor)?;
        monitor.report("views", done.fetch_add(1, Ordering::Relaxed) + 1, tasks.len() + 1)?;
        Ok::<_, Error>(views)
    };
    // Side by side, large views would hold too much memory.
    let views: Result<Vec<_>, Error> = if anchors.unseen.len() < anchors.count {
        tasks.par_iter().with_max_len(1).map(make).collect()
    } else {
        tasks.iter().map(make).collect()
    };
    let blended = blend(&views?.into_iter().flatten().collect::<Vec<_>>(), &anchors, monitor)?;
    monitor.report("views", tasks.len() + 1, tasks.len() + 1)?;
    Ok(judge(prepared, &blended, &outliers))
}

fn check_size(prepared: &Prepared) -> Result<(), Error> {
    let rows = prepared.set().row_count();
    let classes = prepared.set().class_count();
    let anchors = rows.min(plan_of(prepared).audit.anchor_rows);
    // The blend has a score for every row, and each view has its own for the anchors.
    let bytes = 8.0 * classes as f64 * (rows + 20 * anchors) as f64;
    if can_hold(bytes, 8 << 30) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "an audit scores each of {rows} rows for each of {classes} classes, which needs {} and \
         the limit is 8 GiB; fit `adaptive` and use its row scores",
        gibibytes(bytes)
    )))
}
