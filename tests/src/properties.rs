use crate::support::{Table, assert_close, every_method, seeded};
use faer::{Col, Mat, Scale, Side};
use proptest::prelude::*;
use swlda::{Data, GraphKind, Method, Model, Monitor, Settings, Shrinkage, fit_each};
use swlda_core::saliency::GraphSettings;
use swlda_core::{Between, BetweenKind, Prepared, Space, Swlda, TrainingSet, WithinKind, solve};

const BETWEEN_KINDS: [BetweenKind; 4] = [
    BetweenKind::Means,
    BetweenKind::Centers,
    BetweenKind::CenterPairs,
    BetweenKind::RowsToCenters,
];

/// Overlapping classes of unequal size, tall or wide.
fn tables() -> impl Strategy<Value = Table> {
    (any::<u64>(), 17..45usize, prop_oneof![1..8usize, 45..60usize], 2..5usize).prop_map(
        |(seed, rows, features, classes)| Table::blobs(seed, (rows, features), classes, 0.6),
    )
}

fn prepare(table: &Table, standardize: bool, space: Space) -> Prepared<'_> {
    let set = TrainingSet::new(table.rows.as_ref(), None, table.classes.clone()).unwrap();
    Prepared::new(set, standardize, space, Monitor::default()).unwrap()
}

