//! The anchors are the rows that the regressions learn from. Their number is bounded, which keeps
//! the audit's cost linear in the rows.

use faer::Mat;
use swlda_core::internal::{places_by_unit, plan_of, unit_of};
use swlda_core::{Error, Prepared, TrainingSet};

/// For a regression, each class gives at least this many anchors, or all that it has.
const LEAST_IN_A_CLASS: usize = 20;

/// The rows, divided by what a regression must do to score them fairly.
pub(crate) struct Anchors<'a> {
    pub set: &'a TrainingSet<'a>,
    /// The rows that are scored by leaving their unit out: first the anchors, and then the other
    /// rows that share a unit with one.
    pub seen: Vec<usize>,
    /// How many of the `seen` rows are anchors.
    pub count: usize,
    /// Whether each row of the set is an anchor.
    pub is_anchor: Vec<bool>,
    /// For each unit, the rising places of its rows in `seen`.
    pub units: Vec<Vec<usize>>,
    /// All other rows, of which the regressions know nothing.
    pub unseen: Vec<usize>,
    /// About this many anchors choose each regression's ridge.
    pub ridge_rows: usize,
    /// The classes' shares of the anchors.
    pub priors: Vec<f64>,
    /// Each anchor's class indicators less the priors, one anchor in each column.
    pub targets: Mat<f64>,
}

impl<'a> Anchors<'a> {
    /// Draws the anchors from the `eligible` rows.
    pub fn new(prepared: &'a Prepared<'a>, eligible: impl Fn(usize) -> bool) -> Self {
        let set = prepared.set();
        let units = set.units();
        let plan = &plan_of(prepared).audit;
        let least = if plan.uses_regressions { LEAST_IN_A_CLASS } else { 0 };
        let mut seen = set.spread_rows(plan.anchor_rows, least, eligible);
        let count = seen.len();

        let mut is_anchor = vec![false; set.row_count()];
        let mut unit_has_anchor = vec![false; set.row_count()];
        let mut priors = vec![0.0; set.class_count()];
        for &row in &seen {
            is_anchor[row] = true;
            unit_has_anchor[unit_of(units, row)] = true;
            priors[set.classes()[row]] += 1.0 / count as f64;
        }
        if !plan.uses_regressions {
            // The anchors may miss whole classes, and all the rows vote.
            priors = prepared.class_frequencies();
        }
        let targets = Mat::from_fn(priors.len(), count, |class, at| {
            f64::from(set.classes()[seen[at]] == class) - priors[class]
        });

        let mut unseen = Vec::new();
        for row in (0..set.row_count()).filter(|&row| !is_anchor[row]) {
            if unit_has_anchor[unit_of(units, row)] {
                seen.push(row);
            } else {
                unseen.push(row);
            }
        }
        let mut places = places_by_unit(units, &seen);
        // The anchors are in the order of their drawing, and the units' numbers are not.
        places.sort_unstable_by_key(|unit| unit[0]);
        Self {
            units: places,
            set,
            seen,
            count,
            is_anchor,
            unseen,
            ridge_rows: plan.ridge_rows,
            priors,
            targets,
        }
    }

    /// The anchors' rows.
    pub fn rows(&self) -> &[usize] {
        &self.seen[..self.count]
    }

    /// Splits one of the `units` into the places of its anchors and those of its other rows.
    pub fn split_unit<'u>(&self, unit: &'u [usize]) -> (&'u [usize], &'u [usize]) {
        unit.split_at(unit.partition_point(|&place| place < self.count))
    }
}

/// Gives a table for any rows, one row in each column.
pub(crate) type RowMap<'a> = Box<dyn Fn(&[usize]) -> Mat<f64> + Send + Sync + 'a>;

/// One model's held-out estimates of the [`Anchors::targets`], one row in each column.
pub(crate) struct View<'a> {
    /// The estimates for [`Anchors::seen`].
    pub seen: Mat<f64>,
    /// Whether it is left out unless it proves its worth on the anchors.
    pub is_on_trial: bool,
    /// Makes the map that gives the estimates for any of [`Anchors::unseen`]. That may take long,
    /// and is done only for a view that has some weight.
    pub unseen: Box<dyn FnOnce() -> Result<RowMap<'a>, Error> + Send + Sync + 'a>,
}

impl<'a> View<'a> {
    /// The view of a model that gives held-out `estimates` for any rows in the same way.
    pub fn new(
        anchors: &Anchors,
        estimates: impl Fn(&[usize]) -> Mat<f64> + Send + Sync + 'a,
    ) -> Self {
        Self::of_parts(estimates(&anchors.seen), Box::new(estimates))
    }

    /// The view of a model that is ready for the unseen rows.
    pub fn of_parts(seen: Mat<f64>, unseen: RowMap<'a>) -> Self {
        Self { seen, is_on_trial: false, unseen: Box::new(|| Ok(unseen)) }
    }
}
