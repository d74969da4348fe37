//! Divides a set into training rows, which a condition may spoil, and untouched test rows.

use super::conditions::{Condition, Rows};
use crate::files::labelled;
use anyhow::Result;
use rand::SeedableRng;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;
use std::ops::Range;
use swlda::Folds;
use swlda_io::Dataset;

pub const FOLDS: usize = 5;

/// How many folds must be held out in turn to test so many rows, or all of a smaller set.
pub fn folds_to_test(rows: usize, set: &Dataset) -> usize {
    (rows * FOLDS).div_ceil(set.row_count()).min(FOLDS)
}

/// One fold of a stratified cross-validation.
pub struct Split<'a> {
    pub condition: Condition,
    pub train: Rows<'a>,
    /// A mark for each training row that was spoiled.
    pub is_spoiled: Vec<bool>,
    pub test: Rows<'a>,
}

impl<'a> Split<'a> {
    /// Holds out the fold of this number, counted from 0.
    pub fn new(set: &'a Dataset, condition: Condition, seed: u64, fold: usize) -> Result<Self> {
        let folds = Folds::stratified(&labelled(set)?, FOLDS, Some(seed))?;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(1 + fold as u64);

        let mut positions: Vec<usize> =
            (0..set.row_count()).filter(|&row| folds.assignment()[row] != Some(fold)).collect();
        if condition == Condition::Imbalanced {
            thin_half_the_classes(set, &mut positions, &mut random);
        }
        let mut train = Rows::of(set, positions);
        let is_spoiled = train.spoil(condition, &mut random);
        Ok(Self { condition, train, is_spoiled, test: Rows::of(set, folds.test_rows(fold)) })
    }

    /// Every fold of the rows as they are, for each of the `seeds`.
    pub fn repeated(set: &'a Dataset, seeds: Range<u64>) -> impl Iterator<Item = Result<Self>> {
        seeds.flat_map(move |seed| {
            (0..FOLDS).map(move |fold| Self::new(set, Condition::Clean, seed, fold))
        })
    }

    /// Keeps a random sample of the training rows, if there are more than `count`.
    pub fn limit_training_rows(&mut self, count: usize, seed: u64) {
        let available = self.is_spoiled.len();
        if available > count {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let mut kept = index::sample(&mut random, available, count).into_vec();
            kept.sort();
            self.train = self.train.subset(&kept);
            self.is_spoiled = kept.iter().map(|&row| self.is_spoiled[row]).collect();
        }
    }
}

/// Keeps a fifth of the rows, and at least two, in a random half of the classes.
fn thin_half_the_classes(set: &Dataset, positions: &mut Vec<usize>, random: &mut ChaCha8Rng) {
    let class_count = set.class_names.len();
    for class in index::sample(random, class_count, class_count / 2) {
        let members: Vec<usize> =
            positions.extract_if(.., |row| set.classes[*row] == class).collect();
        let kept_count = ((members.len() + 2) / 5).max(2).min(members.len());
        let kept = index::sample(random, members.len(), kept_count);
        positions.extend(kept.into_iter().map(|member| members[member]));
    }
    positions.sort();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_spoil_only_the_marked_training_rows() {
        let path = crate::in_project("tests/data/wine.csv");
        let wine = swlda_io::read(path, &Default::default()).unwrap();
        let split = |condition| Split::new(&wine, condition, 3, 1).unwrap();
        let clean = split(Condition::Clean);
        let flipped = split(Condition::Flipped);
        let confused = split(Condition::Confused);
        let corrupted = split(Condition::Corrupted);
        let imbalanced = split(Condition::Imbalanced);

        for other in [&flipped, &confused, &corrupted, &imbalanced] {
            assert_eq!(other.test.values, clean.test.values);
            assert_eq!(other.test.classes, clean.test.classes);
        }
        for (row, &class) in clean.train.classes.iter().enumerate() {
            assert_eq!(flipped.is_spoiled[row], flipped.train.classes[row] != class);
            assert_eq!(confused.is_spoiled[row], confused.train.classes[row] != class);
            let first = wine.width * row;
            let has_moved = corrupted.train.values[first] != clean.train.values[first];
            assert_eq!(corrupted.is_spoiled[row], has_moved);
        }
        let spoiled_count = |split: &Split| split.is_spoiled.iter().filter(|&&bad| bad).count();
        assert_eq!([&flipped, &confused, &corrupted].map(spoiled_count), [28, 21, 14]);
        assert!(imbalanced.train.classes.len() < clean.train.classes.len() - 25);

        let mut limited = split(Condition::Flipped);
        limited.limit_training_rows(50, 0);
        assert_eq!(limited.train.values.len(), 50 * wine.width);
        for (row, &position) in limited.train.positions.iter().enumerate() {
            let is_changed = limited.train.classes[row] != wine.classes[position];
            assert_eq!(limited.is_spoiled[row], is_changed);
        }
    }
}
