//! Makes every view that suits a table.

use crate::views::anchors::{Anchors, View};
use crate::views::forest::forest_view;
use crate::views::ridge::ridge_view;
use crate::views::votes::vote_views;
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use swlda_core::internal::{PickedLandmarks, plan_of, squared_distances};
use swlda_core::{Error, Monitor, Prepared};

/// The widths of the heat kernels, in median squared distances.
const HEAT_WIDTHS: [f64; 3] = [0.125, 0.5, 2.0];

/// A piece of work that gives some views. A regression gives none if its features do not vary.
type Task<'t, 'a> = Box<dyn Fn() -> Result<Vec<View<'a>>, Error> + Sync + 't>;

/// The views of the rows in all the `spaces`, of which the first has the scaled features.
pub(crate) fn make_views<'a>(
    spaces: &'a [Prepared<'a>],
    anchors: &'a Anchors<'a>,
    monitor: Monitor<'a>,
) -> Result<Vec<View<'a>>, Error> {
    let mut tasks: Vec<Task> = Vec::new();
    let scaled = &spaces[0];
    if plan_of(scaled).audit.uses_regressions {
        tasks.push(Box::new(move || Ok(vec![forest_view(scaled, anchors, monitor)?])));
    }
    for space in spaces {
        tasks.push(Box::new(move || vote_views(space, anchors, monitor)));
        if !plan_of(space).audit.uses_regressions {
            continue;
        }
        let landmarks = Arc::new(pick_landmarks(space, anchors));
        for width in HEAT_WIDTHS {
            let landmarks = landmarks.clone();
            tasks.push(Box::new(move || heat_view(space, anchors, landmarks.clone(), width)));
        }
        tasks.push(Box::new(move || {
            Ok(Vec::from_iter(ridge_view(Box::new(|rows| space.points(rows)), None, anchors)?))
        }));
    }

    let done = AtomicUsize::new(0);
    let run = |task: &Task<'_, 'a>| {
        let views = task()?;
        monitor.report("views", done.fetch_add(1, Ordering::Relaxed) + 1, tasks.len())?;
        Ok(views)
    };
    // Side by side, large views would hold too much memory.
    let views: Result<Vec<Vec<View>>, Error> = if anchors.unseen.len() < anchors.count {
        tasks.par_iter().with_max_len(1).map(run).collect()
    } else {
        tasks.iter().map(run).collect()
    };
    Ok(views?.into_iter().flatten().collect())
}

fn pick_landmarks(space: &Prepared, anchors: &Anchors) -> PickedLandmarks {
    let count = plan_of(space).audit.landmarks;
    let is_anchor = |row: usize| anchors.is_anchor[row];
    PickedLandmarks::new(anchors.set, count, &is_anchor, &|rows| space.points(rows))
}

/// Ridge regression on a heat kernel.
fn heat_view<'a>(
    space: &'a Prepared<'a>,
    anchors: &Anchors,
    landmarks: Arc<PickedLandmarks>,
    relative_width: f64,
) -> Result<Vec<View<'a>>, Error> {
    let heat = landmarks.features(relative_width * landmarks.median_distance)?;
    let mixing = heat.factor.clone();
    let similarities = move |rows: &[usize]| {
        heat.similarities(&squared_distances(
            landmarks.points.as_ref(),
            space.points(rows).as_ref(),
        ))
    };
    Ok(Vec::from_iter(ridge_view(Box::new(similarities), Some(mixing), anchors)?))
}
