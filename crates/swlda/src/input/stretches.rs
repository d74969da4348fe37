//! Unbroken stretches of rows, which serve as the groups of data that is in time order.

use std::collections::HashMap;

/// A stretch grows to this share of the rows, where the classes allow it.
const STRETCHES: usize = 20;
/// Each class is spread over at least this many stretches, so that folds can learn it.
const STRETCHES_OF_A_CLASS: usize = 5;

/// Numbers unbroken stretches of the rows that have these `classes`, for
/// [`Data::with_groups`](crate::Data::with_groups).
///
/// A stretch ends where the label changes, so that no run of one label vouches for itself. Only a
/// run that holds over a fifth of its class is cut.
///
/// ```
/// let classes: Vec<usize> = (0..100).map(|row| row / 10 % 2).collect();
/// assert_eq!(swlda::stretches(&classes)[8..12], [0, 0, 1, 1]);
/// ```
pub fn stretches(classes: &[usize]) -> Vec<usize> {
    let mut sizes: HashMap<usize, usize> = HashMap::new();
    for &class in classes {
        *sizes.entry(class).or_default() += 1;
    }
    let mut numbers = Vec::with_capacity(classes.len());
    let mut number = 0;
    let mut start = 0;
    let mut held: HashMap<usize, usize> = HashMap::new();
    for run in classes.chunk_by(|a, b| a == b) {
        let class = run[0];
        let most = sizes[&class].div_ceil(STRETCHES_OF_A_CLASS);
        for piece in run.chunks(run.len().div_ceil(run.len().div_ceil(most))) {
            let is_long = (numbers.len() - start) * STRETCHES >= classes.len();
            if is_long || held.get(&class).unwrap_or(&0) + piece.len() > most {
                number += 1;
                start = numbers.len();
                held.clear();
            }
            *held.entry(class).or_default() += piece.len();
            numbers.resize(numbers.len() + piece.len(), number);
        }
    }
    numbers
}
