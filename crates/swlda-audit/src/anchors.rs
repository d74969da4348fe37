//! The rows that the regressions learn from. Their number is bounded, which keeps the cost linear.

use faer::Mat;
use swlda_core::internal::{places_by_unit, unit_of};
use swlda_core::{Prepared, TrainingSet};

pub(crate) const MOST_ANCHORS: usize = 12_000;
const ANCHOR_VALUES: usize = 1 << 23;

pub(crate) struct Anchors<'a> {
    pub set: &'a TrainingSet<'a>,
    /// The anchors, and then the rows that share a unit with one. All must be held out to be scored.
    pub near: Vec<usize>,
    /// How many are anchors.
    pub count: usize,
    /// Places in `near`, rising, for each unit.
    pub units: Vec<Vec<usize>>,
    /// All other rows.
    pub far: Vec<usize>,
    /// The classes' shares of the anchors.
    pub priors: Vec<f64>,
    /// Each anchor's class indicators less the priors, in its column.
    pub targets: Mat<f64>,
}

impl<'a> Anchors<'a> {
    pub fn new(prepared: &'a Prepared<'a>, is_sound: impl Fn(usize) -> bool) -> Self {
        let (set, units) = (prepared.set(), prepared.set().units());
        let mut near = set.spread_rows(
            (ANCHOR_VALUES / prepared.dimension()).clamp(MOST_ANCHORS / 3, MOST_ANCHORS),
            20,
            is_sound,
        );
        let (count, unit) = (near.len(), |row: usize| unit_of(units, row));
        let (mut is_anchor, mut has_anchor, mut priors) = (
            vec![false; set.row_count()],
            vec![false; set.row_count()],
            vec![0.0; set.class_count()],
        );
        for &row in &near {
            (is_anchor[row], has_anchor[unit(row)]) = (true, true);
            priors[set.classes()[row]] += 1.0 / count as f64;
        }
        let targets = Mat::from_fn(priors.len(), count, |class, at| {
            f64::from(set.classes()[near[at]] == class) - priors[class]
        });
        let (mates, far): (Vec<usize>, Vec<usize>) = (0..set.row_count())
            .filter(|&row| !is_anchor[row])
            .partition(|&row| has_anchor[unit(row)]);
        near.extend(mates);
        Self { units: places_by_unit(units, &near), set, near, count, far, priors, targets }
    }
}

/// Rows' features, one row in each column.
pub(crate) type Features<'a> = Box<dyn Fn(&[usize]) -> Mat<f64> + Send + Sync + 'a>;

/// Class scores less the priors, one row in each column.
pub(crate) struct View<'a> {
    /// Of [`Anchors::near`].
    pub near: Mat<f64>,
    /// Of any far rows.
    pub far: Features<'a>,
}
