//! The view of the user's own model.

use crate::views::anchors::{Anchors, View};
use faer::{Mat, MatRef};

/// `probabilities` has a row for each row, and a column for each class.
pub(crate) fn given_view<'a>(probabilities: MatRef<'a, f64>, anchors: &'a Anchors<'a>) -> View<'a> {
    View::new(anchors, move |rows| {
        Mat::from_fn(anchors.priors.len(), rows.len(), |class, at| {
            probabilities[(rows[at], class)] - anchors.priors[class]
        })
    })
}