fn sum_of_squares(size: usize, terms: impl Iterator<Item = (f64, Col<f64>)>) -> Mat<f64> {
    terms.fold(Mat::zeros(size, size), |sum, (weight, gap)| {
        sum + Scale(weight) * (&gap * gap.transpose())
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn scatters_equal_the_papers_sums(table in tables()) {
        let prepared = prepare(&table, false, Space::Features);
        let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
        let p: Vec<f64> = swlda.scores().unwrap().rows.iter().map(|row| row.saliency).collect();
        let ((n, d), members, y) = (table.rows.shape(), prepared.set().members(), &table.classes);
        let x = |i: usize| table.rows.row(i).transpose();
        let blend = |rows: &[usize], weight: &dyn Fn(usize) -> f64| {
            rows.iter().fold(Col::<f64>::zeros(d), |sum, &i| sum + Scale(weight(i)) * x(i))
        };
        let means: Vec<_> = members.iter().map(|rows| blend(rows, &|_| 1.0 / rows.len() as f64)).collect();
        let centers: Vec<_> = members.iter().map(|rows| blend(rows, &|i| p[i])).collect();
        let mean = blend(&members.concat(), &|_| 1.0 / n as f64);
        let classes = || 0..members.len();
        let others = |c: usize| classes().filter(move |&j| j != c);
        let pairs = || classes().flat_map(|c| others(c).map(move |j| (c, j)));
        let relevance = |c: usize| others(c).map(|j| 1.0 / (&means[c] - &means[j]).norm_l2()).sum::<f64>();

        let betweens = [
            sum_of_squares(d, classes().map(|c| (members[c].len() as f64, &means[c] - &mean))),
            sum_of_squares(d, classes().map(|c| (1.0, &centers[c] - &mean))),
            sum_of_squares(d, pairs().map(|(c, j)| (1.0, &centers[c] - &centers[j]))),
            sum_of_squares(d, (0..n).flat_map(|i| others(y[i]).map(move |j| (i, j))).map(|(i, j)| (p[i], x(i) - &centers[j]))),
        ];
        let withins = [
            (WithinKind::Saliency, sum_of_squares(d, (0..n).map(|i| (p[i], x(i) - &means[y[i]])))),
            (WithinKind::SaliencyAndRelevance, sum_of_squares(d, (0..n).map(|i| (p[i] * relevance(y[i]), x(i) - &means[y[i]])))),
        ];
        for (between_kind, between) in BETWEEN_KINDS.into_iter().zip(&betweens) {
            for (within_kind, within) in &withins {
                let scatters = swlda.scatters(between_kind, *within_kind).unwrap();
                assert_close(scatters.between.to_matrix().as_ref(), between.as_ref(), 1e-10, "S_b");
                assert_close(scatters.within.matrix(), within.as_ref(), 1e-10, "S_w");
            }
        }
        let weight = |c: usize, j: usize| (1 + c + 2 * j) as f64;
        let pairwise = sum_of_squares(d, pairs().filter(|(c, j)| c < j).map(|(c, j)| (weight(c, j), &means[c] - &means[j])));
        assert_close(Between::pairwise(&prepared, weight).unwrap().to_matrix().as_ref(), pairwise.as_ref(), 1e-10, "pairs");
    }

    #[test]
    fn both_spaces_give_one_model_with_unit_variance_classes(table in tables(), kind in 0..4usize, fixed: bool) {
        let shrinkage = if fixed { Shrinkage::Fixed(0.3) } else { Shrinkage::Rule };
        let [(by_features, within, total), (by_samples, ..)] = [Space::Features, Space::Samples].map(|space| {
            let prepared = prepare(&table, true, space);
            let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
            let scatters = swlda.scatters(BETWEEN_KINDS[kind], WithinKind::Saliency).unwrap();
            (solve(&prepared, &scatters, shrinkage).unwrap(), scatters.within.matrix().to_owned(), prepared.set().class_count())
        });
        assert_close(by_samples.projection(), by_features.projection(), 1e-6, "projection");
        let w = by_features.projection();
        let variance = w.transpose() * within * w + Scale(by_features.ridge()) * (w.transpose() * w);
        let unit = Scale(total as f64) * Mat::<f64>::identity(w.ncols(), w.ncols());
        assert_close(variance.as_ref(), unit.as_ref(), 1e-8, "scaling");
    }

    #[test]
    fn reordering_rows_and_renaming_classes_changes_nothing(table in tables(), knn: bool) {
        let reversed = table.select((0..table.classes.len()).rev());
        let names: Vec<String> = reversed.classes.iter().map(|class| format!("class {}", 9 - class)).collect();
        let renamed = Data::new(reversed.rows.as_ref(), &names).unwrap();
        for settings in every_method() {
            let settings = settings.graph(if knn { GraphKind::Knn } else { GraphKind::Full });
            let found = table.probabilities(&settings.fit(&renamed).unwrap().model);
            let expected = table.probabilities(&table.fit(&settings));
            assert_close(found.reverse_cols(), expected.as_ref(), 1e-6, settings.method);
        }
    }

    #[test]
    fn saved_models_come_back_bit_for_bit(table in tables(), method in prop::sample::select(Method::ALL)) {
        let model = table.fit(&Settings::new(method));
        let loaded = Model::from_json(&model.to_json()).unwrap();
        prop_assert_eq!(table.probabilities(&loaded), table.probabilities(&model));
        prop_assert_eq!(loaded, model);
    }

    #[test]
    fn sharing_work_changes_no_model(table in tables()) {
        let settings: Vec<Settings> = every_method().collect();
        for (fit, settings) in fit_each(&table.data(), &settings, Monitor::default()).unwrap().iter().zip(&settings) {
            prop_assert_eq!(&fit.model, &table.fit(settings));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn tiny_tables_full_of_ties_give_probabilities_or_a_named_cause(
        rows in prop::collection::vec((prop::array::uniform3(0..3u8), 0..3usize), 2..9),
        width in 1..4usize,
        standardize: bool,
    ) {
        let values: Vec<f64> = rows.iter().flat_map(|row| &row.0[..width]).map(|&value| value.into()).collect();
        let table = Table::of(&values, &rows.iter().map(|row| row.1).collect::<Vec<_>>());
        for settings in every_method() {
            match table.try_fit(&settings.standardize(standardize)) {
                Ok(fit) => prop_assert!((table.probabilities(&fit.model).sum() - rows.len() as f64).abs() < 1e-9),
                Err(swlda::Error::OneClass | swlda::Error::NoVaryingFeature | swlda::Error::SameMeans) => {}
                Err(other) => panic!("{other}"),
            }
        }
    }
}

#[test]
fn a_large_dense_scatter_gives_its_leading_directions() {
    const WIDTH: usize = 220;
    // Distant classes are solved by iteration, and near ones by a full decomposition.
    for (spread, repeats_a_column) in [(0.4, false), (0.4, true), (0.0, false)] {
        let blobs = Table::blobs(3, (900, WIDTH), 4, spread);
        let table =
            blobs.map(
                |row, column, value| {
                    if repeats_a_column && column == 7 { blobs.rows[(row, 0)] } else { value }
                },
            );
        let prepared = prepare(&table, true, Space::Features);
        let swlda = Swlda::new(&prepared, &GraphSettings::default()).unwrap();
        for kind in [WithinKind::Saliency, WithinKind::SaliencyAndRelevance] {
            let scatters = swlda.scatters(BetweenKind::RowsToCenters, kind).unwrap();
            let model = solve(&prepared, &scatters, Shrinkage::Rule).unwrap();
            let (within, between) = (scatters.within.matrix(), scatters.between.to_matrix());

            let parts = within.self_adjoint_eigen(Side::Lower).unwrap();
            let skipped = usize::from(repeats_a_column);
            let whitening = Mat::from_fn(WIDTH, WIDTH - skipped, |row, at| {
                parts.U()[(row, skipped + at)] / parts.S()[skipped + at].sqrt()
            });
            let whitened = whitening.transpose() * &between * &whitening;
            let solved = whitened.self_adjoint_eigen(Side::Lower).unwrap();
            let expected = &whitening * solved.U().reverse_cols().subcols(0, 3);
            assert_eq!(model.component_count(), 3);
            for (found, expected) in model.projection().col_iter().zip(expected.col_iter()) {
                let scale = (expected.transpose() * found) / expected.squared_norm_l2();
                assert_close(found.as_mat(), (Scale(scale) * expected).as_mat(), 1e-7, "direction");
            }
        }
    }
}
