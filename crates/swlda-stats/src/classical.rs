//! The statistics of classical, unshrunken LDA.

use crate::covariances::{BoxTest, box_test};
use crate::features::{FeatureTest, feature_tests};
use crate::tails::{chi_square_tail, f_tail};
use faer::Mat;
use serde::Serialize;
use std::collections::BTreeMap;
use swlda_core::{
    Discriminant, Error, Monitor, Prepared, Scatters, Shrinkage, Space, TrainingSet, solve,
};
use swlda_numeric::dense::{LowRank, product, select_rows};
use swlda_numeric::vector::dot;

/// Pillai's trace, with its F approximation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PillaiTest {
    /// The sum of the squared canonical correlations.
    pub trace: f64,
    /// The F that approximates it.
    pub f: f64,
    /// Of that F.
    pub degrees_of_freedom: [f64; 2],
    /// The probability of so large a trace by chance.
    pub p: f64,
}

/// What a paper reports of classical LDA. The tests assume independent rows, normal within each
/// class, with one covariance. A value that is not valid for the data is `None`, and
/// [`reasons`](Self::reasons) says why.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Classical {
    /// N.
    pub rows: usize,
    /// The classes' names.
    pub classes: Vec<String>,
    /// The features' names.
    pub features: Vec<String>,
    /// Each function's between-class over within-class sum of squares.
    pub eigenvalues: Option<Vec<f64>>,
    /// Each eigenvalue's share of their sum.
    pub variance_shares: Option<Vec<f64>>,
    /// Each function's correlation with the classes.
    pub canonical_correlations: Option<Vec<f64>>,
    /// For each function and those after it.
    pub wilks_lambda: Option<Vec<f64>>,
    /// Bartlett's approximation for each lambda.
    pub chi_square: Option<Vec<f64>>,
    /// Of each χ².
    pub degrees_of_freedom: Option<Vec<usize>>,
    /// Of each χ².
    pub p_values: Option<Vec<f64>>,
    /// The test of all functions by Pillai's trace.
    pub pillai: Option<PillaiTest>,
    /// Features × functions, for scores of pooled within-class variance 1.
    pub raw_coefficients: Option<Vec<Vec<f64>>>,
    /// What is added to each function, to give it mean 0.
    pub constants: Option<Vec<f64>>,
    /// The raw coefficients times each feature's pooled within-class deviation.
    pub standardized_coefficients: Option<Vec<Vec<f64>>>,
    /// Features × functions: their pooled within-class correlations. A constant feature has zeros.
    pub structure: Option<Vec<Vec<f64>>>,
    /// Classes × functions.
    pub centroids: Option<Vec<Vec<f64>>>,
    /// One for each feature that varies.
    pub feature_tests: Vec<FeatureTest>,
    /// Whether the classes share one covariance.
    pub box_m: Option<BoxTest>,
    /// Why values are missing or not unique, under `functions`, `coefficients` and `box_m`.
    pub reasons: BTreeMap<&'static str, String>,
}

/// Computes all that is valid for these rows, which must not be weighted.
///
/// # Errors
/// If a value is not finite, no feature varies, the names do not fit, or the monitor cancels.
pub fn classical(
    set: &TrainingSet,
    classes: Vec<String>,
    features: Vec<String>,
    monitor: Monitor,
) -> Result<Classical, Error> {
    Error::check_length("class names", classes.len(), set.class_count())?;
    Error::check_length("feature names", features.len(), set.raw_row(0, &mut Vec::new()).len())?;
    let mut found = Classical {
        rows: set.row_count(),
        classes,
        features,
        feature_tests: feature_tests(set, monitor)?,
        ..Classical::default()
    };
    let (varying, freedom) = (found.feature_tests.len(), set.row_count() - set.class_count());
    if varying > freedom || freedom == 0 {
        return Ok(found.without_functions(&format!(
            "{} rows in {} classes can support at most {freedom} features, and there are more",
            set.row_count(),
            set.class_count()
        )));
    }
    let prepared = Prepared::new(set.clone(), true, Space::Features, monitor)?;
    let scatters = Scatters::plain(&prepared)?;
    let model = match solve(&prepared, &scatters, Shrinkage::Rule) {
        Err(Error::SameMeans) => {
            return Ok(found.without_functions("every class has the same mean"));
        }
        model => model?,
    };
    if model.ridge() > 0.0 {
        return Ok(found.without_functions(
            "some combination of the features does not vary within the classes",
        ));
    }
    let independent =
        LowRank::new(scatters.within.matrix().to_owned(), 1e-10)?.rank().max(model.rank());
    if independent < varying {
        found.reasons.insert("coefficients", format!("only {independent} of the {varying} features are linearly independent, so the coefficients are not unique; the tests count {independent}"));
    }
    found.test_functions(model.separations(), independent);
    found.describe_functions(&model, &prepared, &scatters);
    match box_test(&prepared) {
        Ok(test) => found.box_m = Some(test),
        Err(class) => drop(found.reasons.insert(
            "box_m",
            format!(
                "the covariance of class {} is singular ({} rows, {varying} features)",
                found.classes[class],
                set.members()[class].len()
            ),
        )),
    }
    Ok(found)
}

