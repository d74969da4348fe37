//! The folds in which a selection of features is made again, to judge it on rows it has not seen.

use crate::fitting::subset::Subset;
use crate::fitting::table::Table;
use crate::input::folds::{Folds, assign_groups};
use crate::input::method::Method;
use swlda_core::internal::{places_by_unit, unit_of};
use swlda_core::{Error, Monitor, Prepared, Space};
use swlda_numeric::vector::dot;
use swlda_stats::strongest_features;

const INNER_FOLDS: usize = 5;

/// One split of a subset of the data.
pub(crate) struct InnerFold<'a> {
    pub training: Subset<'a>,
    /// The classes of the training rows, as the subset numbers them.
    pub classes: Vec<usize>,
    pub held_out: Vec<HeldOutRow>,
    /// The features that vary among the training rows, the strongest first.
    pub ranking: Vec<usize>,
}

/// A row that a fold holds out.
pub(crate) struct HeldOutRow {
    /// Its number in the data.
    pub row: usize,
    /// Its place among the rows of the subset.
    pub place: usize,
    /// Its class, as the subset numbers them.
    pub class: usize,
}

/// Folds that keep groups and copies whole. A fold that leaves nothing to learn is dropped.
pub(crate) fn inner_folds<'a>(
    subset: &Subset<'a>,
    table: &Table,
    method: Method,
    monitor: Monitor,
) -> Result<Vec<InnerFold<'a>>, Error> {
    let prepared =
        Prepared::new(subset.training_set(table.rows())?, true, Space::Features, monitor)?;
    let set = prepared.set();
    let count = INNER_FOLDS.min(set.units().map_or(set.row_count(), |units| units.members.len()));
    if count < 2 {
        return Ok(Vec::new());
    }
    let assignment = assign_rows(subset, &prepared, count, method)?;

    let mut folds = Vec::new();
    for fold in 0..count {
        let trains = |row: usize| assignment[row].is_some_and(|own| own != fold);
        let training = Subset::new(subset.data, trains);
        let own_set = training.training_set(table.rows());
        let ranking = match own_set.and_then(|set| strongest_features(&set, monitor)) {
            Err(Error::OneClass | Error::NoVaryingFeature) => continue,
            ranked => ranked?.0,
        };
        let number = |class: &usize| subset.classes.partition_point(|other| other < class);
        let classes = training.classes.iter().map(number).collect();
        let held_out = subset.rows().enumerate().filter(|&(_, row)| !trains(row));
        let describe = |(place, row)| HeldOutRow { row, place, class: set.classes()[place] };
        folds.push(InnerFold {
            held_out: held_out.map(describe).collect(),
            training,
            classes,
            ranking,
        });
    }
    Ok(folds)
}

/// The fold of each of the data's rows, or `None` for a row outside the subset.
///
/// For the adaptive methods the folds follow from the rows' values, so that the order of the rows
/// has no say. The results of the other methods must stay as released, with folds dealt at random.
fn assign_rows(
    subset: &Subset,
    prepared: &Prepared,
    count: usize,
    method: Method,
) -> Result<Vec<Option<usize>>, Error> {
    let mut is_taken = vec![0.0; subset.data.classes().len()];
    let mut units = vec![0; is_taken.len()];
    for (place, row) in subset.rows().enumerate() {
        is_taken[row] = 1.0;
        units[row] = unit_of(prepared.set().units(), place);
    }
    let taken = subset.data.clone().with_weights(is_taken)?;
    if method.is_adaptive() {
        return Ok(assign_groups(&taken, &units_in_order(prepared), count));
    }
    Ok(Folds::grouped(&taken, &units, count, Some(0))?.assignment().to_vec())
}

/// The `count` first features of a ranking, in the order of the data.
pub(crate) fn leading_features(ranking: &[usize], count: usize) -> Vec<usize> {
    let mut features = ranking[..count.min(ranking.len())].to_vec();
    features.sort_unstable();
    features
}

/// The data's rows of each unit. Larger units come first, and then those nearer the centre.
fn units_in_order(prepared: &Prepared) -> Vec<Vec<usize>> {
    let set = prepared.set();
    let mut point = vec![0.0; prepared.dimension()];
    let mut spare = Vec::new();
    let mut units = Vec::new();
    for places in places_by_unit(set.units(), &(0..set.row_count()).collect::<Vec<_>>()) {
        let mut squared_length = 0.0;
        for &place in &places {
            prepared.fill_point(place, &mut spare, &mut point);
            squared_length += dot(&point, &point);
        }
        let rows: Vec<usize> = places.iter().map(|&place| set.source_row(place)).collect();
        units.push((rows, squared_length));
    }
    units.sort_by(|a, b| b.0.len().cmp(&a.0.len()).then(a.1.total_cmp(&b.1)));
    units.into_iter().map(|(rows, _)| rows).collect()
}
