use crate::input::data::Data;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;
use swlda_core::Error;
use swlda_core::internal::copied_rows;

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
        counted_rows(data).for_each(|row| members[data.classes()[row]].push(row));
        check_count(count, members.iter().map(Vec::len).sum(), "rows")?;
        // By first row, so that the classes' names have no say in the split.
        members.sort();
        let (mut assignment, mut first_fold) = (vec![None; data.classes().len()], 0);
        let mut random = seed.map(ChaCha8Rng::seed_from_u64);
        for rows in &mut members {
            if let Some(random) = &mut random {
                rows.shuffle(random);
            }
            rows.iter()
                .enumerate()
                .for_each(|(at, &row)| assignment[row] = Some((first_fold + at) % count));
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
        counted_rows(data).for_each(|row| by_name.entry(&groups[row]).or_default().push(row));
        check_count(count, by_name.len(), "groups")?;
        let mut groups: Vec<Vec<usize>> = by_name.into_values().collect();
        groups.sort();
        let mut numbers = vec![0; data.classes().len()];
        groups
            .iter()
            .enumerate()
            .for_each(|(number, rows)| rows.iter().for_each(|&row| numbers[row] = number));
        let split = Split::Grouped(numbers, seed);
        if let Some(seed) = seed {
            groups.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
        }
        groups.sort_by_key(|rows| std::cmp::Reverse(rows.len()));

        let mut class_sizes = vec![0.0; data.class_names().len()];
        counted_rows(data).for_each(|row| class_sizes[data.classes()[row]] += 1.0);
        let (mut shares, mut sizes) = (vec![vec![0.0; class_sizes.len()]; count], vec![0; count]);
        let mut assignment = vec![None; data.classes().len()];
        for rows in groups {
            // The fold that so far holds least of this group's classes; then the smallest.
            let load = |fold: usize| {
                (
                    rows.iter().map(|&row| shares[fold][data.classes()[row]]).sum::<f64>(),
                    sizes[fold],
                )
            };
            let fold =
                (1..count).fold(0, |best, fold| if load(fold) < load(best) { fold } else { best });
            sizes[fold] += rows.len();
            for row in rows {
                shares[fold][data.classes()[row]] += 1.0 / class_sizes[data.classes()[row]];
                assignment[row] = Some(fold);
            }
        }
        Ok(Self { count, assignment, split })
    }

    /// One fold for each row, or for each of the data's groups if it has any.
    ///
    /// # Errors
    /// If there are fewer than two.
    pub fn leave_one_out(data: &Data) -> Result<Self, Error> {
        let (mut numbers, mut assignment) = (BTreeMap::new(), vec![None; data.classes().len()]);
        for row in counted_rows(data) {
            let next = numbers.len();
            assignment[row] = Some(
                *numbers.entry(data.groups().map_or(row, |groups| groups[row])).or_insert(next),
            );
        }
        check_count(2, numbers.len(), if data.groups().is_some() { "groups" } else { "rows" })?;
        Ok(Self { count: numbers.len(), assignment, split: Split::Fixed })
    }

    /// Folds that keep the data's groups whole, if it has any, and are otherwise stratified. Without a
    /// `count` they [leave one out](Self::leave_one_out).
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

    /// How many rows have an exact copy on the other side of a split, which flatters accuracy.
    pub fn straddling_copies(&self, data: &Data) -> usize {
        let pairs =
            copied_rows(data.rows(), self.assignment.len().min(data.classes().len()), &|row| row);
        let straddles = |&&(first, copy): &&(usize, usize)| {
            data.counts(first)
                && data.counts(copy)
                && self.assignment[first] != self.assignment[copy]
        };
        let apart: std::collections::BTreeSet<usize> =
            pairs.iter().filter(straddles).map(|pair| pair.0).collect();
        apart.len() + pairs.iter().filter(|pair| apart.contains(&pair.0)).count()
    }

    /// Each row's group, if the folds or the data have groups.
    pub(crate) fn groups<'a>(&'a self, data: &'a Data) -> Option<&'a [usize]> {
        match &self.split {
            Split::Grouped(groups, _) => Some(groups),
            _ => data.groups(),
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

fn counted_rows(data: &Data) -> impl Iterator<Item = usize> {
    (0..data.classes().len()).filter(|&row| data.counts(row))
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
