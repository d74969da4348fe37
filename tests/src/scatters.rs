//! The scatters and their solver, against the formulas written out in full.

use crate::properties::overlapping_tables;
use crate::support::{Table, assert_close, seeded};
use faer::{Col, ColRef, Mat, MatRef, Scale, Side};
use proptest::prelude::*;
use swlda::{Monitor, Shrinkage};
use swlda_core::saliency::GraphSettings;
use swlda_core::{Between, BetweenKind, Prepared, Space, Swlda, TrainingSet, WithinKind, solve};

const BETWEEN_KINDS: [BetweenKind; 4] = [
    BetweenKind::Means,
    BetweenKind::Centers,
    BetweenKind::CenterPairs,
    BetweenKind::RowsToCenters,
];
const WITHIN_KINDS: [WithinKind; 2] = [WithinKind::Saliency, WithinKind::SaliencyAndRelevance];

fn prepare(table: &Table, standardize: bool, space: Space) -> Prepared<'_> {
    let set = TrainingSet::new(table.rows.as_ref(), None, table.classes.clone()).unwrap();
    Prepared::new(set, standardize, space, Monitor::default()).unwrap()
}

/// The sums of the paper, computed term by term.
struct PaperSums<'a> {
    table: &'a Table,
    saliency: Vec<f64>,
    class_sizes: Vec<f64>,
    mean: Col<f64>,
    class_means: Vec<Col<f64>>,
    /// The mean of each class, with its rows weighted by their saliency.
    centers: Vec<Col<f64>>,
}

impl<'a> PaperSums<'a> {
    fn new(table: &'a Table, saliency: Vec<f64>) -> Self {
        let class_count = table.data().class_names().len();
        let mut class_sizes = vec![0.0; class_count];
        for &class in &table.classes {
            class_sizes[class] += 1.0;
        }
        let mut mean = Col::zeros(table.rows.ncols());
        let mut class_means = vec![mean.clone(); class_count];
        let mut centers = class_means.clone();
        for (row, &class) in table.classes.iter().enumerate() {
            let point = table.rows.row(row).transpose();
            mean += Scale(1.0 / table.classes.len() as f64) * point;
            class_means[class] += Scale(1.0 / class_sizes[class]) * point;
            centers[class] += Scale(saliency[row]) * point;
        }
        Self { table, saliency, class_sizes, mean, class_means, centers }
    }

    fn point(&self, row: usize) -> ColRef<'_, f64> {
        self.table.rows.row(row).transpose()
    }

    fn other_classes(&self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.centers.len()).filter(move |&other| other != class)
    }

    /// Sums each weight times the outer product of its difference with itself.
    fn scatter(&self, terms: Vec<(f64, Col<f64>)>) -> Mat<f64> {
        let mut sum = Mat::zeros(self.mean.nrows(), self.mean.nrows());
        for (weight, difference) in terms {
            sum += Scale(weight) * (&difference * difference.transpose());
        }
        sum
    }

    /// Gives the between-class scatters in the order of [`BETWEEN_KINDS`].
    fn between(&self) -> [Mat<f64>; 4] {
        let mut means = Vec::new();
        let mut centers = Vec::new();
        let mut center_pairs = Vec::new();
        for (class, center) in self.centers.iter().enumerate() {
            means.push((self.class_sizes[class], &self.class_means[class] - &self.mean));
            centers.push((1.0, center - &self.mean));
            for other in self.other_classes(class) {
                center_pairs.push((1.0, center - &self.centers[other]));
            }
        }
        let mut rows_to_centers = Vec::new();
        for (row, &class) in self.table.classes.iter().enumerate() {
            for other in self.other_classes(class) {
                rows_to_centers.push((self.saliency[row], self.point(row) - &self.centers[other]));
            }
        }
        [means, centers, center_pairs, rows_to_centers].map(|terms| self.scatter(terms))
    }

    /// Gives the within-class scatters in the order of [`WITHIN_KINDS`].
    fn within(&self) -> [Mat<f64>; 2] {
        let mut by_saliency = Vec::new();
        let mut by_relevance_too = Vec::new();
        for (row, &class) in self.table.classes.iter().enumerate() {
            let residual = self.point(row) - &self.class_means[class];
            by_saliency.push((self.saliency[row], residual.clone()));
            by_relevance_too.push((self.saliency[row] * self.relevance(class), residual));
        }
        [by_saliency, by_relevance_too].map(|terms| self.scatter(terms))
    }

    fn relevance(&self, class: usize) -> f64 {
        let distance =
            |other: usize| (&self.class_means[class] - &self.class_means[other]).norm_l2();
        self.other_classes(class).map(|other| 1.0 / distance(other)).sum()
    }

    fn pairwise(&self, weight: impl Fn(usize, usize) -> f64) -> Mat<f64> {
        let mut terms = Vec::new();
        for (first, first_mean) in self.class_means.iter().enumerate() {
            for (second, second_mean) in self.class_means.iter().enumerate().skip(first + 1) {
                terms.push((weight(first, second), first_mean - second_mean));
            }
        }
        self.scatter(terms)
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn scatters_equal_the_papers_sums(table in overlapping_tables()) {
        check_against_the_papers_sums(&table);
    }

    #[test]
    fn both_spaces_give_one_model_with_unit_variance_classes(
        table in overlapping_tables(),
        kind in 0..BETWEEN_KINDS.len(),
        is_fixed: bool,
    ) {
        let shrinkage = if is_fixed { Shrinkage::Fixed(0.3) } else { Shrinkage::Rule };
        check_both_spaces(&table, BETWEEN_KINDS[kind], shrinkage);
    }
}

