//! The labels of each row's neighbours, on a graph across the classes.

use crate::views::anchors::{Anchors, RowMap, View};
use faer::Mat;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};
use swlda_core::internal::plan_of;
use swlda_core::{Error, Monitor, Prepared};
use swlda_graph::internal::nearest_neighbors_by;
use swlda_numeric::dense::{leading_eigenpairs, outer, product_with};
use swlda_numeric::passes::BLOCK_ROWS;
use swlda_numeric::vector::{add_scaled, dot};

/// Each of these numbers of neighbours gives one view.
const VOTERS: [usize; 2] = [5, 20];

/// For each row, the nearest rows outside its unit, if they were sought.
type Neighbors = Vec<Vec<u32>>;

/// The shares of the classes among each row's nearest rows outside its own unit.
pub(crate) fn vote_views<'a>(
    space: &'a Prepared<'a>,
    anchors: &'a Anchors<'a>,
    monitor: Monitor<'a>,
) -> Result<Vec<View<'a>>, Error> {
    let search =
        move |rows: Vec<usize>| find_neighbors(space, anchors, rows, monitor).map(Arc::new);
    let of_all = Arc::new(OnceLock::new());
    let search_all =
        move || of_all.get_or_init(|| search((0..anchors.set.row_count()).collect())).clone();
    let is_on_trial = plan_of(space).audit.tests_votes;
    let of_seen = if is_on_trial { search(anchors.seen.clone())? } else { search_all()? };
    let view = |voters: usize| {
        let search_all = search_all.clone();
        let unseen = move || -> Result<RowMap, Error> {
            let neighbors = search_all()?;
            Ok(Box::new(move |rows| count_votes(anchors, &neighbors, voters, rows)))
        };
        View {
            seen: count_votes(anchors, &of_seen, voters, &anchors.seen),
            is_on_trial,
            unseen: Box::new(unseen),
        }
    };
    Ok(VOTERS.map(view).into())
}

fn find_neighbors(
    space: &Prepared,
    anchors: &Anchors,
    rows: Vec<usize>,
    monitor: Monitor,
) -> Result<Neighbors, Error> {
    let set = anchors.set;
    let plan = &plan_of(space).audit;
    let projected = plan.neighbor_axes.map(|axes| along_axes(space, anchors, axes)).transpose()?;
    let width =
        projected.as_ref().map_or(space.dimension(), |values| values.len() / set.row_count());
    // Places in the search break ties and guide its shortcuts, so they must not be the table's.
    let drawn: Vec<usize> = set.drawing_order().collect();
    let fill = |place: usize, out: &mut [f64]| {
        let row = drawn[place];
        match &projected {
            Some(values) => out.copy_from_slice(&values[row * width..][..width]),
            None => space.fill_point(row, &mut Vec::new(), out),
        }
        let length = if plan.neighbors_by_angle { dot(out, out).sqrt() } else { 0.0 };
        if length > 0.0 {
            for value in out {
                *value /= length;
            }
        }
    };
    let mut is_wanted = vec![false; drawn.len()];
    rows.iter().for_each(|&row| is_wanted[row] = true);
    let places: Vec<usize> = (0..drawn.len()).filter(|&place| is_wanted[drawn[place]]).collect();
    let units: Option<Vec<u32>> =
        set.units().map(|units| drawn.iter().map(|&row| units.numbers[row]).collect());
    let shape = (set.row_count(), width);
    let (units, approximate) = (units.as_deref(), plan.approximates_neighbors);
    let found =
        nearest_neighbors_by(shape, &fill, &places, VOTERS[1], units, approximate, monitor)?;
    let mut lists = vec![Vec::new(); drawn.len()];
    for (place, mut list) in places.into_iter().zip(found) {
        list.iter_mut().for_each(|other| *other = drawn[*other as usize] as u32);
        lists[drawn[place]] = list;
    }
    Ok(lists)
}

/// For each of `rows`, the classes' shares of its first `voters` neighbours, less the priors.
fn count_votes(
    anchors: &Anchors,
    neighbors: &Neighbors,
    voters: usize,
    rows: &[usize],
) -> Mat<f64> {
    let mut table = Mat::zeros(anchors.set.class_count(), rows.len());
    for (at, &row) in rows.iter().enumerate() {
        let list = &neighbors[row];
        let nearest = &list[..voters.min(list.len())];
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

/// The coordinates along so many principal axes, for one row after another.
fn along_axes(space: &Prepared, anchors: &Anchors, axis_count: usize) -> Result<Vec<f64>, Error> {
    let count = anchors.set.row_count();
    let (_, axes) = leading_eigenpairs(outer(space.points(anchors.rows()).as_ref()), axis_count)?;
    let width = axes.ncols();
    let mut values = vec![0.0; count * width];
    values.par_chunks_mut(BLOCK_ROWS * width).enumerate().for_each(|(number, out)| {
        let first = number * BLOCK_ROWS;
        let rows: Vec<usize> = (first..first + out.len() / width).collect();
        let points = product_with(axes.transpose(), space.points(&rows).as_ref(), faer::Par::Seq);
        for (at, out) in out.chunks_exact_mut(width).enumerate() {
            out.copy_from_slice(points.col_as_slice(at));
        }
    });
    Ok(values)
}
