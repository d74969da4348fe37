//! A whole evaluation, from the making of folds to the permutation test.

use crate::fitting::cautions::Caution;
use crate::input::data::Data;
use crate::input::folds::Folds;
use crate::input::settings::Settings;
use crate::validation::evaluate::{Evaluation, EvaluationError, cross_validate};
use crate::validation::permutations::permutation_test;
use swlda_core::{Error, Monitor};

/// Which rows are held out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holdout {
    /// This many folds. They keep the data's groups whole, and are otherwise stratified.
    Folds(usize),
    /// Each row in turn, or each group if the data has groups.
    LeaveOneOut,
    /// One fixed test set: the rows from this one on.
    TestFrom(usize),
}

/// How methods are judged. By default that is five shuffled folds, and no permutation test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Protocol {
    /// Which rows are held out.
    pub holdout: Holdout,
    /// The seed that shuffles the rows into folds, and the labels for a permutation test. Without
    /// one, the rows keep their order and the labels are shuffled by seed 0.
    pub seed: Option<u64>,
    /// How many times to shuffle the labels and fit everything again, for a p-value.
    pub permutations: Option<usize>,
}

impl Default for Protocol {
    fn default() -> Self {
        Self { holdout: Holdout::Folds(5), seed: Some(0), permutations: None }
    }
}

/// How several methods did on the same held-out rows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The fold of each row.
    pub folds: Folds,
    /// One result for each of the settings, in order.
    pub results: Vec<Evaluation>,
    /// The p-value of each result, if a permutation test was asked for.
    pub p_values: Option<Vec<f64>>,
}

impl Protocol {
    /// The folds that it gives for this data.
    ///
    /// # Errors
    /// If the rows or groups are too few for them.
    pub fn folds(&self, data: &Data) -> Result<Folds, Error> {
        match self.holdout {
            Holdout::Folds(count) => Folds::for_data(data, Some(count), self.seed),
            Holdout::LeaveOneOut => Folds::leave_one_out(data),
            Holdout::TestFrom(first_test_row) => Folds::test_from(data, first_test_row),
        }
    }

    /// Makes the folds, [cross-validates](cross_validate) each of `settings` on them, and runs any
    /// [permutation test](permutation_test).
    ///
    /// `warn` hears each caution as soon as it is known, since the rest may take long.
    ///
    /// ```
    /// use swlda::{Data, Method, Monitor, Protocol, Settings, matrix};
    ///
    /// let values: Vec<f64> = (0..20).map(|row| f64::from(row + row / 10 * 50)).collect();
    /// let labels: Vec<i32> = (0..20).map(|row| row / 10).collect();
    /// let data = Data::new(matrix(&values, 1)?, &labels)?;
    /// let methods = [Settings::new(Method::Lda)];
    /// let warn = |caution| eprintln!("{caution}");
    /// let found = Protocol::default().evaluate(&data, &methods, Monitor::default(), warn)?;
    /// assert_eq!(found.results[0].confusion.accuracy(), 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If any of those steps fails.
    pub fn evaluate(
        &self,
        data: &Data,
        settings: &[Settings],
        monitor: Monitor,
        mut warn: impl FnMut(Caution),
    ) -> Result<Comparison, EvaluationError> {
        let folds = self.folds(data)?;
        if let Some(caution) = self.class_caution(data) {
            warn(caution);
        }
        let copies = folds.straddling_copies(data);
        if copies > 0 {
            warn(Caution::StraddlingCopies { rows: copies });
        }

        if !matches!(self.holdout, Holdout::TestFrom(_)) {
            Caution::of_order(data).into_iter().for_each(&mut warn);
        }
        let results = cross_validate(data, settings, &folds, monitor)?;
        results.iter().find_map(|result| result.caution(data)).into_iter().for_each(&mut warn);
        let of_skew = |settings| Caution::of_skew(data, settings, monitor);
        settings.iter().find_map(of_skew).into_iter().for_each(&mut warn);
        let approximated = results.iter().map(|result| result.approximated_classes).max();
        if let Some(classes @ 1..) = approximated {
            warn(Caution::ApproximateGraphs { classes });
        }

        let seed = self.seed.unwrap_or(0);
        let test = |count| permutation_test(data, &results, &folds, count, seed, monitor);
        let p_values = self.permutations.map(test).transpose()?;
        Ok(Comparison { folds, results, p_values })
    }

    /// The caution about classes that are absent from one side of a split.
    fn class_caution(&self, data: &Data) -> Option<Caution> {
        let names = data.class_names();
        let sizes_of = |classes: &[usize]| {
            let mut sizes = vec![0; names.len()];
            for &class in classes {
                sizes[class] += 1;
            }
            sizes
        };
        match self.holdout {
            Holdout::Folds(folds) => {
                let classes: Vec<(String, usize)> = std::iter::zip(names, sizes_of(data.classes()))
                    .filter(|&(_, rows)| rows < folds)
                    .map(|(name, rows)| (name.clone(), rows))
                    .collect();
                (!classes.is_empty()).then_some(Caution::SmallClasses { folds, classes })
            }
            Holdout::LeaveOneOut => None,
            Holdout::TestFrom(first_test_row) => {
                let (training, test) = data.classes().split_at(first_test_row);
                let training_sizes = sizes_of(training);
                let test_sizes = sizes_of(test);
                let names: Vec<String> = (0..names.len())
                    .filter(|&class| training_sizes[class] == 0 && test_sizes[class] > 0)
                    .map(|class| names[class].clone())
                    .collect();
                (!names.is_empty()).then_some(Caution::UnseenTestClasses { names })
            }
        }
    }
}
