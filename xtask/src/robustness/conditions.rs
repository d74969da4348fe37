//! The conditions that methods are measured under, and the made-up faults that bring them about.

use anyhow::Result;
use rand::RngExt;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Serialize;
use statrs::statistics::Statistics;
use swlda::faer::MatRef;
use swlda::{Data, matrix};
use swlda_io::Dataset;

/// The size of the noise in a corrupted row, in standard deviations of each feature.
const CORRUPTION: f64 = 5.0;

/// What is wrong with the training rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Condition {
    /// Nothing is changed.
    Clean,
    /// Some rows take another label at random.
    Flipped,
    /// Some rows take the label of their nearest row in another class.
    Confused,
    /// Some rows get heavy noise in every feature.
    Corrupted,
    /// Half the classes lose four fifths of their rows.
    Imbalanced,
    /// Nothing is changed, and the set came with a rare class.
    Rare,
    /// Nothing is changed, and the set came with wrong labels.
    Real,
}

impl Condition {
    /// Its heading in a table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clean => "clean",
            Self::Flipped => "flipped labels",
            Self::Confused => "confused labels",
            Self::Corrupted => "corrupted rows",
            Self::Imbalanced => "imbalance",
            Self::Rare => "rare class",
            Self::Real => "real errors",
        }
    }

    /// Whether every class counts the same: priors are then equal, and accuracy is balanced.
    pub fn is_balanced(self) -> bool {
        matches!(self, Self::Imbalanced | Self::Rare)
    }

    fn spoiled_share(self) -> f64 {
        match self {
            Self::Flipped => 0.2,
            Self::Confused => 0.15,
            Self::Corrupted => 0.1,
            Self::Clean | Self::Imbalanced | Self::Rare | Self::Real => 0.0,
        }
    }
}

/// A copy of some rows of a set, which may be spoiled.
#[derive(Clone)]
pub struct Rows<'a> {
    pub set: &'a Dataset,
    /// Where each row stands in the set.
    pub positions: Vec<usize>,
    /// One row after another.
    pub values: Vec<f64>,
    pub classes: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub fn of(set: &'a Dataset, positions: Vec<usize>) -> Self {
        let row = |position: &usize| &set.values[position * set.width..][..set.width];
        let values = positions.iter().flat_map(row).copied().collect();
        let classes = positions.iter().map(|&position| set.classes[position]).collect();
        Self { set, positions, values, classes }
    }

    /// Some of these rows as they are now, spoiled or not.
    pub fn subset(&self, rows: &[usize]) -> Self {
        let width = self.set.width;
        let values = |row: &usize| &self.values[row * width..][..width];
        Self {
            set: self.set,
            positions: rows.iter().map(|&row| self.positions[row]).collect(),
            values: rows.iter().flat_map(values).copied().collect(),
            classes: rows.iter().map(|&row| self.classes[row]).collect(),
        }
    }

    /// Gives each row the class that `labels`, which covers the whole set, has for it.
    pub fn relabel(&mut self, labels: &[usize]) {
        self.classes = self.positions.iter().map(|&position| labels[position]).collect();
    }

    pub fn features(&self) -> Result<MatRef<'_, f64>> {
        Ok(matrix(&self.values, self.set.width)?)
    }

    /// The rows in the form that a fit takes.
    pub fn data(&self) -> Result<Data<'_>> {
        let class_names = self.set.class_names.clone();
        Ok(Data::from_classes(self.features()?, self.classes.clone(), class_names)?)
    }

    /// Spoils some rows as the condition says, and returns a mark for each row that was spoiled.
    pub fn spoil(&mut self, condition: Condition, random: &mut ChaCha8Rng) -> Vec<bool> {
        self.spoil_share(condition, condition.spoiled_share(), random)
    }

    /// The same for this share of the rows.
    pub fn spoil_share(
        &mut self,
        condition: Condition,
        share: f64,
        random: &mut ChaCha8Rng,
    ) -> Vec<bool> {
        let row_count = self.classes.len();
        let spoiled_count = (share * row_count as f64).round() as usize;
        let mut is_spoiled = vec![false; row_count];
        if spoiled_count == 0 {
            return is_spoiled;
        }
        let class_count = self.set.class_names.len();
        let given = self.classes.clone();
        let deviations = self.deviations();
        for row in index::sample(random, row_count, spoiled_count) {
            is_spoiled[row] = true;
            if condition == Condition::Flipped {
                let step = random.random_range(1..class_count);
                self.classes[row] = (given[row] + step) % class_count;
            } else if condition == Condition::Confused {
                self.classes[row] = self.nearest_other_class(row, &given, &deviations);
            } else {
                self.corrupt(row, &deviations, random);
            }
        }
        is_spoiled
    }

    /// The standard deviation of each feature.
    fn deviations(&self) -> Vec<f64> {
        let width = self.set.width;
        let deviation =
            |column| self.values.iter().skip(column).step_by(width).population_std_dev();
        (0..width).map(deviation).collect()
    }

    fn corrupt(&mut self, row: usize, deviations: &[f64], random: &mut ChaCha8Rng) {
        for (value, deviation) in self.values[row * self.set.width..].iter_mut().zip(deviations) {
            *value += CORRUPTION * deviation * random.sample::<f64, _>(StandardNormal);
        }
    }

    /// The class of the nearest row of another class, by standardised distance.
    fn nearest_other_class(&self, row: usize, classes: &[usize], deviations: &[f64]) -> usize {
        let values = |row: usize| &self.values[row * self.set.width..];
        let squared_distance = |other: usize| -> f64 {
            let columns = values(row).iter().zip(values(other)).zip(deviations);
            let varying = columns.filter(|&(_, &deviation)| deviation > 0.0);
            varying.map(|((own, others), deviation)| ((own - others) / deviation).powi(2)).sum()
        };
        (0..classes.len())
            .filter(|&other| classes[other] != classes[row])
            .map(|other| (squared_distance(other), classes[other]))
            .min_by(|first, second| first.0.total_cmp(&second.0))
            .map_or(classes[row], |(_, class)| class)
    }
}
