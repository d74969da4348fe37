//! A user's program, written against release 24093ea. Never edit it.

use std::path::{Path, PathBuf};
use swlda::faer::{Mat, MatRef};
use swlda::{
    Audit, BoxTest, ClassStatistics, Classical, Confusion, Data, Discriminant, Error, Estimate,
    Evaluation, FeatureTest, Finding, Folds, Landmarks, Method, Mistake, Model, Monitor, Output,
    PillaiTest, Rows, Select, Selection, Settings, Shrinkage, SparseRows, Summary, Verdict,
    cross_validate, matrix, permutation_test,
};
use swlda_core::{AdaptiveOptions, Prepared, Scatters, Space, TrainingSet, Variation};
use swlda_io::{Category, Dataset, Missing, ReadError, ReadOptions};
use swlda_report::{Arrow, Point, ReportError, Subject};

const WINE: &str = "../../data/wine.csv";

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("releases/24093ea").join(name)
}

fn read(name: &str) -> Dataset {
    swlda_io::read(here(name), &ReadOptions::default()).unwrap()
}

fn rows_of(set: &Dataset) -> MatRef<'_, f64> {
    matrix(&set.values, set.width).unwrap()
}

fn labelled(set: &Dataset) -> Data<'_> {
    Data::from_classes(rows_of(set), set.classes.clone(), set.class_names.clone()).unwrap()
}

fn training_set(set: &Dataset) -> TrainingSet<'_> {
    TrainingSet::from_rows(rows_of(set).into(), None, set.classes.clone()).unwrap()
}

fn load(name: &str) -> Model {
    Model::load(here(&format!("{name}.json"))).unwrap()
}

/// The penguins, with the columns of text that are named encoded, and their gaps kept.
fn penguins(categories: &[&str]) -> Dataset {
    let mut options = ReadOptions::default();
    options.label = Some("species".into());
    options.ignore = vec!["year".into()];
    options.missing = Missing::Keep;
    options.categories = categories.iter().map(|&name| name.into()).collect();
    swlda_io::read(here("penguins.csv"), &options).unwrap()
}

fn groups() -> Vec<usize> {
    (0..178).map(|row| row % 20).collect()
}

fn quiet() -> Monitor<'static> {
    Monitor::default()
}

#[track_caller]
fn assert_close(found: &Mat<f64>, expected: &Mat<f64>) {
    assert!(found.is_all_finite() && (found - expected).norm_max() < 1e-9);
}

fn shareable<T: Send + Sync + Clone + std::fmt::Debug + std::panic::UnwindSafe>() {}
fn comparable<T: PartialEq>() {}
fn copyable<T: Copy>() {}
fn has_default<T: Default>() {}

#[test]
fn types_keep_their_traits() {
    shareable::<(Audit, Classical, Summary, ClassStatistics, Landmarks, Selection, Category)>();
    shareable::<(AdaptiveOptions, ReportError, Arrow, Subject<'static>, Rows<'static>)>();
    comparable::<(Audit, Classical, Summary, ClassStatistics, Landmarks, Selection, Category)>();
    comparable::<(Confusion, Estimate, Variation, Select, Output, Point, Arrow, ReportError)>();
    copyable::<(Finding, Mistake, Verdict, Estimate, BoxTest, PillaiTest, FeatureTest, Point)>();
    copyable::<(Select, Output, Variation, Rows<'static>, SparseRows<'static>)>();
    has_default::<(Finding, Classical, Category, AdaptiveOptions)>();
}

/// The saved model predicts as it did, and so does a copy that this release saves.
fn check_saved(name: &str, rows: MatRef<'_, f64>) -> Model {
    let saved = std::fs::read_to_string(here(&format!("{name}.expected.csv"))).unwrap();
    assert_eq!(saved.lines().count(), rows.nrows() + 1);
    for model in [load(name), Model::from_json(&load(name).to_json()).unwrap()] {
        let predicted = model.predict(rows).unwrap();
        let probabilities = model.predict_proba(rows).unwrap();
        let typicality = model.typicality(rows).unwrap();
        for (row, line) in saved.lines().skip(1).enumerate() {
            let cells: Vec<&str> = line.split(',').collect();
            assert_eq!((predicted[row], cells.len()), (cells[0], 5), "{name}, row {row}");
            let found = probabilities.row(row).iter().chain([&typicality[row]]);
            for (cell, found) in cells[1..].iter().zip(found) {
                assert!((cell.parse::<f64>().unwrap() - found).abs() < 1e-9, "{name}, row {row}");
            }
        }
    }
    load(name)
}

