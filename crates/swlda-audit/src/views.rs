//! The models that score a row's classes without having seen it.

use crate::anchors::{Anchors, RowMap, View};
use crate::ridge::ridge_view;
use crate::votes::vote_views;
use swlda_core::internal::{PickedLandmarks, plan_of, squared_distances};
use swlda_core::{Error, Monitor, Prepared};

/// A kind of model.
#[derive(Clone, Copy)]
pub(crate) enum Learner {
    /// Ridge regression on the features.
    Linear,
    /// Ridge regression on a heat kernel whose width is this many median squared distances.
    Heat(f64),
    /// The labels of the nearest rows.
    Votes,
}

/// Each of these is run on the scaled and on the unscaled features.
pub(crate) const LEARNERS: [Learner; 5] =
    [Learner::Votes, Learner::Heat(0.125), Learner::Heat(0.5), Learner::Heat(2.0), Learner::Linear];

/// The views that one learner gives. A regression gives none if its features do not vary.
pub(crate) fn make_views<'a>(
    space: &'a Prepared<'a>,
    learner: Learner,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<Vec<View<'a>>, Error> {
    let features: RowMap = match learner {
        Learner::Votes => return vote_views(space, anchors, monitor),
        Learner::Linear => Box::new(|rows| space.points(rows)),
        Learner::Heat(relative_width) => heat_features(space, anchors, relative_width)?,
    };
    Ok(ridge_view(features, anchors)?.into_iter().collect())
}

fn heat_features<'a>(
    space: &'a Prepared<'a>,
    anchors: &Anchors,
    relative_width: f64,
) -> Result<RowMap<'a>, Error> {
    let count = plan_of(space).audit.landmarks;
    let is_anchor = |row: usize| anchors.is_anchor[row];
    let picked = PickedLandmarks::new(anchors.set, count, &is_anchor, &|rows| space.points(rows));
    let heat = picked.features(relative_width * picked.median_distance)?;
    let landmarks = picked.points;
    Ok(Box::new(move |rows| {
        heat.of(&squared_distances(landmarks.as_ref(), space.points(rows).as_ref()))
    }))
}
