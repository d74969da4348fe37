//! Training rows in each condition. Test rows are never touched.

use anyhow::Result;
use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Serialize;
use statrs::statistics::Statistics;
use swlda::{Data, Folds, matrix};
use swlda_io::Dataset;

pub const FOLDS: usize = 5;
const FLIPPED_SHARE: f64 = 0.2;
const CONFUSED_SHARE: f64 = 0.15;
const JUNK_SHARE: f64 = 0.1;
const JUNK_DEVIATIONS: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Condition {
    Clean,
    Flip,
    Junk,
    Imbalance,
    /// Rows take the label of their nearest row in another class.
    Confusion,
    /// The errors that the set came with.
    Real,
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
    pub fn of(set: &Dataset, rows: &[usize]) -> Self {
        let values = rows
            .iter()
            .flat_map(|row| &set.values[row * set.width..][..set.width])
            .copied()
            .collect();
        Self { values, classes: rows.iter().map(|&row| set.classes[row]).collect() }
    }
}

impl Rows {
    pub fn data(&self, set: &Dataset) -> Result<Data<'_>> {
        Ok(Data::from_classes(
            matrix(&self.values, set.width)?,
            self.classes.clone(),
            set.class_names.clone(),
        )?)
    }

    /// Spoils some rows as the condition says, and tells which.
    pub fn spoil(
        &mut self,
        set: &Dataset,
        condition: Condition,
        random: &mut ChaCha8Rng,
    ) -> Vec<bool> {
        let share = match condition {
            Condition::Flip => FLIPPED_SHARE,
            Condition::Junk => JUNK_SHARE,
            Condition::Confusion => CONFUSED_SHARE,
            _ => 0.0,
        };
        let (count, classes, given) =
            (self.classes.len(), set.class_names.len(), self.classes.clone());
        let deviation =
            |column: usize| self.values.iter().skip(column).step_by(set.width).population_std_dev();
        let deviations: Vec<f64> = (0..set.width).map(deviation).collect();
        let mut bad = vec![false; count];
        for row in index::sample(random, count, (share * count as f64).round() as usize) {
            bad[row] = true;
            match condition {
                Condition::Flip => {
                    self.classes[row] = (given[row] + random.random_range(1..classes)) % classes
                }
                Condition::Confusion => {
                    let others = (0..count).filter(|&other| given[other] != given[row]);
                    let gaps = others
                        .map(|other| (self.squared_gap(row, other, &deviations), given[other]));
                    self.classes[row] = gaps
                        .min_by(|a, b| a.0.total_cmp(&b.0))
                        .map_or(given[row], |nearest| nearest.1);
                }
                _ => {
                    for (value, deviation) in
                        self.values[row * set.width..].iter_mut().zip(&deviations)
                    {
                        *value +=
                            JUNK_DEVIATIONS * deviation * random.sample::<f64, _>(StandardNormal);
                    }
                }
            }
        }
        bad
    }

    fn squared_gap(&self, first: usize, second: usize, deviations: &[f64]) -> f64 {
        let row = |row: usize| &self.values[row * deviations.len()..];
        let pairs = row(first).iter().zip(row(second)).zip(deviations);
        pairs
            .filter(|(_, deviation)| **deviation > 0.0)
            .map(|((a, b), deviation)| ((a - b) / deviation).powi(2))
            .sum()
    }
}

pub struct Split<'a> {
    pub set: &'a Dataset,
    pub condition: Condition,
    pub train: Rows,
    /// Which training rows were spoiled.
    pub bad: Vec<bool>,
    pub test: Rows,
    pub train_rows: Vec<usize>,
    pub test_rows: Vec<usize>,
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

        let mut train = Rows::of(set, &rows);
        let bad = train.spoil(set, condition, &mut random);
        let (test_rows, train_rows) = (folds.test_rows(fold), rows);
        Ok(Self {
            set,
            condition,
            train,
            bad,
            test: Rows::of(set, &test_rows),
            train_rows,
            test_rows,
        })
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