fn check_against_the_papers_sums(table: &Table) {
    let prepared = prepare(table, false, Space::Features);
    let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
    let saliency = swlda.scores().unwrap().rows.iter().map(|row| row.saliency).collect();
    let sums = PaperSums::new(table, saliency);
    for (between_kind, between) in BETWEEN_KINDS.into_iter().zip(sums.between()) {
        for (within_kind, within) in WITHIN_KINDS.into_iter().zip(sums.within()) {
            let scatters = swlda.scatters(between_kind, within_kind).unwrap();
            assert_close(scatters.between.to_matrix().as_ref(), between.as_ref(), 1e-10, "S_b");
            assert_close(scatters.within.matrix(), within.as_ref(), 1e-10, "S_w");
        }
    }
    let weight = |first: usize, second: usize| (1 + first + 2 * second) as f64;
    let pairwise = Between::pairwise(&prepared, weight).unwrap().to_matrix();
    assert_close(pairwise.as_ref(), sums.pairwise(weight).as_ref(), 1e-10, "pairs");
}

fn check_both_spaces(table: &Table, kind: BetweenKind, shrinkage: Shrinkage) {
    let solve_in = |space| {
        let prepared = prepare(table, true, space);
        let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
        let scatters = swlda.scatters(kind, WithinKind::Saliency).unwrap();
        (solve(&prepared, &scatters, shrinkage).unwrap(), scatters.within.matrix().to_owned())
    };
    let (by_features, within) = solve_in(Space::Features);
    let (by_samples, _) = solve_in(Space::Samples);
    let projection = by_features.projection();
    assert_close(by_samples.projection(), projection, 1e-6, "projection");

    let ridge = Scale(by_features.ridge()) * (projection.transpose() * projection);
    let variance = projection.transpose() * within * projection + ridge;
    // The saliency of each class sums to 1, so the total weight is the number of classes.
    let total_weight = table.data().class_names().len() as f64;
    let identity = Mat::<f64>::identity(projection.ncols(), projection.ncols());
    assert_close(variance.as_ref(), (Scale(total_weight) * identity).as_ref(), 1e-8, "scaling");
}

/// Solves the eigenproblem by full decompositions, and gives its three leading directions.
/// `nullity` is how many eigenvalues of `within` are zero.
fn leading_directions(between: MatRef<f64>, within: MatRef<f64>, nullity: usize) -> Mat<f64> {
    let parts = within.self_adjoint_eigen(Side::Lower).unwrap();
    let whitening = Mat::from_fn(within.nrows(), within.ncols() - nullity, |row, at| {
        parts.U()[(row, nullity + at)] / parts.S()[nullity + at].sqrt()
    });
    let whitened = whitening.transpose() * between * &whitening;
    let solved = whitened.self_adjoint_eigen(Side::Lower).unwrap();
    &whitening * solved.U().reverse_cols().subcols(0, 3)
}

#[test]
fn a_large_dense_scatter_gives_its_leading_directions() {
    // Distant classes are solved by iteration, and near ones by a full decomposition.
    for (spread, repeats_a_column) in [(0.4, false), (0.4, true), (0.0, false)] {
        let blobs = Table::blobs(3, (900, 220), 4, spread);
        let table = blobs.map(|row, column, value| match column {
            7 if repeats_a_column => blobs.rows[(row, 0)],
            _ => value,
        });
        let prepared = prepare(&table, true, Space::Features);
        let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
        for kind in WITHIN_KINDS {
            let scatters = swlda.scatters(BetweenKind::RowsToCenters, kind).unwrap();
            let model = solve(&prepared, &scatters, Shrinkage::Rule).unwrap();
            assert_eq!(model.component_count(), 3);

            let between = scatters.between.to_matrix();
            let nullity = usize::from(repeats_a_column);
            let expected = leading_directions(between.as_ref(), scatters.within.matrix(), nullity);
            for (found, expected) in model.projection().col_iter().zip(expected.col_iter()) {
                let scale = (expected.transpose() * found) / expected.squared_norm_l2();
                assert_close(found.as_mat(), (Scale(scale) * expected).as_mat(), 1e-7, "direction");
            }
        }
    }
}
