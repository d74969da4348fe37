//! The labels of each row's neighbours, on a graph across the classes.

use crate::anchors::{Anchors, View};
use faer::Mat;
use rayon::prelude::*;
use std::sync::Arc;
use swlda_core::{Error, Monitor, Prepared};
use swlda_graph::nearest_neighbors;
use swlda_numeric::dense::{leading_eigenpairs, outer, product_with};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

const VOTERS: [usize; 2] = [5, 20];
/// With more features, lengths say little and the angle between rows is their distance.
const COSINE_FEATURES: usize = 50;
/// A table with more values is searched along this many principal axes.
const SEARCHED_VALUES: usize = 1 << 23;
const SEARCHED_AXES: usize = 64;

pub(crate) fn vote_views<'a>(
    space: &Prepared,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<Vec<View<'a>>, Error> {
    let (set, points) = (anchors.set, search_points(space, anchors)?);
    let width = points.len() / set.row_count();
    let fill = |row: usize, out: &mut [f64]| {
        out.copy_from_slice(&points[row * width..][..width]);
        let length = dot(out, out).sqrt();
        if space.feature_count() > COSINE_FEATURES && length > 0.0 {
            out.iter_mut().for_each(|value| *value /= length);
        }
    };
    let lists = Arc::new(nearest_neighbors(
        (set.row_count(), width),
        &fill,
        VOTERS[1],
        set.units().map(|units| &units.numbers[..]),
        monitor,
    )?);
    let view = |voters: usize| {
        let lists = lists.clone();
        let tally = move |rows: &[usize]| {
            let mut votes = Mat::zeros(set.class_count(), rows.len());
            for (at, &row) in rows.iter().enumerate().filter(|&(_, &row)| !lists[row].is_empty()) {
                let (nearest, votes) =
                    (&lists[row][..voters.min(lists[row].len())], votes.col_as_slice_mut(at));
                add_scaled(votes, -1.0, &anchors.priors);
                nearest.iter().for_each(|&other| {
                    votes[set.classes()[other as usize]] += 1.0 / nearest.len() as f64
                });
            }
            votes
        };
        View { near: tally(&anchors.near), far: Box::new(tally) }
    };
    Ok(VOTERS.map(view).into())
}

/// Every row, one after another.
fn search_points(space: &Prepared, anchors: &Anchors) -> Result<Vec<f64>, Error> {
    let (count, dimension) = (anchors.set.row_count(), space.dimension());
    let reduces = count * dimension > SEARCHED_VALUES && dimension > SEARCHED_AXES;
    let axes = reduces
        .then(|| {
            leading_eigenpairs(
                outer(space.points(&anchors.near[..anchors.count]).as_ref()),
                SEARCHED_AXES,
            )
        })
        .transpose()?;
    let width = if reduces { SEARCHED_AXES } else { dimension };
    let mut values = vec![0.0; count * width];
    values.par_chunks_mut(BLOCK_ROWS * width).enumerate().for_each(|(number, out)| {
        let mut points = space
            .points(&(0..out.len() / width).map(|at| number * BLOCK_ROWS + at).collect::<Vec<_>>());
        if let Some((_, axes)) = &axes {
            points = product_with(axes.transpose(), points.as_ref(), faer::Par::Seq);
        }
        out.chunks_exact_mut(width)
            .enumerate()
            .for_each(|(at, out)| out.copy_from_slice(points.col_as_slice(at)));
    });
    Ok(values)
}
