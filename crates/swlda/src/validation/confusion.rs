//! The confusion matrix, and the scores that follow from it.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use swlda_core::Error;

/// How often each class was predicted as each other, and the scores that follow from it.
#[derive(Debug, Clone)]
pub struct Confusion {
    classes: usize,
    cells: BTreeMap<(usize, usize), usize>,
    /// Made only on request, since it grows with the square of the classes.
    table: OnceLock<Vec<Vec<usize>>>,
}

impl PartialEq for Confusion {
    fn eq(&self, other: &Self) -> bool {
        self.classes == other.classes && self.cells == other.cells
    }
}

impl Eq for Confusion {}

impl Confusion {
    /// Counts pairs of (actual, predicted) class numbers.
    ///
    /// # Errors
    /// If there is no pair, or a number is not below `classes`.
    pub fn new(
        classes: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        let mut cells = BTreeMap::new();
        for (actual, predicted) in pairs {
            if actual.max(predicted) >= classes {
                return Err(Error::Invalid(format!("a class number is not below {classes}")));
            }
            *cells.entry((actual, predicted)).or_insert(0) += 1;
        }
        if cells.is_empty() {
            Err(Error::NoRows)
        } else {
            Ok(Self { classes, cells, table: OnceLock::new() })
        }
    }

    /// The (actual, predicted, count) of each pair that occurs, in order.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.cells.iter().map(|(&(actual, predicted), &count)| (actual, predicted, count))
    }

    /// The number of rows of each class.
    pub fn class_rows(&self) -> Vec<usize> {
        let mut totals = vec![0; self.classes];
        for (actual, _, count) in self.cells() {
            totals[actual] += count;
        }
        totals
    }

    /// The accuracy of always naming the largest class.
    pub fn chance(&self) -> f64 {
        self.class_rows().into_iter().max().unwrap_or(0) as f64 / self.rows() as f64
    }

    /// The whole matrix, indexed as `counts()[actual][predicted]`.
    pub fn counts(&self) -> &[Vec<usize>] {
        self.table.get_or_init(|| {
            let mut table = vec![vec![0; self.classes]; self.classes];
            for (actual, predicted, count) in self.cells() {
                table[actual][predicted] = count;
            }
            table
        })
    }

    /// The number of rows counted.
    pub fn rows(&self) -> usize {
        self.cells.values().sum()
    }

    /// The number of rows predicted rightly.
    pub fn correct(&self) -> usize {
        self.cells()
            .filter(|(actual, predicted, _)| actual == predicted)
            .map(|(.., count)| count)
            .sum()
    }

    /// The share of all rows predicted rightly.
    pub fn accuracy(&self) -> f64 {
        self.correct() as f64 / self.rows() as f64
    }

    /// The share of each class's rows predicted rightly; `None` for a class without rows.
    pub fn recalls(&self) -> Vec<Option<f64>> {
        let recall = |(class, total): (usize, usize)| {
            (total > 0).then(|| {
                self.cells.get(&(class, class)).map_or(0.0, |&right| right as f64) / total as f64
            })
        };
        self.class_rows().into_iter().enumerate().map(recall).collect()
    }

    /// The mean of the recalls.
    pub fn balanced_accuracy(&self) -> f64 {
        let recalls: Vec<f64> = self.recalls().into_iter().flatten().collect();
        recalls.iter().sum::<f64>() / recalls.len() as f64
    }
}
