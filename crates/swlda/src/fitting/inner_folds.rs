//! The folds in which a selection of features is made again, to judge it on rows it has not seen.

use crate::fitting::subset::{FilledFeatures, Subset};
use crate::input::folds::assign_groups;
use swlda_core::internal::places_by_unit;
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
    table: &FilledFeatures,
    monitor: Monitor,
) -> Result<Vec<InnerFold<'a>>, Error> {
    let prepared =
        Prepared::new(subset.training_set(table.rows())?, true, Space::Features, monitor)?;
    let units = units_in_order(&prepared);
    let count = INNER_FOLDS.min(units.len());
    let assignment = assign_groups(subset.data, &units, count);

    let mut folds = Vec::new();
    for fold in 0..count {
        let trains = |row: usize| assignment[row].is_some_and(|own| own != fold);
        let training = Subset::new(subset.data, trains);
        let set = training.training_set(table.rows());
        let ranking = match set.and_then(|set| strongest_features(&set, monitor)) {
            Err(Error::NoRows | Error::OneClass | Error::NoVaryingFeature) => continue,
            ranked => ranked?.0,
        };
        let number = |class: &usize| subset.classes.partition_point(|other| other < class);
        let classes = training.classes.iter().map(number).collect();
        let held_out = subset.rows().enumerate().filter(|&(_, row)| !trains(row));
        let describe =
            |(place, row)| HeldOutRow { row, place, class: prepared.set().classes()[place] };
        folds.push(InnerFold {
            held_out: held_out.map(describe).collect(),
            training,
            classes,
            ranking,
        });
    }
    Ok(folds)
}

/// The `count` first features of a ranking, in the order of the data.
pub(crate) fn leading_features(ranking: &[usize], count: usize) -> Vec<usize> {
    let mut features = ranking[..count.min(ranking.len())].to_vec();
    features.sort_unstable();
    features
}

/// The data's rows of each unit. Larger units come first, and then those nearer the centre, so
/// that the folds depend on the rows' values and not on their order.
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
