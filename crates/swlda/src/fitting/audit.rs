//! The audit of a user's data.

use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use swlda_audit::{Audit, Finding};
use swlda_core::faer::{Mat, MatRef};
use swlda_core::{Error, Monitor};
use swlda_numeric::passes::on_the_pool;

/// A row's probabilities may miss a sum of 1 by this much, as they do once they are rounded.
const SUM_TOLERANCE: f64 = 0.1;

/// What [`audit_with`] may be given besides the data.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct AuditOptions<'a> {
    /// Whether NaN takes the feature's mean.
    pub fill_missing: bool,
    /// Another model's probabilities, which become one more view. They have a row for each row and
    /// a column for each of [`Data::class_names`]. They must be held out, as by cross-validation.
    pub probabilities: Option<MatRef<'a, f64>>,
}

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
    audit_with(data, &AuditOptions { fill_missing, probabilities: None }, monitor)
}

/// As [`audit_monitored`], with every option.
///
/// # Errors
/// As that function, or if the probabilities have the wrong shape or are no probabilities.
pub fn audit_with(data: &Data, options: &AuditOptions, monitor: Monitor) -> Result<Audit, Error> {
    let encoded = Encoded::learn(data, |_| true, monitor)?;
    let data = &*encoded.data();
    let subset = Subset::new(data, |_| true);
    let rows: Vec<usize> = subset.rows().collect();
    let probabilities = probabilities_of(&subset, options)?;
    let table = subset.table(options.fill_missing);
    let set = subset.training_set(table.rows())?;
    let found = on_the_pool(|| {
        swlda_audit::audit_with(&set, probabilities.as_ref().map(Mat::as_ref), monitor)
    })?;
    Ok(for_all_rows(found, data, &rows, &subset.classes))
}

/// The given probabilities of a subset's rows and classes.
pub(crate) fn probabilities_of(
    subset: &Subset,
    options: &AuditOptions,
) -> Result<Option<Mat<f64>>, Error> {
    let Some(given) = options.probabilities else { return Ok(None) };
    let rows: Vec<usize> = subset.rows().collect();
    check_probabilities(subset.data, given, &rows)?;
    let value = |at: usize, class: usize| given[(rows[at], subset.classes[class])];
    Ok(Some(Mat::from_fn(rows.len(), subset.classes.len(), value)))
}

fn check_probabilities(data: &Data, given: MatRef<'_, f64>, rows: &[usize]) -> Result<(), Error> {
    let wanted = (data.classes().len(), data.class_names().len());
    if given.shape() != wanted {
        return Err(Error::Invalid(format!(
            "the probabilities have {} rows and {} columns, but the data has {} rows and {} \
             classes",
            given.nrows(),
            given.ncols(),
            wanted.0,
            wanted.1
        )));
    }
    for &row in rows {
        let values = given.row(row);
        let is_in_range = values.iter().all(|value| (0.0..1.0 + 1e-6).contains(value));
        if !is_in_range || (values.sum() - 1.0).abs() > SUM_TOLERANCE {
            return Err(Error::BadProbabilities { row });
        }
    }
    Ok(())
}

/// Turns the audit of these `rows` and `classes` of the data into one of all.
fn for_all_rows(mut found: Audit, data: &Data, rows: &[usize], classes: &[usize]) -> Audit {
    let left_out = |&class: &usize| {
        let mut row = Finding::default();
        row.class = class;
        row.suggested = class;
        row
    };
    let taken = std::mem::replace(&mut found.rows, data.classes().iter().map(left_out).collect());
    for (&row, mut finding) in rows.iter().zip(taken) {
        finding.class = classes[finding.class];
        finding.suggested = classes[finding.suggested];
        finding.first_copy = finding.first_copy.map(|first| rows[first]);
        found.rows[row] = if data.is_checked(row) { finding.confirmed() } else { finding };
    }
    for class in &mut found.unchecked_classes {
        *class = classes[*class];
    }
    for pair in &mut found.alike_classes {
        *pair = (classes[pair.0], classes[pair.1]);
    }
    found
}