#[test]
fn saved_models_with_selection_and_landmarks() {
    let blobs = read("blobs-new.csv");
    let chosen = Mat::from_fn(30, 2, |row, at| rows_of(&blobs)[(row, [1, 4][at])]);
    check_saved("selected", chosen.as_ref());
    let model = check_saved("selected", rows_of(&blobs));
    let Selection { features, frequencies, names, .. } = model.selection().unwrap().clone();
    assert_eq!((features, frequencies.len(), names), (vec![1, 4], 6, blobs.feature_names.clone()));
    assert_eq!((model.feature_count(), model.offered_count()), (2, 6));
    assert_eq!((model.feature_means().len(), model.dropped_features().len()), (2, 0));
    assert_eq!(model.settings().select, Some(Select::Count(2)));

    let straight = check_saved("straight", rows_of(&blobs));
    assert_eq!(straight.landmarks().unwrap().width(), None);
    let curved = check_saved("curved", rows_of(&read("rings-new.csv")));
    let landmarks = curved.landmarks().unwrap();
    assert_eq!((landmarks.count(), landmarks.feature_count()), (90, 2));
    assert_eq!((landmarks.center().len(), landmarks.dropped_features().len()), (2, 0));
    assert!(landmarks.width().is_some() && landmarks.check(curved.discriminant()).is_ok());

    let first = load("../0.1.0/adaptive");
    assert_eq!(first.typicality(rows_of(&read(WINE))), Err(Error::NoTypicality));
    assert!(!first.discriminant().has_typicality() && curved.discriminant().has_typicality());
}

#[test]
fn saved_models_with_categories_and_fills() {
    check_saved("fills", rows_of(&penguins(&[])));
    let encoded = penguins(&["island", "sex"]);
    let model = check_saved("categories", rows_of(&encoded));
    assert_eq!(model.feature_names(), encoded.feature_names.as_deref());
    assert_eq!((model.feature_count(), model.feature_name(6)), (7, "sex=male".into()));
    let without_mass = Mat::from_fn(61, 6, |row, at| rows_of(&encoded)[(row, at + at / 3)]);
    check_saved("numbered", without_mass.as_ref());

    let model = check_saved("combined", rows_of(&encoded));
    let mut expected = encoded.expected();
    expected.selected = Some(model.selection().unwrap().features.clone());
    let mut options = ReadOptions::default();
    options.expected = Some(expected);
    options.missing = Missing::Keep;
    let chosen = swlda_io::read(here("penguins.csv"), &options).unwrap();
    assert_eq!(chosen.width, 5);
    check_saved("combined", rows_of(&chosen));
}

#[test]
fn selection_kernel_and_outputs() {
    let wine = read(WINE);
    let data = labelled(&wine).with_groups(&groups()).unwrap();
    assert_eq!((data.groups().unwrap()[21], data.feature_name(0)), (1, "feature 1".into()));
    assert_eq!(("auto".parse(), "3".parse()), (Ok(Select::Auto), Ok(Select::Count(3))));
    let mut settings = Settings::default().select(Select::Count(3));
    settings.choose_scaling = false;
    assert_eq!(settings.select, Some(Select::Count(3)));
    let model = settings.fit(&data).unwrap().model;
    assert!(model.feature_count() == 3 && model.training().adaptation.as_ref().unwrap().separates);
    for (output, width) in [
        (Output::Projection, 2),
        (Output::Class, 1),
        (Output::Scores, 3),
        (Output::Probabilities, 3),
        (Output::LogProbabilities, 3),
        (Output::Typicality, 1),
    ] {
        assert_eq!(model.output_width(output), width);
        assert_eq!(model.apply(data.rows(), output).unwrap().len(), 178 * width);
    }
    let priors = Settings::default().fit_priors(&data).unwrap();
    assert_eq!(priors.predict_indices(data.features()).unwrap(), [1; 178]);

    assert!(Method::every().any(|method| method == Method::AdaptiveKernel));
    assert!(Method::AdaptiveKernel.is_adaptive() && !Method::Lda.is_adaptive());
    assert_eq!("adaptive-kernel".parse(), Ok(Method::AdaptiveKernel));
    let rings = read("rings.csv");
    let model = Settings::new(Method::AdaptiveKernel).fit(&labelled(&rings)).unwrap().model;
    let predicted = model.predict_indices(rows_of(&rings)).unwrap();
    assert!(predicted.iter().zip(&rings.classes).filter(|(a, b)| a == b).count() > 80);

    let error = Error::NotFinite { row: 0, column: 1, value: f64::INFINITY };
    assert_ne!(error.message_from_zero(), error.to_string());
    let moved = error.relocated(|row| row + 5, |column| column * 2);
    assert!(matches!(moved, Error::NotFinite { row: 5, column: 2, .. }));
}

