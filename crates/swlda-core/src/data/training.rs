//! The rows that a fit learns from, with their classes, weights and groups.

use crate::data::cache::cached;
use crate::data::copies::search::find_copies;
use crate::data::order::{drawing_order, value_changes};
use crate::data::plan::Shape;
use crate::data::units::Units;
use crate::error::Error;
use faer::MatRef;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use swlda_numeric::rows::Rows;
use swlda_numeric::vector::largest;

/// Labelled rows to learn from, borrowed from a matrix in any memory layout.
#[derive(Debug, Clone)]
pub struct TrainingSet<'a> {
    pub(crate) features: Rows<'a>,
    /// Which rows of the features are taken; all, if `None`.
    rows: Option<Arc<Vec<usize>>>,
    /// The groups that were given, numbered from 0.
    groups: Option<Arc<Vec<usize>>>,
    units: Arc<OnceLock<Option<Units>>>,
    /// An estimate of the number of rows that are no copies of each other.
    distinct: Arc<OnceLock<usize>>,
    layout: Arc<Layout>,
    /// Positive, with mean 1.
    weights: Option<Arc<Vec<f64>>>,
    /// Whether each row's label is known to be right.
    trusted: Option<Arc<Vec<bool>>>,
    /// How many of the last features share one scale.
    pub(crate) joint_features: usize,
}

#[derive(Debug)]
struct Layout {
    classes: Vec<usize>,
    members: Vec<Vec<usize>>,
    order: OnceLock<Vec<u32>>,
}

impl<'a> TrainingSet<'a> {
    /// Takes the given `rows` of `features`, or all of them. `classes` has an entry for each row
    /// taken, and uses every number from 0 to its largest.
    ///
    /// # Errors
    /// If there is no row, only one class, or the rows and classes do not fit together.
    pub fn new(
        features: MatRef<'a, f64>,
        rows: Option<Vec<usize>>,
        classes: Vec<usize>,
    ) -> Result<Self, Error> {
        Self::from_rows(features.into(), rows, classes)
    }

    /// As [`new`](Self::new), for features stored in any way.
    pub fn from_rows(
        features: Rows<'a>,
        rows: Option<Vec<usize>>,
        classes: Vec<usize>,
    ) -> Result<Self, Error> {
        let row_count = rows.as_ref().map_or(features.count(), Vec::len);
        Error::check_length("labels", classes.len(), row_count)?;
        if rows.iter().flatten().any(|&row| row >= features.count()) {
            return Err(Error::Invalid("a chosen row lies outside the matrix".into()));
        }
        let last = *classes.iter().max().ok_or(Error::NoRows)?;
        let skipped_class = || Error::Invalid("class numbers must run from 0 without a gap".into());
        if last >= classes.len() {
            return Err(skipped_class());
        }
        let set = Self::part(features, rows, classes, last + 1);
        if set.members().iter().any(Vec::is_empty) {
            return Err(skipped_class());
        }
        if set.class_count() == 1 {
            return Err(Error::OneClass);
        }
        Ok(set)
    }

    /// Rows that may lack some of the classes. They can be judged by a model, but not fitted.
    pub(crate) fn part(
        features: Rows<'a>,
        rows: Option<Vec<usize>>,
        classes: Vec<usize>,
        class_count: usize,
    ) -> Self {
        let mut members = vec![Vec::new(); class_count];
        for (row, &class) in classes.iter().enumerate() {
            members[class].push(row);
        }
        Self {
            features,
            rows: rows.map(Arc::new),
            groups: None,
            units: Arc::default(),
            distinct: Arc::default(),
            layout: Arc::new(Layout { classes, members, order: OnceLock::new() }),
            weights: None,
            trusted: None,
            joint_features: 0,
        }
    }

    /// The same rows with these weights, of which only the ratios matter.
    ///
    /// # Errors
    /// Unless there is one finite, positive weight for each row.
    pub fn weighted(&self, mut weights: Vec<f64>) -> Result<Self, Error> {
        Error::check_length("weights", weights.len(), self.row_count())?;
        if let Some(row) = weights.iter().position(|weight| !(weight.is_finite() && *weight > 0.0))
        {
            return Err(Error::BadWeight { row: self.source_row(row), value: weights[row] });
        }
        let top = largest(weights.iter().copied());
        let mean = weights.iter().map(|weight| weight / top).sum::<f64>() / weights.len() as f64;
        // The floor keeps products of weights from underflowing to zero.
        for weight in &mut weights {
            *weight = (*weight / top / mean).max(1e-100);
        }
        Ok(Self { weights: Some(Arc::new(weights)), ..self.clone() })
    }

