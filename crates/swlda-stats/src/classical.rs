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
    /// The degrees of freedom of that F's numerator and denominator.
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
    /// The number of rows, N.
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
    /// Wilks' lambda for each function together with those after it.
    pub wilks_lambda: Option<Vec<f64>>,
    /// Bartlett's χ² approximation for each lambda.
    pub chi_square: Option<Vec<f64>>,
    /// The degrees of freedom of each χ².
    pub degrees_of_freedom: Option<Vec<usize>>,
    /// The p-value of each χ².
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
    /// Classes × functions: the mean score of each class.
    pub centroids: Option<Vec<Vec<f64>>>,
    /// A one-way analysis of variance for each feature that varies.
    pub feature_tests: Vec<FeatureTest>,
    /// Box's test of whether the classes share one covariance.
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
    let varying = found.feature_tests.len();
    let freedom = set.row_count() - set.class_count();
    if varying > freedom || freedom == 0 {
        return Ok(found.without_functions(&format!(
            "{} rows in {} classes can support at most {freedom} features, and there are more",
            set.row_count(),
            set.class_count()
        )));
    }
    let prepared = Prepared::new(set.clone(), true, Space::Features, monitor)?;
    found.test_covariances(&prepared);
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
        let reason = format!(
            "only {independent} of the {varying} features are linearly independent, so the \
             coefficients are not unique; the tests count {independent}"
        );
        found.reasons.insert("coefficients", reason);
    }
    found.test_functions(model.separations(), independent);
    found.describe_functions(&model, &prepared, &scatters);
    Ok(found)
}

impl Classical {
    /// Box's test does not involve the means, so it holds where there are no functions.
    fn test_covariances(&mut self, prepared: &Prepared) {
        match box_test(prepared) {
            Ok(test) => self.box_m = Some(test),
            Err(class) => {
                let name = &self.classes[class];
                let rows = prepared.set().members()[class].len();
                let features = prepared.feature_count();
                let reason = format!(
                    "the covariance of class {name} is singular ({rows} rows, {features} features)"
                );
                self.reasons.insert("box_m", reason);
            }
        }
    }

    /// Records why the data has no valid discriminant functions.
    fn without_functions(mut self, cause: &str) -> Self {
        let reason = format!(
            "{cause}, so the classical tests are not valid; use a permutation test of the \
             cross-validated accuracy"
        );
        self.reasons.insert("functions", reason);
        if self.box_m.is_none() {
            self.reasons.insert("box_m", cause.into());
        }
        self
    }

    /// Fills in all that follows from the eigenvalues, for this many independent `features`.
    fn test_functions(&mut self, eigenvalues: &[f64], features: usize) {
        let classes = self.classes.len();
        let bartlett_factor = self.rows as f64 - 1.0 - (features + classes) as f64 / 2.0;
        let mut wilks_lambda = Vec::new();
        let mut chi_square = Vec::new();
        let mut degrees_of_freedom = Vec::new();
        let mut p_values = Vec::new();
        for first in 0..eigenvalues.len() {
            let minus_log_lambda: f64 =
                eigenvalues[first..].iter().map(|value| value.ln_1p()).sum();
            let statistic = minus_log_lambda * bartlett_factor;
            let freedom = (features - first) * (classes - 1 - first);
            wilks_lambda.push((-minus_log_lambda).exp());
            chi_square.push(statistic);
            degrees_of_freedom.push(freedom);
            p_values.push(chi_square_tail(statistic, freedom as f64));
        }
        self.wilks_lambda = Some(wilks_lambda);
        self.chi_square = Some(chi_square);
        self.degrees_of_freedom = Some(degrees_of_freedom);
        self.p_values = Some(p_values);

        let squared_correlations = eigenvalues.iter().map(|value| value / (1.0 + value));
        let trace = squared_correlations.clone().sum();
        self.pillai = Some(pillai_test(trace, self.rows, classes, features));
        self.canonical_correlations = Some(squared_correlations.map(f64::sqrt).collect());

        let total: f64 = eigenvalues.iter().sum();
        self.variance_shares = Some(eigenvalues.iter().map(|value| value / total).collect());
        self.eigenvalues = Some(eigenvalues.to_vec());
    }

    /// Fills in the coefficients, the structure matrix and the centroids.
    fn describe_functions(
        &mut self,
        model: &Discriminant,
        prepared: &Prepared,
        scatters: &Scatters,
    ) {
        // The solver divides the scatter by N, and the textbooks by N − C.
        let freedom = (self.rows - self.classes.len()) as f64;
        let to_textbook = faer::Scale((freedom / self.rows as f64).sqrt());
        let varying = prepared.varying_features();
        let scatter = scatters.within.matrix();
        let directions = select_rows(model.projection(), &varying) * to_textbook;
        let covariances = product(scatter, directions.as_ref());

        let mut standardized = vec![vec![0.0; directions.ncols()]; model.feature_count()];
        let mut structure = standardized.clone();
        for (at, &feature) in varying.iter().enumerate() {
            let deviation = (scatter[(at, at)] / freedom).sqrt();
            for function in 0..directions.ncols() {
                standardized[feature][function] = directions[(at, function)] * deviation;
                structure[feature][function] = covariances[(at, function)] / freedom / deviation;
            }
        }
        self.standardized_coefficients = Some(standardized);
        self.structure = Some(structure);

        let raw = model.scalings() * to_textbook;
        let constant = |function| -dot(raw.col_as_slice(function), model.center());
        self.constants = Some((0..raw.ncols()).map(constant).collect());
        self.raw_coefficients = Some(list_rows(&raw));
        self.centroids = Some(list_rows(&(model.centroids() * to_textbook)));
    }
}

fn pillai_test(trace: f64, rows: usize, classes: usize, features: usize) -> PillaiTest {
    let functions = features.min(classes - 1) as f64;
    let numerator = (features * (classes - 1)) as f64;
    let denominator = functions * (rows as f64 - (classes + features) as f64 + functions);
    let f = denominator / numerator * trace / (functions - trace).max(1e-300);
    let degrees_of_freedom = [numerator, denominator];
    PillaiTest { trace, f, degrees_of_freedom, p: f_tail(f, degrees_of_freedom) }
}

fn list_rows(matrix: &Mat<f64>) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}