#[test]
fn rows_stored_in_other_ways() {
    let sparse = SparseRows::new(&[0, 1, 2, 3, 4], &[0, 0, 1, 1], &[1.0, 2.0, 5.0, 7.0], 2);
    let single = Mat::from_fn(4, 2, |row, at| [[1f32, 0.], [2., 0.], [0., 5.], [0., 7.]][row][at]);
    let double = Mat::from_fn(4, 2, |row, at| f64::from(single[(row, at)]));
    let stored: [Rows; 3] =
        [sparse.unwrap().into(), single.as_ref().into(), double.as_ref().into()];
    assert!(matches!(stored, [Rows::Sparse(_), Rows::Single(_), Rows::Double(_)]));
    for rows in stored {
        assert_eq!((rows.count(), rows.width(), rows.cell(2, 1)), (4, 2, 5.0));
        assert_eq!(rows.row(3, &mut Vec::new()), [0.0, 7.0]);
        assert_eq!(rows.span(3, 1..2, &mut Vec::new()), [7.0]);
        let data = Data::from_rows(rows, vec![0, 0, 1, 1], vec!["a".into(), "b".into()]).unwrap();
        let model = Settings::new(Method::Lda).fit(&data).unwrap().model;
        assert_eq!(model.apply(rows, Output::Class).unwrap(), [0.0, 0.0, 1.0, 1.0]);
    }
}

#[test]
fn batches() {
    let blobs = read("blobs.csv");
    let (data, lda) = (labelled(&blobs), Settings::new(Method::Lda));
    assert!(lda.fits_in_batches() && !Settings::default().fits_in_batches());
    let whole = lda.fit(&data).unwrap().model.predict_proba(data.features()).unwrap();
    let mut summary = Summary::new(6).unwrap();
    summary.update(&data, quiet()).unwrap();
    // This one was saved from the same rows.
    let saved = std::fs::read_to_string(here("summary.json")).unwrap();
    summary.merge(&serde_json::from_str(&saved).unwrap()).unwrap();
    let summary: Summary = serde_json::from_value(serde_json::json!(summary)).unwrap();
    let summary = summary.with_class_order(blobs.class_names.clone()).unwrap();
    assert_eq!(summary.class_names(), ["ash", "elm", "oak"]);
    assert_eq!(summary.statistics().class_rows(), [36, 60, 24]);
    assert_close(&summary.fit(&lda).unwrap().predict_proba(data.features()).unwrap(), &whole);

    let mut statistics = ClassStatistics::new(6).unwrap();
    statistics.update(data.rows(), &blobs.classes, Some(&[2.0; 60]), quiet()).unwrap();
    statistics.merge(&ClassStatistics::new(statistics.width()).unwrap()).unwrap();
    assert_close(&statistics.covariance(), &summary.statistics().covariance());
    assert_close(&statistics.class_means(), &summary.statistics().class_means());
    let reordered = statistics.reordered(&[Some(2), Some(1), Some(0)]).unwrap();
    assert_eq!(reordered.class_weights(), [24.0, 60.0, 36.0]);
    let solved = swlda_core::solve_statistics(&statistics, true, Shrinkage::Rule).unwrap();
    assert_close(&solved.predict_proba(data.features()).unwrap(), &whole);
}