    /// The same rows in groups, such as subjects, that are held out whole.
    ///
    /// # Errors
    /// Unless there is one group number for each row.
    pub fn grouped(&self, groups: &[usize]) -> Result<Self, Error> {
        Error::check_length("groups", groups.len(), self.row_count())?;
        let mut numbers = HashMap::new();
        let renumber = |group| {
            let next = numbers.len();
            *numbers.entry(group).or_insert(next)
        };
        Ok(Self {
            groups: Some(Arc::new(groups.iter().map(renumber).collect())),
            units: Arc::default(),
            ..self.clone()
        })
    }

    /// The same rows, of which these have labels that `adaptive` must not doubt.
    ///
    /// # Errors
    /// Unless there is one entry for each row.
    pub fn trusting(&self, trusted: Vec<bool>) -> Result<Self, Error> {
        Error::check_length("marks of trust", trusted.len(), self.row_count())?;
        Ok(Self { trusted: Some(Arc::new(trusted)), ..self.clone() })
    }

    /// The same rows, of which the last `count` features are coordinates in one space, as those of
    /// a text are. Scaling divides them all by their largest spread, which keeps their proportions.
    pub fn with_joint_features(&self, count: usize) -> Self {
        Self { joint_features: count.min(self.features.width()), ..self.clone() }
    }

    /// Gives the joint features one scale, except those whose scale is 0.
    #[doc(hidden)]
    pub fn share_scale(&self, scales: &mut [f64]) {
        let joint = &mut scales[self.features.width() - self.joint_features..];
        let shared = largest(joint.iter().copied());
        joint.iter_mut().filter(|scale| **scale > 0.0).for_each(|scale| *scale = shared);
    }

    pub(crate) fn is_trusted(&self, row: usize) -> bool {
        self.trusted.as_ref().is_some_and(|trusted| trusted[row])
    }

    /// The matrix of features, and its row for each row of the set.
    #[doc(hidden)]
    pub fn features_and_rows(&self) -> (Rows<'a>, Vec<usize>) {
        (self.features, (0..self.row_count()).map(|row| self.source_row(row)).collect())
    }