impl Classical {
    fn without_functions(mut self, cause: &str) -> Self {
        self.reasons.insert("functions", format!("{cause}, so the classical tests are not valid; use a permutation test of the cross-validated accuracy"));
        self.reasons.insert("box_m", cause.into());
        self
    }

    fn test_functions(&mut self, eigenvalues: &[f64], features: usize) {
        let (rows, classes, total) =
            (self.rows as f64, self.classes.len(), eigenvalues.iter().sum::<f64>());
        let logs: Vec<f64> = (0..eigenvalues.len())
            .map(|first| eigenvalues[first..].iter().map(|value| value.ln_1p()).sum())
            .collect();
        let chi_square: Vec<f64> =
            logs.iter().map(|log| log * (rows - 1.0 - (features + classes) as f64 / 2.0)).collect();
        let freedom: Vec<usize> =
            (0..logs.len()).map(|first| (features - first) * (classes - 1 - first)).collect();
        let squares: Vec<f64> = eigenvalues.iter().map(|value| value / (1.0 + value)).collect();

        let (trace, smaller) = (squares.iter().sum::<f64>(), features.min(classes - 1) as f64);
        let degrees = [
            (features * (classes - 1)) as f64,
            smaller * (rows - (classes + features) as f64 + smaller),
        ];
        let f = degrees[1] / degrees[0] * trace / (smaller - trace).max(1e-300);
        self.pillai =
            Some(PillaiTest { trace, f, degrees_of_freedom: degrees, p: f_tail(f, degrees) });
        self.p_values = Some(
            chi_square
                .iter()
                .zip(&freedom)
                .map(|(&value, &freedom)| chi_square_tail(value, freedom as f64))
                .collect(),
        );
        self.wilks_lambda = Some(logs.iter().map(|log| (-log).exp()).collect());
        self.canonical_correlations = Some(squares.iter().map(|square| square.sqrt()).collect());
        self.variance_shares = Some(eigenvalues.iter().map(|value| value / total).collect());
        (self.eigenvalues, self.chi_square, self.degrees_of_freedom) =
            (Some(eigenvalues.to_vec()), Some(chi_square), Some(freedom));
    }

    fn describe_functions(
        &mut self,
        model: &Discriminant,
        prepared: &Prepared,
        scatters: &Scatters,
    ) {
        // The solver divides the scatter by N, and the textbooks by N − C.
        let freedom = (self.rows - self.classes.len()) as f64;
        let (unit, varying, scatter) = (
            faer::Scale((freedom / self.rows as f64).sqrt()),
            prepared.varying_features(),
            scatters.within.matrix(),
        );
        let directions = select_rows(model.projection(), &varying) * unit;
        let (covariances, deviation) = (product(scatter, directions.as_ref()), |at: usize| {
            (scatter[(at, at)] / freedom).sqrt()
        });
        let by_feature = |entry: &dyn Fn(usize, usize) -> f64| {
            let row = |feature| {
                (0..directions.ncols())
                    .map(|function| {
                        varying.binary_search(&feature).map_or(0.0, |at| entry(at, function))
                    })
                    .collect()
            };
            Some((0..model.feature_count()).map(row).collect())
        };
        self.standardized_coefficients =
            by_feature(&|at, function| directions[(at, function)] * deviation(at));
        self.structure =
            by_feature(&|at, function| covariances[(at, function)] / freedom / deviation(at));
        let (raw, listed) = (model.scalings() * unit, |matrix: &Mat<f64>| {
            Some(matrix.row_iter().map(|row| row.iter().copied().collect()).collect())
        });
        self.constants = Some(
            (0..raw.ncols())
                .map(|function| -dot(raw.col_as_slice(function), model.center()))
                .collect(),
        );
        (self.raw_coefficients, self.centroids) =
            (listed(&raw), listed(&(model.centroids() * unit)));
    }
}
