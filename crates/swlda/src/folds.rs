use crate::{Data, Error};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

/// An assignment of rows to cross-validation folds. Rows of weight 0 are in none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folds {
    count: usize,
    assignment: Vec<Option<usize>>,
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
        Ok(Self { count, assignment })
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
        Ok(Self { count, assignment })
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
