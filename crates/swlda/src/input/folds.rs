//! Splits rows into folds for cross-validation.

use crate::input::data::Data;
use crate::input::encoded::Encoded;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;
use swlda_core::internal::find_copies;
use swlda_core::{Error, Monitor};

/// An assignment of rows to cross-validation folds. Rows of weight 0 are in none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folds {
    count: usize,
    assignment: Vec<Option<usize>>,
    split: Split,
}

/// How the folds were made, so that they can be made again for other labels.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Split {
    Stratified(Option<u64>),
    Grouped(Vec<usize>, Option<u64>),
    Fixed,
}

impl Folds {
    /// Spreads each class evenly over `count` folds, shuffled by `seed`. Without a seed, the k-th
    /// row of each class goes to fold k mod `count`.
    ///
    /// # Errors
    /// If there are fewer than two folds, or fewer rows than folds.
    pub fn stratified(data: &Data, count: usize, seed: Option<u64>) -> Result<Self, Error> {
        let mut members = vec![Vec::new(); data.class_names().len()];
        for row in data.counted_rows() {
            members[data.classes()[row]].push(row);
        }
        check_count(count, members.iter().map(Vec::len).sum(), "rows")?;
        // Sorting the classes by their first rows gives their names no say in the split.
        members.sort();
        let mut assignment = vec![None; data.classes().len()];
        let mut first_fold = 0;
        let mut random = seed.map(ChaCha8Rng::seed_from_u64);
        for rows in &mut members {
            if let Some(random) = &mut random {
                rows.shuffle(random);
            }
            for (at, &row) in rows.iter().enumerate() {
                assignment[row] = Some((first_fold + at) % count);
            }
            if random.is_some() {
                first_fold += rows.len();
            }
        }
        Ok(Self { count, assignment, split: Split::Stratified(seed) })
    }

    /// Keeps the rows of each group in one fold, and spreads the classes as evenly as that allows.
    /// `seed` shuffles groups of equal size.
    ///
    /// # Errors
    /// If a row has no group, there are fewer than two folds, or fewer groups than folds.
    pub fn grouped<G: Ord>(
        data: &Data,
        groups: &[G],
        count: usize,
        seed: Option<u64>,
    ) -> Result<Self, Error> {
        Error::check_length("groups", groups.len(), data.classes().len())?;
        let mut by_name: BTreeMap<&G, Vec<usize>> = BTreeMap::new();
        for row in data.counted_rows() {
            by_name.entry(&groups[row]).or_default().push(row);
        }
        check_count(count, by_name.len(), "groups")?;
        let mut groups: Vec<Vec<usize>> = by_name.into_values().collect();
        groups.sort();
        let mut numbers = vec![0; data.classes().len()];
        for (number, rows) in groups.iter().enumerate() {
            for &row in rows {
                numbers[row] = number;
            }
        }
        let split = Split::Grouped(numbers, seed);
        if let Some(seed) = seed {
            groups.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
        }
        groups.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
        let assignment = assign_groups(data, &groups, count);
        Ok(Self { count, assignment, split })
    }

    /// One fold for each row, or for each of the data's groups if it has any.
    ///
    /// # Errors
    /// If there are fewer than two.
    pub fn leave_one_out(data: &Data) -> Result<Self, Error> {
        let mut numbers = BTreeMap::new();
        let mut assignment = vec![None; data.classes().len()];
        for row in data.counted_rows() {
            let next = numbers.len();
            let group = data.groups().map_or(row, |groups| groups[row]);
            assignment[row] = Some(*numbers.entry(group).or_insert(next));
        }
        check_count(2, numbers.len(), if data.groups().is_some() { "groups" } else { "rows" })?;
        Ok(Self { count: numbers.len(), assignment, split: Split::Fixed })
    }

    /// Folds that keep the data's groups whole, if it has any, and are otherwise stratified.
    /// Without a `count` they [leave one out](Self::leave_one_out).
    ///
    /// # Errors
    /// As the function that is chosen.
    pub fn for_data(data: &Data, count: Option<usize>, seed: Option<u64>) -> Result<Self, Error> {
        match (count, data.groups()) {
            (None, _) => Self::leave_one_out(data),
            (Some(count), Some(groups)) => Self::grouped(data, groups, count, seed),
            (Some(count), None) => Self::stratified(data, count, seed),
        }
    }

