//! Training rows in each condition. Test rows are never touched.

use anyhow::Result;
use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Serialize;
use statrs::statistics::Statistics;
use swlda::Folds;
use swlda_io::Dataset;

pub const FOLDS: usize = 5;
const FLIPPED_SHARE: f64 = 0.2;
const JUNK_SHARE: f64 = 0.1;
const JUNK_DEVIATIONS: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Condition {
    Clean,
    Flip,
    Junk,
    Imbalance,
}

impl Condition {
    pub const ALL: [Self; 4] = [Self::Clean, Self::Flip, Self::Junk, Self::Imbalance];

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub struct Rows {
    pub values: Vec<f64>,
    pub classes: Vec<usize>,
}

impl Rows {
    fn of(set: &Dataset, rows: &[usize]) -> Self {
        let values = rows
            .iter()
            .flat_map(|row| &set.values[row * set.width..][..set.width])
            .copied()
            .collect();
        Self { values, classes: rows.iter().map(|&row| set.classes[row]).collect() }
    }
}

pub struct Split<'a> {
    pub set: &'a Dataset,
    pub condition: Condition,
    pub train: Rows,
    /// Which training rows were spoiled.
    pub bad: Vec<bool>,
    pub test: Rows,
}

impl<'a> Split<'a> {
    pub fn new(set: &'a Dataset, condition: Condition, seed: u64, fold: usize) -> Result<Self> {
        let folds = Folds::stratified(&crate::labelled(set)?, FOLDS, Some(seed))?;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(1 + fold as u64);
        let mut rows: Vec<usize> =
            (0..set.row_count()).filter(|&row| folds.assignment()[row] != Some(fold)).collect();
        let classes = set.class_names.len();
        if condition == Condition::Imbalance {
            for class in index::sample(&mut random, classes, classes / 2) {
                let members: Vec<usize> =
                    rows.extract_if(.., |row| set.classes[*row] == class).collect();
                let kept = ((members.len() + 2) / 5).max(2).min(members.len());
                rows.extend(
                    index::sample(&mut random, members.len(), kept)
                        .into_iter()
                        .map(|at| members[at]),
                );
            }
            rows.sort();
        }

        let (mut train, mut bad) = (Rows::of(set, &rows), vec![false; rows.len()]);
        let share = match condition {
            Condition::Flip => FLIPPED_SHARE,
            Condition::Junk => JUNK_SHARE,
            _ => 0.0,
        };
        let deviation = |column: usize| {
            train.values.iter().skip(column).step_by(set.width).population_std_dev()
        };
        let deviations: Vec<f64> = (0..set.width).map(deviation).collect();
        for row in
            index::sample(&mut random, rows.len(), (share * rows.len() as f64).round() as usize)
        {
            bad[row] = true;
            if condition == Condition::Flip {
                train.classes[row] =
                    (train.classes[row] + random.random_range(1..classes)) % classes;
            } else {
                for (value, deviation) in
                    train.values[row * set.width..].iter_mut().zip(&deviations)
                {
                    *value += JUNK_DEVIATIONS * deviation * random.sample::<f64, _>(StandardNormal);
                }
            }
        }
        Ok(Self { set, condition, train, bad, test: Rows::of(set, &folds.test_rows(fold)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_spoil_only_the_marked_training_rows() {
        let wine =
            swlda_io::read(crate::in_project("tests/data/wine.csv"), &Default::default()).unwrap();
        let [clean, flip, junk, imbalance] =
            Condition::ALL.map(|condition| Split::new(&wine, condition, 3, 1).unwrap());
        for split in [&flip, &junk, &imbalance] {
            assert_eq!(
                (&split.test.values, &split.test.classes),
                (&clean.test.values, &clean.test.classes)
            );
        }
        for row in 0..clean.bad.len() {
            assert_eq!(flip.bad[row], flip.train.classes[row] != clean.train.classes[row]);
            assert_eq!(junk.bad[row], junk.train.values[13 * row] != clean.train.values[13 * row]);
        }
        assert_eq!(
            [&flip, &junk].map(|split| split.bad.iter().filter(|&&bad| bad).count()),
            [28, 14]
        );
        assert!(imbalance.bad.len() < clean.bad.len() - 25);
    }
}