    /// The same classes, weights and units, with other features: one row for each of this set's.
    pub fn with_features<'b>(&self, features: Rows<'b>) -> TrainingSet<'b> {
        // Copies and the drawing order go by the rows as given, so they are settled now.
        let _ = self.drawing_order();
        let units = self.units().cloned();
        TrainingSet {
            features,
            rows: None,
            groups: self.groups.clone(),
            units: Arc::new(units.into()),
            distinct: Arc::default(),
            layout: self.layout.clone(),
            weights: self.weights.clone(),
            trusted: self.trusted.clone(),
            joint_features: 0,
        }
    }

    /// As [`with_features`](Self::with_features), for transforms of the same features.
    #[doc(hidden)]
    pub fn with_transformed<'b>(&self, features: Rows<'b>) -> TrainingSet<'b> {
        self.with_features(features).with_joint_features(self.joint_features)
    }

    /// Some of the rows, which must include one of each class. They keep their weights and units.
    pub(crate) fn subset(&self, rows: &[usize]) -> Result<Self, Error> {
        let sources = rows.iter().map(|&row| self.source_row(row)).collect();
        let classes = rows.iter().map(|&row| self.classes()[row]).collect();
        let weights = rows.iter().map(|&row| self.weight(row)).collect();
        let set = Self::from_rows(self.features, Some(sources), classes)?.weighted(weights)?;
        let set = set.trusting(rows.iter().map(|&row| self.is_trusted(row)).collect())?;
        let set = set.with_joint_features(self.joint_features);
        let Some(units) = self.units() else { return Ok(set) };
        let groups: Vec<usize> = rows.iter().map(|&row| units.numbers[row] as usize).collect();
        set.grouped(&groups)
    }

    /// A stratified sample of about `wanted` of the `eligible` rows, one class after another. Each
    /// class gives at least `least` rows, or all that it has. The order of the table has no say in
    /// which rows are taken.
    pub fn spread_rows(
        &self,
        wanted: usize,
        least: usize,
        eligible: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let is_eligible: Vec<bool> = (0..self.row_count()).map(eligible).collect();
        let sizes = self.class_totals(|row| f64::from(is_eligible[row]));
        let available = (sizes.iter().sum::<f64>() as usize).max(1);
        let wanted = wanted.min(available);
        let mut passed = 0;
        let mut total = 0;
        let mut free_places = Vec::new();
        for size in sizes.into_iter().map(|size| size as usize) {
            let due = (passed + size) * wanted / available - passed * wanted / available;
            let count = due.max(least).min(size);
            free_places.push(total..total + count);
            total += count;
            passed += size;
        }

        let mut taken = vec![0; total];
        let drawn = self.drawing_order().filter(|&row| is_eligible[row]);
        let placed = drawn.filter_map(|row| Some((free_places[self.classes()[row]].next()?, row)));
        for (place, row) in placed.take(total) {
            taken[place] = row;
        }
        taken
    }

    /// All the rows, in the order in which samples draw them.
    #[doc(hidden)]
    pub fn drawing_order(&self) -> impl Iterator<Item = usize> + Clone {
        let find = || drawing_order(self.features, self.classes(), &|row| self.source_row(row));
        cached(&self.layout.order, find).iter().map(|&row| row as usize)
    }

    /// For each feature, about how often two rows differ in it.
    #[doc(hidden)]
    pub fn value_changes(&self) -> Vec<f64> {
        const ROWS: usize = 512;
        value_changes(
            self.features,
            self.drawing_order().take(ROWS).map(|row| self.source_row(row)),
        )
    }

    /// The rows that are held out together: groups and copies. It is `None` if every row stands
    /// alone.
    #[doc(hidden)]
    pub fn units(&self) -> Option<&Units> {
        let find = || {
            let groups = self.groups.as_deref().map(Vec::as_slice);
            Units::new(self.classes(), groups, self.copies_among_first(self.row_count()))
        };
        cached(&self.units, find).as_ref()
    }

    /// The sets of copies among the first `count` rows that are drawn, each in the order drawn.
    fn copies_among_first(&self, count: usize) -> Vec<Vec<usize>> {
        let rows: Vec<usize> = self.drawing_order().take(count).collect();
        let classes: Vec<usize> = rows.iter().map(|&row| self.classes()[row]).collect();
        let mut sets = find_copies(self.features, &classes, &|at| self.source_row(rows[at]));
        sets.iter_mut().flatten().for_each(|at| *at = rows[*at]);
        sets
    }

    /// Whether at most about `limit` rows are no copies of each other. A sample tells, by Chao's
    /// (1984) estimate from the rows that it holds once and twice.
    pub(crate) fn has_distinct_rows_up_to(&self, limit: usize) -> bool {
        /// At the limit, the sample holds about so many pairs of copies.
        const PAIRS: usize = 20;
        let estimate = || {
            let size = (2 * PAIRS * limit).isqrt().min(self.row_count());
            let sets = self.copies_among_first(size);
            let once = size - sets.iter().map(Vec::len).sum::<usize>();
            let twice = sets.iter().filter(|set| set.len() == 2).count();
            sets.len() + once + once * once / (2 * twice + 2)
        };
        self.row_count() <= limit || limit > 0 && *cached(&self.distinct, estimate) <= limit
    }

    /// N, the number of rows.
    pub fn row_count(&self) -> usize {
        self.layout.classes.len()
    }

    /// C, the number of classes.
    pub fn class_count(&self) -> usize {
        self.layout.members.len()
    }

    /// Each row's class.
    pub fn classes(&self) -> &[usize] {
        &self.layout.classes
    }

    /// The rows of each class, in order.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.layout.members
    }

    /// A row's weight. The mean weight is 1.
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Where a training row lies in the matrix.
    pub fn source_row(&self, row: usize) -> usize {
        self.rows.as_ref().map_or(row, |rows| rows[row])
    }

    /// The size of the set, once it is prepared with so many varying features and coordinates.
    pub(crate) fn shape(&self, features: usize, dimension: usize) -> Shape {
        Shape {
            rows: self.row_count(),
            features,
            dimension,
            classes: self.class_count(),
            largest_class: self.members().iter().map(Vec::len).max().unwrap_or(0),
            has_groups: self.groups.is_some(),
        }
    }

    /// Each class's total of a value given for each row.
    pub(crate) fn class_totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.class_count()];
        for (row, &class) in self.classes().iter().enumerate() {
            totals[class] += value(row);
        }
        totals
    }

    /// A row as it was given: borrowed if it can be, otherwise written into `spare`.
    #[inline(always)]
    pub fn raw_row<'s>(&'s self, row: usize, spare: &'s mut Vec<f64>) -> &'s [f64] {
        self.features.row(self.source_row(row), spare)
    }
}