#[test]
fn audits() {
    let mut wine = read(WINE);
    wine.classes[3] = 2;
    let data = labelled(&wine);
    for found in [
        swlda::audit(&data),
        swlda::audit_monitored(&data, true, quiet()),
        swlda_audit::audit(&training_set(&wine).grouped(&groups()).unwrap(), quiet()),
    ] {
        let found: swlda_audit::Audit = found.unwrap();
        let Finding { class, suspicion, confidence, suggested, verdict, .. } = found.rows[3];
        assert_eq!((class, suggested), (2, 0));
        assert!(matches!(verdict, Some(Verdict::WrongLabel | Verdict::Doubtful)));
        assert!(suspicion > found.rows[0].suspicion && confidence < 0.5);
        assert!(found.separates && found.unchecked_classes.is_empty());
        assert_eq!((found.worst_first()[0], found.flagged()[0]), (3, 3));
        let verdicts = [Verdict::WrongLabel, Verdict::Doubtful, Verdict::Outlier];
        assert_eq!(verdicts.map(|each| each.to_string()), ["wrong label", "doubtful", "outlier"]);
        let counted: usize = verdicts.map(|each| found.count(each)).iter().sum();
        assert_eq!(found.flagged().len(), counted);
        let is_ours =
            |each: &Mistake| matches!(each, Mistake { given: 2, suggested: 0, rows: 1.., .. });
        assert!(found.mistakes().iter().any(is_ours));
        let name = |row: usize| format!("bottle{row}");
        assert!(
            swlda_report::audit_summary(&found, &wine.class_names, 5, &name).contains("bottle3")
        );
    }
}

#[test]
fn statistics() {
    let wine = read(WINE);
    let found: Classical = swlda::statistics(&labelled(&wine), false, quiet()).unwrap();
    assert_eq!((found.rows, &found.classes, found.features.len()), (178, &wine.class_names, 13));
    assert!((found.eigenvalues.as_ref().unwrap()[0] - 9.081739).abs() < 1e-6);
    assert_eq!(found.degrees_of_freedom, Some(vec![26, 12]));
    for by_function in [
        &found.variance_shares,
        &found.canonical_correlations,
        &found.wilks_lambda,
        &found.chi_square,
        &found.p_values,
        &found.constants,
    ] {
        assert_eq!(by_function.as_ref().map(Vec::<f64>::len), Some(2));
    }
    let tables = [&found.raw_coefficients, &found.standardized_coefficients, &found.structure];
    assert!(tables.iter().all(|table| table.as_ref().map(Vec::<Vec<f64>>::len) == Some(13)));
    assert!(
        found.centroids.as_ref().unwrap().len() == 3 && !found.reasons.contains_key("functions")
    );
    let PillaiTest { trace, f, degrees_of_freedom, p, .. } = found.pillai.unwrap();
    assert!(trace > 1.7 && f > 70.0 && degrees_of_freedom == [26.0, 328.0] && p < 1e-9);
    let BoxTest { m, chi_square, degrees_of_freedom, p, .. } = found.box_m.unwrap();
    assert!(m > chi_square && degrees_of_freedom == 182 && p < 1e-9);
    assert_eq!(serde_json::json!(found)["rows"], 178);

    let set = training_set(&wine);
    let names = wine.feature_names.clone().unwrap();
    let named = swlda_stats::classical(&set, wine.class_names.clone(), names, quiet()).unwrap();
    assert!(swlda_report::statistics_text(&named).contains("alcohol"));
    let tests = swlda_stats::feature_tests(&set, quiet()).unwrap();
    assert_eq!(tests, found.feature_tests);
    let FeatureTest { feature, wilks_lambda, f, p, adjusted_p, .. } = tests[0];
    assert!(f.unwrap() > 1.0 && p <= adjusted_p);
    let Variation { feature: same, between, within, .. } =
        swlda_core::variations(&set, quiet()).unwrap()[feature];
    assert!(same == feature && (within / (between + within) - wilks_lambda).abs() < 1e-9);
    let (strongest, discoveries) = swlda_stats::strongest_features(&set, quiet()).unwrap();
    assert_eq!((strongest[0], discoveries), (6, 13));

    let outcomes: Vec<bool> = (0..100).map(|row| row < 90).collect();
    let [low, high] = swlda_stats::proportion_interval(&outcomes, None);
    assert_eq!(format!("{low:.3} {high:.3}"), "0.826 0.945");
    let Estimate { value, interval, .. } =
        swlda_stats::paired_difference(&[true; 100], &outcomes, Some(&groups()[..100]));
    assert!((value - 0.1).abs() < 1e-12 && interval[0] < interval[1]);
    let scored = vec![(0.1, false), (0.4, true), (0.5, false), (0.9, true)];
    assert_eq!(swlda_stats::auc(&[scored], 1.0).unwrap().value, 0.75);
}

