//! A user's program, written against release 0.1.0. Never edit it.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use swlda::faer::{Mat, MatRef, mat};
use swlda::{
    Ablation, Adaptation, Confusion, Data, Discriminant, EXACT_LIMIT, Error, Evaluation,
    EvaluationError, FORMAT_VERSION, Fit, Folds, GraphKind, Kernel, Method, Model, ModelFileError,
    Monitor, Priors, Progress, Reason, RowScore, RowScores, Settings, Shrinkage, Training,
    cross_validate, fit_each, matrix, write_atomically,
};
use swlda_io::{Axis, Dataset, Decimal, Expected, Missing, ReadError, ReadOptions};

fn bundled(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(name)
}

fn wine() -> Dataset {
    swlda_io::read(bundled("wine.csv"), &ReadOptions::default()).unwrap()
}

fn labelled(set: &Dataset) -> Data<'_> {
    let rows = matrix(&set.values, set.width).unwrap();
    Data::from_classes(rows, set.classes.clone(), set.class_names.clone()).unwrap()
}

fn shareable<T: Send + Sync + Clone + std::fmt::Debug + std::panic::UnwindSafe>() {}
fn comparable<T: PartialEq>() {}
fn copyable<T: Copy>() {}

#[test]
fn types_keep_their_traits() {
    shareable::<(Model, Fit, Settings, Data<'static>, Folds, Evaluation, Error, Discriminant)>();
    shareable::<(Dataset, ReadOptions, ReadError, swlda_core::TrainingSet<'static>)>();
    comparable::<(Model, Settings, Evaluation, EvaluationError, Training, Adaptation, RowScores)>();
    copyable::<(Method, Shrinkage, Ablation, Reason, RowScore, Monitor, Missing, Axis, Decimal)>();
}

#[test]
fn settings_fits_and_models() {
    let set = wine();
    let data = labelled(&set).with_feature_names(set.feature_names.clone().unwrap()).unwrap();
    let rows: MatRef<'_, f64> = data.features();
    assert_eq!((Method::ALL.len(), Method::default(), EXACT_LIMIT), (13, Method::Adaptive, 2000));
    let every: Vec<Settings> = Method::ALL.iter().map(|&method| Settings::new(method)).collect();
    for (Fit { model, scores, .. }, &method) in
        fit_each(&data, &every, Monitor::default()).unwrap().into_iter().zip(Method::ALL)
    {
        assert_eq!(method.name().parse(), Ok(method));
        assert_eq!(scores.is_some(), method.has_saliency());
        let predicted = model.predict_indices(rows).unwrap();
        assert!(predicted.iter().zip(data.classes()).filter(|(a, b)| a == b).count() > 172);
        assert_eq!(Model::from_json(&model.to_json()).unwrap(), model);
    }

    let mut settings = Settings::new(Method::Swlda41)
        .graph(GraphKind::Knn)
        .neighbors(3)
        .kernel(Kernel::Gaussian)
        .components(2)
        .shrinkage(Shrinkage::Fixed(0.1))
        .priors(Priors::Given(vec![1.0, 2.0, 1.0]))
        .standardize(true)
        .fill_missing(true)
        .exact(true)
        .ablation(Ablation::UniformWeights);
    (settings.standardize, settings.memory_limit) = (false, 1 << 30);
    let listen = |progress: Progress| {
        assert!(progress.done <= progress.total, "{}", progress.stage);
        ControlFlow::Continue(())
    };
    let weighted = data.clone().with_weights(vec![2.0; 178]).unwrap();
    let model = settings.fit_monitored(&weighted, Monitor::new(&listen)).unwrap().model;
    assert!(!model.settings().standardize && Settings::default().standardize);
    assert_eq!(model.training().class_rows, [59, 71, 48]);
    assert_eq!((model.feature_name(0), model.class_names().len()), ("alcohol".into(), 3));
    let tables: [Mat<f64>; 3] =
        [Model::predict_proba, Model::predict_log_proba, Model::decision_function]
            .map(|apply| apply(&model, rows).unwrap());
    assert!(tables.iter().all(|table| table.shape() == (178, 3)));
    let found: &Discriminant = model.discriminant();
    assert_eq!((found.feature_count(), found.class_count(), found.rank()), (13, 3, 2));
    assert_eq!((found.priors(), found.shrinkage()), (&[0.25, 0.5, 0.25][..], Some(0.1)));
    assert_eq!((found.projection().shape(), found.scalings().shape()), ((13, 2), (13, 2)));
    assert_eq!((found.centroids().shape(), found.class_means().shape()), ((3, 2), (3, 13)));
    assert!(found.ridge() > 0.0 && found.sharpness() > 0.0 && found.doubt() == 0.0);
    assert!(found.eigenvalues()[0] < 1.0 && found.separations()[0] > found.separations()[1]);
    assert_eq!(found.center().len() + found.scale().len() + found.intercepts().len(), 29);
    assert_eq!(found.clone().with_components(1).unwrap().explained_variance_ratio().len(), 1);

    let model = model.with_transform_components(1).unwrap().with_image_size(13, 1).unwrap();
    let (model, folder) = (model.with_metadata("by", "me"), tempfile::tempdir().unwrap());
    model.save(folder.path().join("model.json")).unwrap();
    let loaded = Model::load(folder.path().join("model.json")).unwrap();
    assert_eq!((loaded.metadata("by"), loaded.image_size()), (Some("me"), Some((13, 1))));
    assert_eq!(loaded.transform(rows).unwrap().ncols(), loaded.transform_components());
    write_atomically(&folder.path().join("other"), |out| out.write_all(b"[]")).unwrap();
    assert!(matches!(Model::load(folder.path().join("other")), Err(ModelFileError::NotAModel)));
    assert!(loaded.to_json().contains(&format!("\"format_version\":{FORMAT_VERSION}")));
    assert_eq!(
        loaded.predict(rows.subcols(0, 2)),
        Err(Error::WrongWidth { found: 2, expected: 13 })
    );
}

#[test]
fn row_scores_and_validation() {
    let mut set = wine();
    set.classes[3] = 2;
    let data = labelled(&set);
    let fit = Settings::default().fit(&data).unwrap();
    let scores = fit.scores.unwrap();
    let RowScore { prior, saliency, weight, suspicion, suggested, reason, .. } = scores.rows[3];
    assert_eq!(
        (scores.worst_first()[0], suggested, reason),
        (3, Some(0), Some(Reason::WrongLabel))
    );
    assert!(prior > 1.0 && saliency < weight && weight < 0.5 && suspicion > 0.69);
    let Adaptation { rounds, label_noise, wrong_labels, outliers, .. } =
        fit.model.training().adaptation.clone().unwrap();
    assert!(rounds > 0 && label_noise > 0.0 && wrong_labels > 0 && outliers < 18);

    let groups: Vec<usize> = (0..178).map(|row| row % 20).collect();
    for folds in [Folds::stratified(&data, 5, Some(0)), Folds::grouped(&data, &groups, 5, None)] {
        let (folds, lda) = (folds.unwrap(), [Settings::new(Method::Lda)]);
        assert_eq!(folds.assignment()[folds.test_rows(1)[0]], Some(1));
        let Evaluation { confusion, predicted, fold_accuracies, .. } =
            cross_validate(&data, &lda, &folds, Monitor::default()).unwrap().remove(0);
        assert_eq!((predicted.len(), fold_accuracies.len()), (confusion.rows(), folds.count()));
        assert!(confusion.accuracy().min(confusion.balanced_accuracy()) > 0.95);
    }
    let confusion = Confusion::new(2, [(0, 0), (0, 1)]).unwrap();
    assert_eq!((confusion.counts()[0][1], confusion.recalls()), (1, vec![Some(0.5), None]));
    let flat = Data::new(matrix(&[1.0; 4], 1).unwrap(), &["a", "a", "b", "b"]).unwrap();
    assert_eq!(Settings::default().fit(&flat).unwrap_err(), Error::NoVaryingFeature);
}

#[test]
fn a_method_of_ones_own() {
    use swlda_core::{
        AdaptiveFit, Between, BetweenKind, Prepared, Scatters, Space, Swlda, TrainingSet, Within,
        WithinKind, fit_adaptive, saliency::GraphSettings, solve,
    };
    let wine = wine();
    let (rows, graph) = (matrix(&wine.values, 13).unwrap(), GraphSettings::default());
    let set = TrainingSet::new(rows, None, wine.classes.clone()).unwrap();
    assert_eq!(
        (set.row_count(), set.class_count(), set.members()[1][0]),
        (178, 3, set.source_row(59))
    );
    let set = set.weighted(vec![3.0; 178]).unwrap();
    let prepared = Prepared::new(set, true, Space::Features, Monitor::default()).unwrap();
    assert_eq!(
        (prepared.feature_count(), prepared.dimension(), prepared.set().weight(0)),
        (13, 13, 1.0)
    );
    assert_eq!(prepared.class_sizes()[0] / 178.0, prepared.class_frequencies()[0]);
    assert_eq!(prepared.class_means().nrows(), prepared.mean_distances().unwrap().nrows());
    assert_eq!(prepared.saliency_prior().unwrap().len(), 178);
    let within = Within::by_class(&prepared, &prepared.relevance().unwrap()).unwrap();
    let between = Between::pairwise(&prepared, |_, _| 1.0).unwrap();
    assert_eq!(within.matrix().shape(), between.to_matrix().shape());
    let swlda = Swlda::new(&prepared, &graph).unwrap();
    assert_eq!(swlda.scores().unwrap().approximated_classes, 0);
    for scatters in [
        Ok(Scatters::new(&prepared, within, between)),
        Ok(Scatters::new(
            &prepared,
            Within::new(&prepared, |_| 1.0).unwrap(),
            Between::plain(&prepared),
        )),
        Scatters::plain(&prepared),
        swlda.scatters(BetweenKind::RowsToCenters, WithinKind::SaliencyAndRelevance),
        Swlda::uniform(&prepared).unwrap().scatters(BetweenKind::Centers, WithinKind::Saliency),
        swlda_baselines::lda(&prepared),
        swlda_baselines::loog(&prepared, Shrinkage::Rule),
        swlda_baselines::tang(&prepared),
        swlda_baselines::jarchi(&prepared, Shrinkage::Rule),
    ] {
        let model = solve(&prepared, &scatters.unwrap(), Shrinkage::Auto).unwrap();
        assert_eq!(model.predict(rows).unwrap()[..3], [0, 0, 0]);
    }
    let AdaptiveFit { discriminant, scores, adaptation, .. } =
        fit_adaptive(&prepared, &graph, Shrinkage::Auto, Some(Ablation::NoGraph)).unwrap();
    assert!(
        discriminant.component_count() == 2 && scores.rows.len() > 20 * adaptation.wrong_labels
    );
}

#[test]
fn saliency_alone() {
    use swlda_saliency::{
        AffinityGraph, GraphError, GraphSettings, Pse, Solver, estimate, estimate_points,
    };
    let points = mat![[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [9.0, 9.0]];
    let (prior, settings) =
        ([0.0, 0.0, 0.0, 5.0], GraphSettings::default().kernel(Kernel::Gaussian));
    let graph = AffinityGraph::from_points(points.as_ref(), &settings).unwrap();
    let found = estimate(&graph, &prior).unwrap();
    assert!(
        found.probabilities[3] < found.probabilities[0]
            && !found.regularized
            && found.residual < 1e-9
    );
    assert_eq!(
        estimate_points(points.as_ref(), &prior, &settings).unwrap().probabilities,
        found.probabilities
    );
    let rebuilt = AffinityGraph::from_petgraph(&graph.to_petgraph()).unwrap();
    assert_eq!(
        (rebuilt.node_count(), rebuilt.edges().count(), rebuilt.components()),
        (4, 6, vec![0; 4])
    );
    let pse = Pse::default().solver(Solver::default()).smoothing(0.5).monitor(Monitor::default());
    let chain = AffinityGraph::from_edges(4, [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)]).unwrap();
    assert!(pse.estimate(&chain, &prior).unwrap().probabilities.is_sorted_by(|a, b| a > b));
    assert_eq!(chain.multiply(&[1.0; 4]), chain.degrees());
    assert!(matches!(
        AffinityGraph::from_matrix(Mat::zeros(0, 0).as_ref()),
        Err(GraphError::Empty)
    ));
    assert!((swlda_graph::distances(points.as_ref()).unwrap()[(0, 1)] - 1.0).abs() < 1e-9);
    assert_eq!(swlda::saliency::graph::vector::dot(&[1.0, 2.0], &[3.0, 4.0]), 11.0);
}

#[test]
fn reading() {
    let mut options = ReadOptions::default();
    (options.label, options.ignore) = (Some("kind".into()), vec!["z".into()]);
    (options.weights, options.group) = (Some("w".into()), Some("g".into()));
    (options.delimiter, options.decimal) = (Some(b';'), Some(Decimal::Comma));
    (options.header, options.index, options.skip_rows) = (Some(true), Some(false), Some(1));
    (options.missing, options.encoding, options.size_limit) =
        (Missing::Drop, Some("utf-8".into()), 1 << 20);
    let text = "title\nkind;x;z;w;g\nb;1,5;0;2;s\na;;0;1;s\na;4;0;3;t\n";
    let set = swlda_io::read_from(text.as_bytes(), "text", &options).unwrap();
    assert_eq!(
        (&set.values, &set.classes, &set.row_numbers),
        (&vec![1.5, 4.0], &vec![1, 0], &vec![1, 3])
    );
    assert_eq!(
        (&set.weights, &set.groups, set.dropped_rows),
        (&Some(vec![2.0, 3.0]), &Some(vec![0, 1]), 1)
    );

    let (mut options, mut expected) = (ReadOptions::default(), Expected::default());
    (expected.width, expected.feature_names) = (set.width, set.feature_names);
    (expected.feature_columns, expected.image_size) = (set.feature_columns, set.image_size);
    options.expected = Some(expected);
    assert_eq!(swlda_io::read_from(&b"y,x\n1,2\n"[..], "new", &options).unwrap().values, [2.0]);
    let ReadError { file, cause, .. } =
        swlda_io::read_from(&b"y\n1\n"[..], "new", &options).unwrap_err();
    assert!(file == "new" && cause.contains("\"x\""));

    let mut options = ReadOptions::default();
    (options.samples, options.resize) = (Some(Axis::Rows), Some((6, 8)));
    let faces = swlda_io::read(bundled("orl.npz"), &options).unwrap();
    assert_eq!((faces.row_count(), faces.image_size), (400, Some((6, 8))));
    assert!(swlda_io::read_labelled_images(&[], &options).is_err());
}

#[test]
fn saved_models_predict_as_they_did() {
    let (set, folder) = (wine(), bundled("../releases/0.1.0"));
    for name in ["adaptive", "shrunk-lda"] {
        let model = Model::load(folder.join(format!("{name}.json"))).unwrap();
        let found = model.predict_proba(matrix(&set.values, 13).unwrap()).unwrap();
        let saved = std::fs::read_to_string(folder.join(format!("{name}.csv"))).unwrap();
        assert_eq!(saved.lines().count(), 179);
        for (line, found) in saved.lines().skip(1).zip(found.row_iter()) {
            for (cell, found) in line.split(',').skip(1).zip(found.iter()) {
                assert!((cell.parse::<f64>().unwrap() - found).abs() < 1e-12);
            }
        }
    }
}
