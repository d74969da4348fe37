//! The labels of each row's neighbours, on a graph across the classes.

use crate::views::anchors::{Anchors, View};
use faer::Mat;
use rayon::prelude::*;
use std::sync::Arc;
use swlda_core::internal::plan_of;
use swlda_core::{Error, Monitor, Prepared};
use swlda_graph::internal::nearest_neighbors_by;
use swlda_numeric::dense::{leading_eigenpairs, outer, product_with};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

/// Each of these numbers of neighbours gives one view.
const VOTERS: [usize; 2] = [5, 20];

/// The shares of the classes among each row's nearest rows outside its own unit.
pub(crate) fn vote_views<'a>(
    space: &Prepared,
    anchors: &'a Anchors<'a>,
    monitor: Monitor,
) -> Result<Vec<View<'a>>, Error> {
    let set = anchors.set;
    let plan = &plan_of(space).audit;
    let points = search_points(space, anchors)?;
    let width = points.len() / set.row_count();
    let fill = |row: usize, out: &mut [f64]| {
        out.copy_from_slice(&points[row * width..][..width]);
        let length = dot(out, out).sqrt();
        if plan.neighbors_by_angle && length > 0.0 {
            for value in out {
                *value /= length;
            }
        }
    };
    let shape = (set.row_count(), width);
    let units = set.units().map(|units| &units.numbers[..]);
    let approximate = plan.approximates_neighbors;
    let neighbors = nearest_neighbors_by(shape, &fill, VOTERS[1], units, approximate, monitor)?;
    let neighbors = Arc::new(neighbors);
    let view = |voters: usize| {
        let neighbors = neighbors.clone();
        View::new(anchors, move |rows| count_votes(anchors, &neighbors, voters, rows))
    };
    Ok(VOTERS.map(view).into())
}

/// For each of `rows`, the classes' shares of its first `voters` neighbours, less the priors.
fn count_votes(
    anchors: &Anchors,
    neighbors: &[Vec<u32>],
    voters: usize,
    rows: &[usize],
) -> Mat<f64> {
    let mut table = Mat::zeros(anchors.set.class_count(), rows.len());
    for (at, &row) in rows.iter().enumerate() {
        let nearest = &neighbors[row][..voters.min(neighbors[row].len())];
        if nearest.is_empty() {
            continue;
        }
        let votes = table.col_as_slice_mut(at);
        add_scaled(votes, -1.0, &anchors.priors);
        for &other in nearest {
            votes[anchors.set.classes()[other as usize]] += 1.0 / nearest.len() as f64;
        }
    }
    table
}

/// The coordinates in which neighbours are sought, for one row after another.
fn search_points(space: &Prepared, anchors: &Anchors) -> Result<Vec<f64>, Error> {
    let count = anchors.set.row_count();
    let dimension = space.dimension();
    let axes = if let Some(axis_count) = plan_of(space).audit.neighbor_axes {
        let scatter = outer(space.points(anchors.rows()).as_ref());
        Some(leading_eigenpairs(scatter, axis_count)?.1)
    } else {
        None
    };
    let width = axes.as_ref().map_or(dimension, Mat::ncols);
    let mut values = vec![0.0; count * width];
    values.par_chunks_mut(BLOCK_ROWS * width).enumerate().for_each(|(number, out)| {
        let first = number * BLOCK_ROWS;
        let rows: Vec<usize> = (first..first + out.len() / width).collect();
        let mut points = space.points(&rows);
        if let Some(axes) = &axes {
            points = product_with(axes.transpose(), points.as_ref(), faer::Par::Seq);
        }
        for (at, out) in out.chunks_exact_mut(width).enumerate() {
            out.copy_from_slice(points.col_as_slice(at));
        }
    });
    Ok(values)
}
