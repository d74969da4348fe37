//! The same table, written down in another way.

use crate::support::{Table, assert_close, column, normal};
use faer::{Mat, MatRef};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// A change to a table that leaves its meaning alone.
#[derive(Debug, Clone, Copy)]
pub enum Change {
    /// The rows are shuffled.
    RowOrder,
    /// The classes get names that sort in another order.
    ClassNames,
    /// All features get one new unit, and each gets a new origin.
    CommonUnit,
    /// Each feature gets a unit and an origin of its own. A method that may leave the features
    /// unscaled is right to notice this.
    SeparateUnits,
}

/// A changed table, and the way back from its results to those of the original.
pub struct Restated {
    pub table: Table,
    /// What each feature was multiplied by, after its offset was added.
    pub factors: Vec<f64>,
    offsets: Vec<f64>,
    /// The new place of each original row.
    places: Vec<usize>,
    /// The new number of each original class.
    classes: Vec<usize>,
}

impl Restated {
    pub fn new(original: &Table, change: Change, seed: u64) -> Self {
        let width = original.rows.ncols();
        let mut restated = Self {
            table: original.clone(),
            factors: vec![1.0; width],
            offsets: vec![0.0; width],
            places: (0..original.classes.len()).collect(),
            classes: (0..original.data().class_names().len()).collect(),
        };
        match change {
            Change::RowOrder => restated.places.shuffle(&mut ChaCha8Rng::seed_from_u64(seed)),
            Change::ClassNames => restated.classes.rotate_left(1),
            Change::CommonUnit | Change::SeparateUnits => {
                let draws = normal(seed.wrapping_add(1), width, 2);
                for feature in 0..width {
                    let unit = if matches!(change, Change::CommonUnit) { 0 } else { feature };
                    restated.factors[feature] = 10f64.powf(3.0 * draws[(unit, 0)]);
                    restated.offsets[feature] = 50.0 * draws[(feature, 1)];
                }
            }
        }
        let mut order: Vec<usize> = (0..original.classes.len()).collect();
        order.sort_by_key(|&row| restated.places[row]);
        restated.table = restated.in_new_units(&original.select(order));
        for class in &mut restated.table.classes {
            *class = restated.classes[*class];
        }
        restated
    }

    /// Converts further rows to the units of the changed table.
    pub fn in_new_units(&self, table: &Table) -> Table {
        table.map(|_, feature, value| (value + self.offsets[feature]) * self.factors[feature])
    }

    /// Puts a result for each row of the changed table into the order of the original rows.
    pub fn in_original_order<T: Clone>(&self, results: &[T]) -> Vec<T> {
        assert_eq!(results.len(), self.places.len());
        self.places.iter().map(|&place| results[place].clone()).collect()
    }

    /// Puts a column for each class of the changed table into the order of the original classes.
    pub fn by_original_class(&self, results: MatRef<'_, f64>) -> Mat<f64> {
        assert_eq!(results.ncols(), self.classes.len());
        Mat::from_fn(results.nrows(), results.ncols(), |row, class| {
            results[(row, self.new_class(class))]
        })
    }

    /// Gives the number that an original class has in the changed table.
    pub fn new_class(&self, original: usize) -> usize {
        self.classes[original]
    }
}

/// Asserts that two lists agree in one of their items' figures.
#[track_caller]
pub fn assert_figures_close<T>(
    found: &[T],
    expected: &[T],
    figure: impl Fn(&T) -> f64,
    tolerance: f64,
    what: &str,
) {
    let found: Vec<f64> = found.iter().map(&figure).collect();
    let expected: Vec<f64> = expected.iter().map(&figure).collect();
    assert_close(column(&found), column(&expected), tolerance, what);
}
