//! The ways of scoring a row's classes without having seen it.

use crate::anchors::{Anchors, Features, View};
use crate::ridge::Regression;
use crate::votes::vote_views;
use faer::Mat;
use swlda_core::internal::{HeatFeatures, median_distance, squared_distances};
use swlda_core::{Error, Monitor, Prepared};
use swlda_numeric::dense::product;

#[derive(Clone, Copy)]
pub(crate) enum Recipe {
    Linear,
    /// A heat kernel whose width is this many median squared distances.
    Heat(f64),
    Votes,
}

/// Each is followed on the scaled and on the unscaled features.
pub(crate) const RECIPES: [Recipe; 5] =
    [Recipe::Votes, Recipe::Heat(0.125), Recipe::Heat(0.5), Recipe::Heat(2.0), Recipe::Linear];
/// A quarter of the anchors, within these bounds.
const VIEW_LANDMARKS: (usize, usize) = (250, 500);

pub(crate) fn make_views<'a>(
    space: &'a Prepared<'a>,
    recipe: Recipe,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<Vec<View<'a>>, Error> {
    let features: Features = match recipe {
        Recipe::Votes => return vote_views(space, anchors, monitor),
        Recipe::Linear => Box::new(|rows| space.points(rows)),
        Recipe::Heat(factor) => {
            let count =
                (anchors.count / 4).clamp(VIEW_LANDMARKS.0, VIEW_LANDMARKS.1).min(anchors.count);
            let landmarks = space.points(
                &(0..count).map(|at| anchors.near[at * anchors.count / count]).collect::<Vec<_>>(),
            );
            let gaps = squared_distances(landmarks.as_ref(), landmarks.as_ref());
            let heat = HeatFeatures::new(&gaps, factor * median_distance(&gaps))?;
            Box::new(move |rows| {
                heat.of(&squared_distances(landmarks.as_ref(), space.points(rows).as_ref()))
            })
        }
    };
    let view = |(regression, near): (Regression<'a>, Mat<f64>)| {
        let coefficients = regression.coefficients();
        View {
            near,
            far: Box::new(move |rows| {
                product(coefficients.as_ref(), regression.centred(rows).as_ref())
            }),
        }
    };
    Ok(Regression::fit(features, anchors)?.map(view).into_iter().collect())
}
