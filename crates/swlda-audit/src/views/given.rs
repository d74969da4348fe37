//! The view of the user's own model.

use crate::views::anchors::{Anchors, View};
use faer::{Mat, MatRef};
use swlda_core::TrainingSet;

/// The share of the rows in which the label is likelier than any other class.
pub(crate) fn agreement(probabilities: MatRef<'_, f64>, set: &TrainingSet) -> f64 {
    let agrees = |&(row, &class): &(usize, &usize)| {
        let own = probabilities[(row, class)];
        probabilities.row(row).iter().filter(|&&other| other >= own).count() == 1
    };
    set.classes().iter().enumerate().filter(agrees).count() as f64 / set.row_count() as f64
}

/// `probabilities` has a row for each row, and a column for each class.
pub(crate) fn given_view<'a>(probabilities: MatRef<'a, f64>, anchors: &'a Anchors<'a>) -> View<'a> {
    View::new(anchors, move |rows| {
        Mat::from_fn(anchors.priors.len(), rows.len(), |class, at| {
            probabilities[(rows[at], class)] - anchors.priors[class]
        })
    })
}