#[test]
fn validation() {
    let blobs = read("blobs.csv");
    let data = labelled(&blobs);
    assert_eq!(Folds::leave_one_out(&data).unwrap().count(), 60);
    assert_eq!(Folds::test_from(&data, 58).unwrap().test_rows(0), [58, 59]);
    let folds = Folds::for_data(&data, Some(3), Some(0)).unwrap();
    assert_eq!(folds.straddling_copies(&data), 0);
    let lda = Settings::new(Method::Lda);
    let settings = [lda.clone(), lda.select(Select::Count(2))];
    let results = cross_validate(&data, &settings, &folds, quiet()).unwrap();
    let Evaluation {
        confusion, probabilities, interval, auc, log_loss, selection_frequencies, ..
    } = results[1].clone();
    assert!(probabilities[0].unwrap() > 0.3 && interval[0] < confusion.accuracy());
    assert!(auc.is_none() && log_loss > 0.0 && selection_frequencies.unwrap()[1] == 1.0);
    assert_eq!((confusion.class_rows(), confusion.chance()), (vec![18, 30, 12], 0.5));
    assert_eq!(confusion.cells().map(|(_, _, count)| count).sum::<usize>(), 60);
    assert_eq!(results[0].difference_from(&results[0]).value, 0.0);
    let p_values = permutation_test(&data, &results, &folds, 9, 0, quiet()).unwrap();
    assert_eq!(p_values, [0.1, 0.1]);
    assert!(swlda_report::evaluation_text(&results, Some(&p_values), &data).contains("lda"));
    let json: serde_json::Value = swlda_report::evaluation_json(&results, 1, None, &data);
    assert_eq!(json["accuracy"], confusion.accuracy());
}

#[test]
fn a_method_of_ones_own() {
    let wine = read(WINE);
    let (set, rows) = (training_set(&wine), Rows::from(rows_of(&wine)));
    assert_eq!(set.raw_row(1, &mut Vec::new()), &wine.values[13..26]);
    assert_eq!(set.with_features(rows_of(&wine).subcols(0, 2).into()).row_count(), 178);
    let spread = set.spread_rows(30, 2, |row| row % 2 == 0);
    assert!(spread.len() >= 6 && spread.iter().all(|row| row % 2 == 0));
    let prepared = Prepared::new(set, true, Space::Features, quiet()).unwrap();
    assert!(prepared.scaling_matters() && prepared.varying_features().len() == 13);
    let mut point = [0.0; 13];
    prepared.fill_point(4, &mut Vec::new(), &mut point);
    assert_eq!(prepared.points(&[4]).col_as_slice(0), point);
    assert_eq!(prepared.rescaled(false).unwrap().dimension(), 13);

    let scatters = Scatters::plain(&prepared).unwrap();
    let solved = swlda_core::solve(&prepared, &scatters, Shrinkage::Fixed(0.1)).unwrap();
    let solved = swlda_core::with_typicality(solved, &prepared, &scatters).unwrap();
    assert!(solved.ridge_variance() > 0.0 && solved.output_width(Output::Typicality) == 1);
    assert_eq!(solved.apply(rows, Output::Typicality).unwrap().len(), 178);
    assert_eq!(Discriminant::uninformed(vec![0.0; 13], 4).unwrap().priors(), [0.25; 4]);

    let mut options = AdaptiveOptions::default();
    options.graph = swlda_core::saliency::GraphSettings::default();
    options.shrinkage = Shrinkage::Auto;
    options.ablation = None;
    options.choose_scaling = false;
    options.typicality = true;
    let fit = swlda_core::fit_adaptive_with(&prepared, &options).unwrap();
    assert!(fit.standardized && fit.adaptation.separates && fit.discriminant.has_typicality());
    let (fit, landmarks) = swlda_core::fit_adaptive_kernel(&prepared, &options).unwrap();
    assert_eq!(landmarks.apply(&fit.discriminant, rows, Output::Class).unwrap()[..3], [0.0; 3]);

    let fill = |row: usize, out: &mut [f64]| out[0] = [0.0, 1.0, 3.0, 9.0][row];
    let nearest = swlda_graph::nearest_neighbors((4, 1), &fill, 1, Some(&[0, 0, 1, 2]), quiet());
    assert_eq!(nearest.unwrap(), [[2], [2], [1], [2]]);
}

