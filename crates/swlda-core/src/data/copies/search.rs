//! Gathers equal rows, then near ones, and keeps them if chance does not explain them.

use crate::data::copies::chance::{coinciding_share, crowded_share};
use crate::data::copies::sketch::{MOST_STRETCH, Sketch};
use crate::data::order::Source;
use rayon::prelude::*;
use std::cmp::Ordering;
use swlda_numeric::rows::Rows;
use swlda_saliency::graph::internal::PointTree;

/// The distances within which rows may be near copies, as shares of the usual distance between two
/// rows of a class. The first that suits the table is used.
const RADII: [f64; 6] = [5e-2, 2e-2, 2e-3, 2e-4, 2e-5, 2e-6];
/// Copies stand apart: few other rows lie within this many radii. Chance would put nearly ten
/// times as many there as within one radius, or more.
const MOAT: f64 = 10.0;
/// The moat ends at this share of the usual distance, beyond which real rows have neighbours.
const WIDEST_MOAT: f64 = 0.2;
/// Rows are copies only if they are this many times as common as chance would make them.
const EXCESS: f64 = 5.0;

/// Rows that are alike. Each list starts with the row that stands for it.
type Sets = Vec<Vec<usize>>;

/// The sets of two or more rows that are copies, each in rising order. The rows are those that
/// `source` picks from `features`, one for each of `classes`.
///
/// There are none if the features are so coarse that rows would coincide anyway. Equal rows are
/// then separate observations.
pub fn find_copies(features: Rows, classes: &[usize], source: Source) -> Vec<Vec<usize>> {
    let sketch = Sketch::new(features, classes.len(), source);
    let equal = equal_rows(&sketch);
    let near = near_rows(&sketch, &equal, classes);
    let (mut sets, radius) = near.unwrap_or((equal, 0.0));

    let firsts = first_rows(&sets);
    sets.retain(|set| set.len() > 1);
    let copied_share = sets.len() as f64 / firsts.len() as f64;
    if sets.is_empty() || copied_share < EXCESS * coinciding_share(&sketch, &firsts, radius) {
        return Vec::new();
    }
    for set in &mut sets {
        set.sort_unstable();
    }
    sets.sort_unstable();
    sets
}

fn first_rows(sets: &Sets) -> Vec<usize> {
    sets.iter().map(|set| set[0]).collect()
}

/// Sorts all rows into sets of equal ones. The order of the sets owes nothing to that of the rows.
fn equal_rows(sketch: &Sketch) -> Sets {
    let points = &sketch.points;
    // The first coordinate nearly always decides, and is carried along so that it is at hand.
    let mut keyed: Vec<(f64, usize)> = points.iter().map(|point| point[0]).zip(0..).collect();
    keyed.par_sort_by(|a, b| {
        let order =
            if a.0 == b.0 { points[a.1].partial_cmp(&points[b.1]) } else { a.0.partial_cmp(&b.0) };
        order.unwrap_or(Ordering::Equal)
    });
    let order: Vec<usize> = keyed.into_iter().map(|(_, row)| row).collect();
    let sets = order.chunk_by(|&a, &b| points[a] == points[b] && sketch.are_equal(a, b));
    sets.map(<[usize]>::to_vec).collect()
}

/// Joins the `equal` sets that lie near each other, at the widest radius at which they stand apart
/// from the rest. Gives all the sets and that radius, or `None` if there is no such radius.
fn near_rows(sketch: &Sketch, equal: &Sets, classes: &[usize]) -> Option<(Sets, f64)> {
    let firsts = first_rows(equal);
    let usual_distance = sketch.usual_distance(&firsts, classes);
    let mut class_sizes = vec![0; classes.iter().max()? + 1];
    for &row in &firsts {
        class_sizes[classes[row]] += 1;
    }
    // Most of a class in one place is a tight class, such as the readings of an idle sensor.
    let is_tight_class = |places: &Vec<usize>| {
        let class = classes[firsts[places[0]]];
        let own = places.iter().filter(|&&at| classes[firsts[at]] == class).count();
        own > 2.max(class_sizes[class] / 2)
    };
    let tree = PointTree::new(firsts.iter().map(|&row| sketch.points[row]).collect())?;
    // Most rows have nothing near them, which can be seen side by side. They can join no set.
    let has_company =
        |at: &usize| tree.within(*at, MOST_STRETCH * RADII[0] * usual_distance).len() > 1;
    let mut candidates: Vec<usize> =
        (0..equal.len()).into_par_iter().with_min_len(256).filter(has_company).collect();
    for radius in RADII.map(|share| share * usual_distance) {
        let mut joined = join_within(sketch, &firsts, &tree, &candidates, radius);
        joined.retain(|places| !is_tight_class(places));
        if joined.is_empty() {
            return None;
        }
        candidates = joined.concat();
        let joined_share = candidates.len() as f64 / equal.len() as f64;
        let reach = (MOAT * radius).min(WIDEST_MOAT * usual_distance);
        if joined_share > EXCESS * crowded_share(sketch, &firsts, radius, reach) {
            let mut sets = equal.clone();
            for places in joined {
                sets[places[0]] = places.iter().flat_map(|&at| &equal[at]).copied().collect();
                for &at in &places[1..] {
                    sets[at].clear();
                }
            }
            sets.retain(|set| !set.is_empty());
            return Some((sets, radius));
        }
    }
    None
}

/// Each of the `candidates` in turn takes the free rows within `radius` of it. Gives the sets of
/// two or more that arise. They and the candidates are places in `rows`, which `tree` holds.
fn join_within(
    sketch: &Sketch,
    rows: &[usize],
    tree: &PointTree,
    candidates: &[usize],
    radius: f64,
) -> Sets {
    let mut is_free = vec![true; rows.len()];
    let mut sets = Vec::new();
    for &first in candidates {
        if !std::mem::take(&mut is_free[first]) {
            continue;
        }
        let mut set = tree.within(first, MOST_STRETCH * radius);
        set.retain(|&other| is_free[other] && sketch.are_near(rows[first], rows[other], radius));
        if !set.is_empty() {
            for &other in &set {
                is_free[other] = false;
            }
            set.insert(0, first);
            sets.push(set);
        }
    }
    sets
}
