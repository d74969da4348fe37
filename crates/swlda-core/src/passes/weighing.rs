//! How a pass weights each row. No weight is stored: each pass works it out again from the row.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::weights::trust;
use crate::adaptive::wild_values::WildValues;
use crate::error::Error;
use crate::model::scores::{Reason, RowScore};
use crate::passes::judge::Judge;
use crate::passes::part::Part;
use serde::{Deserialize, Serialize};
use swlda_numeric::monitor::Monitor;
use swlda_numeric::vector::{add_scaled, largest};

/// The rule for the rows' weights. The default leaves them their own.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Weighing {
    pub(crate) wild_values: Option<WildValues>,
    /// One for each round so far. To hold a row out, each needs the weight that the last gave it.
    pub(crate) judges: Vec<Judge>,
    /// The weights are those after this many of the judges.
    pub(crate) reweightings: usize,
    /// The factor on the odds against each class's rows.
    pub(crate) discounts: Vec<f64>,
    /// A last factor on each class's weights.
    pub(crate) tilts: Option<Vec<f64>>,
}

/// What a [`Weighing`] makes of the rows of one part.
pub struct Weighed {
    /// The factor on each row's own weight.
    pub factors: Vec<f64>,
    /// From the last judge.
    pub(crate) evidence: Vec<Evidence>,
}

/// What a pass adds up beside the class statistics.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Counts {
    /// For each class, the sum of its rows' squared weights.
    pub(crate) squared_weights: Vec<f64>,
    /// For each class, the sum of its rows' factors.
    pub(crate) factors: Vec<f64>,
    pub(crate) wrong_labels: usize,
    pub(crate) outliers: usize,
    pub(crate) highest_odds: f64,
}

/// Gives the rows of a table the scores that a fit in memory would have kept.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Scorer {
    pub(crate) weighing: Weighing,
    /// For each class, the sum of its rows' factors.
    pub(crate) factors: Vec<f64>,
    pub(crate) class_rows: Vec<usize>,
}

impl Weighing {
    /// Weighs the rows of a part.
    ///
    /// # Errors
    /// If the monitor cancels.
    pub fn apply(&self, part: &Part, monitor: Monitor) -> Result<Weighed, Error> {
        let set = &part.set;
        let tamed = match &self.wild_values {
            Some(wild_values) => wild_values.factors(set, monitor)?,
            None => vec![1.0; set.row_count()],
        };
        let mut weighed =
            Weighed { factors: tamed.clone(), evidence: vec![Evidence::NONE; set.row_count()] };
        let mut factors = tamed.clone();
        for (round, judge) in self.judges.iter().enumerate() {
            weighed.evidence = judge.evidence(set, &part.weights_times(&factors), monitor)?;
            for (row, &class) in set.classes().iter().enumerate() {
                factors[row] =
                    tamed[row] * trust(weighed.evidence[row].odds() * self.discounts[class]);
            }
            if round + 1 == self.reweightings {
                weighed.factors.clone_from(&factors);
            }
        }
        if let Some(tilts) = &self.tilts {
            for (factor, &class) in weighed.factors.iter_mut().zip(set.classes()) {
                *factor *= tilts[class];
            }
        }
        Ok(weighed)
    }
}

impl Counts {
    /// The counts of one part.
    pub fn of(part: &Part, Weighed { factors, evidence }: &Weighed) -> Self {
        let weights = part.weights_times(factors);
        let count = |reason| evidence.iter().filter(|row| row.reason() == Some(reason)).count();
        Self {
            squared_weights: part.set.class_totals(|row| weights[row].powi(2)),
            factors: part.set.class_totals(|row| factors[row]),
            wrong_labels: count(Reason::WrongLabel),
            outliers: count(Reason::Outlier),
            highest_odds: largest(evidence.iter().map(|row| row.odds())),
        }
    }

    /// Adds other rows, whose classes are numbered alike.
    pub fn merge(&mut self, other: &Self) {
        add_scaled(&mut self.squared_weights, 1.0, &other.squared_weights);
        add_scaled(&mut self.factors, 1.0, &other.factors);
        self.wrong_labels += other.wrong_labels;
        self.outliers += other.outliers;
        self.highest_odds = self.highest_odds.max(other.highest_odds);
    }

    /// Keeps these classes, in this order. An entry of `None` makes a class without rows.
    pub fn reorder(&mut self, classes: &[Option<usize>]) {
        for values in [&mut self.squared_weights, &mut self.factors] {
            *values = classes.iter().map(|class| class.map_or(0.0, |old| values[old])).collect();
        }
    }
}

impl Scorer {
    /// The score of each row of a part.
    ///
    /// # Errors
    /// If the monitor cancels.
    pub fn scores(&self, part: &Part, monitor: Monitor) -> Result<Vec<RowScore>, Error> {
        let Weighed { factors, evidence } = self.weighing.apply(part, monitor)?;
        let score = |(row, &class): (usize, &usize)| {
            let saliency = factors[row] / self.factors[class];
            let weight = saliency * self.class_rows[class] as f64;
            let mut score = RowScore { saliency, weight, ..RowScore::default() };
            evidence[row].describe(&mut score);
            score
        };
        Ok(part.set.classes().iter().enumerate().map(score).collect())
    }
}