#[test]
fn reading() {
    let mut options = ReadOptions::default();
    options.label = Some("kind".into());
    options.categories = vec!["soil".into()];
    options.keep = vec!["id".into()];
    options.missing_labels = vec!["unknown".into()];
    options.missing = Missing::Drop;
    options.by_position = false;
    let text = "id,soil,kind\n7,clay,ash\n8,sand,oak\n9,sand,unknown\n";
    let set = swlda_io::read_from(text.as_bytes(), "text", &options).unwrap();
    assert_eq!((&set.values[..], set.is_batch), (&[7.0, 0.0, 8.0, 1.0][..], false));
    let Category { column, levels, .. } = set.categories[0].clone();
    assert_eq!((column.as_str(), levels.join(" ")), ("soil", "clay sand".into()));

    let mut expected = set.expected();
    expected.categories = vec![Category::new(column, levels)];
    expected.labelled = true;
    let mut options = ReadOptions::default();
    options.expected = Some(expected);
    options.label = set.label_column;
    let test = swlda_io::read_from(&b"kind,soil,id\noak,sand,3\n"[..], "test", &options).unwrap();
    assert_eq!((test.values, test.class_names), (vec![3.0, 1.0], vec!["oak".to_string()]));

    let mut rows = 0;
    let count = |batch: Dataset| {
        rows += batch.row_count();
        Ok::<(), ReadError>(())
    };
    swlda_io::read_in_batches(here(WINE), &ReadOptions::default(), count).unwrap();
    assert_eq!(rows, 178);
    let names = ["b", "10", "9"].map(String::from);
    assert_eq!(swlda_io::sorted_class_names(&names), ["9", "10", "b"]);
}

#[test]
fn pages_pictures_and_words() {
    let blobs = read("blobs.csv");
    let (data, settings) = (labelled(&blobs), Settings::new(Method::Lda));
    let model = settings.fit(&data).unwrap().model;
    let numbers: Vec<usize> = (1..=60).collect();
    let mut subject = Subject::new("Three trees", &data, &model);
    subject.row_numbers = Some(&numbers);
    subject.files = None;
    subject.notes = vec!["measured in May".into()];
    assert!(subject.data.rows().width() == 6 && subject.model == &model);
    let folds = Folds::stratified(&data, 3, None);
    let page = swlda_report::page(&subject, &settings, folds, quiet()).unwrap();
    assert!(page.contains(subject.title) && page.contains("measured in May"));

    let plane = model.transform(data.features()).unwrap();
    let point = |row: usize| Point::new(&[plane[(row, 0)], plane[(row, 1)]], blobs.classes[row]);
    let mut points: Vec<Point> = (0..60).map(point).collect();
    points[1].flagged = points[1].class == 1;
    assert_eq!(swlda_report::class_ellipses(&points, 3).len(), 3);
    let places: Vec<(f64, f64)> = points.iter().map(|point| point.place).collect();
    let arrows = swlda_report::feature_arrows(data.rows(), &places, 2, &|at| format!("x{at}"));
    let Arrow { name, tip, .. } = &arrows[0];
    assert!(["x1", "x4"].contains(&name.as_str()) && tip.0.hypot(tip.1) > 0.5);
    assert!(swlda_report::plane_svg(&points, &arrows, &model).unwrap().contains("<svg"));
    assert!(matches!(Error::NoRows.into(), ReportError::Analysis(Error::NoRows)));
    assert!(ReportError::Drawing("no ink".into()).to_string().contains("no ink"));

    let facts: Vec<(&'static str, String)> = swlda_report::model_facts(&model);
    assert!(facts.iter().any(|(_, fact)| fact.contains("lda")));
    assert_ne!(swlda_report::NO_SIGNAL, "");
    assert_eq!(swlda_report::counted(2, "row"), "2 rows");
    assert_eq!(swlda_report::percent(0.9725), "97.25%");
    assert!(swlda_report::interval([0.941, 0.987]).contains("94.1"));
    assert!(!swlda_report::printable("a\u{1b}b").contains('\u{1b}'));
    assert!(swlda_report::some_of(["ash".to_string()]).contains("ash"));
    assert!(swlda_report::table(&["tree"], [vec!["oak".to_string()]]).contains("oak"));
}