    /// One fixed split: the rows from `first_test_row` on are held out, and those before train.
    ///
    /// # Errors
    /// If either part is empty.
    pub fn test_from(data: &Data, first_test_row: usize) -> Result<Self, Error> {
        let assignment: Vec<_> = (0..data.classes().len())
            .map(|row| (row >= first_test_row && data.counts(row)).then_some(0))
            .collect();
        if first_test_row == 0 || !assignment.contains(&Some(0)) {
            return Err(Error::Invalid("a split needs both training rows and test rows".into()));
        }
        Ok(Self { count: 1, assignment, split: Split::Fixed })
    }

    /// How many rows have a copy, exact or near, on the other side of a split. That flatters the
    /// accuracy.
    pub fn straddling_copies(&self, data: &Data) -> usize {
        // Text that gives no features has no copies to tell, and the fits will report it.
        let Ok(encoded) = Encoded::learn(data, |_| true, Monitor::default()) else { return 0 };
        let data = &*encoded.data();
        let rows: Vec<usize> =
            data.counted_rows().take_while(|&row| row < self.assignment.len()).collect();
        let classes: Vec<usize> = rows.iter().map(|&row| data.classes()[row]).collect();
        let fold = |at: usize| self.assignment[rows[at]];
        let straddles = |set: &&Vec<usize>| set.iter().any(|&at| fold(at) != fold(set[0]));
        find_copies(data.rows(), &classes, &|at| rows[at])
            .iter()
            .filter(straddles)
            .map(Vec::len)
            .sum()
    }

    /// Each row's group, if the folds or the data have groups.
    pub(crate) fn groups<'a>(&'a self, data: &'a Data) -> Option<&'a [usize]> {
        match &self.split {
            Split::Grouped(groups, _) => Some(groups),
            Split::Stratified(_) | Split::Fixed => data.groups(),
        }
    }

    /// The folds that the same call would give for other labels.
    pub(crate) fn remade(&self, data: &Data) -> Result<Self, Error> {
        match &self.split {
            Split::Stratified(seed) => Self::stratified(data, self.count, *seed),
            Split::Grouped(groups, seed) => Self::grouped(data, groups, self.count, *seed),
            Split::Fixed => Ok(self.clone()),
        }
    }

    /// The number of folds.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Each row's fold.
    pub fn assignment(&self) -> &[Option<usize>] {
        &self.assignment
    }

    /// The rows that `fold` holds out.
    pub fn test_rows(&self, fold: usize) -> Vec<usize> {
        (0..self.assignment.len()).filter(|&row| self.assignment[row] == Some(fold)).collect()
    }
}

/// Gives each group in turn to the fold that so far holds the least of the group's classes, and
/// among equals to the smallest fold.
pub(crate) fn assign_groups(
    data: &Data,
    groups: &[Vec<usize>],
    count: usize,
) -> Vec<Option<usize>> {
    let classes = data.classes();
    let mut class_sizes = vec![0.0; data.class_names().len()];
    for row in data.counted_rows() {
        class_sizes[classes[row]] += 1.0;
    }
    let mut class_shares = vec![vec![0.0; class_sizes.len()]; count];
    let mut fold_sizes = vec![0; count];
    let mut assignment = vec![None; classes.len()];
    for rows in groups {
        let load = |fold: usize| {
            let share: f64 = rows.iter().map(|&row| class_shares[fold][classes[row]]).sum();
            (share, fold_sizes[fold])
        };
        let fold =
            (1..count).fold(0, |best, fold| if load(fold) < load(best) { fold } else { best });
        fold_sizes[fold] += rows.len();
        for &row in rows {
            class_shares[fold][classes[row]] += 1.0 / class_sizes[classes[row]];
            assignment[row] = Some(fold);
        }
    }
    assignment
}

fn check_count(folds: usize, available: usize, what: &str) -> Result<(), Error> {
    if available == 0 {
        Err(Error::NoRows)
    } else if folds < 2 {
        Err(Error::Invalid(format!("cross-validation needs at least 2 folds, not {folds}")))
    } else if available < folds {
        Err(Error::Invalid(format!(
            "{folds} folds need at least {folds} {what}, but there are {available}"
        )))
    } else {
        Ok(())
    }
}
