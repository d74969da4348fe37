//! What can be said of data without keeping a model.

use crate::fitting::subset::Subset;
use crate::input::data::Data;
use swlda_audit::{Audit, Finding};
use swlda_core::{Error, Monitor};
use swlda_stats::Classical;

/// Checks every row's label, and finds outliers. There is nothing to tune.
///
/// Classes index [`Data::class_names`]. A row of weight 0 is left out and has no verdict.
///
/// ```
/// use swlda::{Data, Verdict, audit, matrix};
///
/// let value = |row: i32| f64::from(row / 20 * 9) + f64::from(row).sin();
/// let values: Vec<f64> = (0..40).map(value).collect();
/// let mut labels: Vec<i32> = (0..40).map(|row| row / 20).collect();
/// labels[3] = 1;
/// let found = audit(&Data::new(matrix(&values, 1)?, &labels)?)?;
/// assert_eq!(found.flagged(), [3]);
/// assert_eq!(found.rows[3].verdict, Some(Verdict::WrongLabel));
/// # Ok::<(), swlda::Error>(())
/// ```
///
/// # Errors
/// If the data has no rows, one class, no varying feature or a value that is not finite.
pub fn audit(data: &Data) -> Result<Audit, Error> {
    audit_monitored(data, false, Monitor::default())
}

/// As [`audit`], with a callback for progress. With `fill_missing`, NaN takes the feature's mean.
///
/// # Errors
/// As that function, or if the monitor cancels.
pub fn audit_monitored(data: &Data, fill_missing: bool, monitor: Monitor) -> Result<Audit, Error> {
    let subset = Subset::new(data, |_| true);
    let table = subset.table(fill_missing);
    let mut found = swlda_audit::audit(&subset.training_set(table.rows())?, monitor)?;
    let left_out = |&class: &usize| {
        let mut row = Finding::default();
        row.class = class;
        row.suggested = class;
        row
    };
    let taken = std::mem::replace(&mut found.rows, data.classes().iter().map(left_out).collect());
    for (row, mut finding) in subset.rows().zip(taken) {
        finding.class = subset.classes[finding.class];
        finding.suggested = subset.classes[finding.suggested];
        found.rows[row] = finding;
    }
    for class in &mut found.unchecked_classes {
        *class = subset.classes[*class];
    }
    Ok(found)
}

/// The statistics of classical LDA: eigenvalues, Wilks' lambda, coefficients, Box's M and the rest.
/// With `fill_missing`, NaN takes the feature's mean.
///
/// # Errors
/// As [`audit`], or if rows have weights other than 0 and 1, for which the tests do not hold.
pub fn statistics(data: &Data, fill_missing: bool, monitor: Monitor) -> Result<Classical, Error> {
    if data.weights.iter().flatten().any(|&weight| weight != 0.0 && weight != 1.0) {
        return Err(Error::Invalid("the classical tests do not hold for weighted rows".into()));
    }
    let subset = Subset::new(data, |_| true);
    let features = (0..data.rows().width()).map(|feature| data.feature_name(feature)).collect();
    swlda_stats::classical(
        &subset.training_set(subset.table(fill_missing).rows())?,
        subset.class_names(),
        features,
        monitor,
    )
}
