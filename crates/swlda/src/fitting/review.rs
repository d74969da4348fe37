//! The review of a user's data, and the weights that a fit takes from it.

use crate::fitting::audit::{AuditOptions, probabilities_of};
use crate::fitting::subset::Subset;
use crate::input::data::{Data, Reviewed};
use crate::input::encoded::Encoded;
use swlda_core::faer::Mat;
use swlda_core::{Error, Monitor};
use swlda_review::{Decision, Review};

/// Audits the data, and starts a loop in which a person checks its labels.
///
/// Classes index [`Data::class_names`]. Every row takes part, whatever its weight.
///
/// ```
/// use swlda::{Answer, AuditOptions, Data, Monitor, Settings, matrix, review};
///
/// let value = |row: i32| f64::from(row / 20 * 9) + f64::from(row).sin();
/// let values: Vec<f64> = (0..40).map(value).collect();
/// let mut labels: Vec<i32> = (0..40).map(|row| row / 20).collect();
/// labels[3] = 1;
/// let data = Data::new(matrix(&values, 1)?, &labels)?;
///
/// let mut review = review(&data, &AuditOptions::default(), Monitor::default())?;
/// assert_eq!(review.next(1), [3]);
/// review.record(&[(3, Answer::Class(0))])?;
/// assert_eq!(review.status().found, 1);
///
/// let model = Settings::default().fit(&data.with_decisions(review.decisions())?)?.model;
/// assert_eq!(model.training().class_rows, [20, 20]);
/// # Ok::<(), swlda::Error>(())
/// ```
///
/// # Errors
/// Those of [`audit_with`](crate::audit_with).
pub fn review(data: &Data, options: &AuditOptions, monitor: Monitor) -> Result<Review, Error> {
    let mut unweighted = data.clone();
    unweighted.weights = None;
    let encoded = Encoded::learn(&unweighted, |_| true, monitor)?;
    review_rows(&Subset::new(&encoded.data(), |_| true), options, monitor)
}

fn review_rows(subset: &Subset, options: &AuditOptions, monitor: Monitor) -> Result<Review, Error> {
    let probabilities = probabilities_of(subset, options)?;
    let table = subset.table(options.fill_missing);
    let set = subset.training_set(table.rows())?;
    let classes = (&subset.classes[..], subset.data.class_names().len());
    Review::new(&set, classes, probabilities.as_ref().map(Mat::as_ref), monitor)
}

/// The data with weights from a review of the subset's rows alone, or `None` if it has no answers
/// to be weighed by.
pub(crate) fn weighed_by_review<'a>(
    subset: &Subset<'a>,
    fill_missing: bool,
    monitor: Monitor,
) -> Result<Option<Data<'a>>, Error> {
    let data = subset.data;
    let Some(Reviewed { given, answers }) = &data.reviewed else {
        return Ok(None);
    };
    let mut as_given = data.clone();
    as_given.classes.clone_from(given);
    as_given.reviewed = None;
    let options = AuditOptions { fill_missing, probabilities: None };
    let mut review = review_rows(&subset.of(&as_given), &options, monitor)?;
    let decision = |(at, row): (usize, usize)| Some(Decision::new(at, answers[row]?));
    review.set_decisions(&subset.rows().enumerate().filter_map(decision).collect::<Vec<_>>())?;

    let mut weights: Vec<f64> = (0..given.len()).map(|row| data.weight(row)).collect();
    for (row, weight) in subset.rows().zip(review.weights()) {
        weights[row] *= weight;
    }
    data.clone().with_weights(weights).map(Some)
}
