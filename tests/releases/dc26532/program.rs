//! A user's program, written against release dc26532. Never edit it.

use std::fs;
use std::path::{Path, PathBuf};
use swlda::faer::{Mat, MatRef};
use swlda::{
    Answer, AuditOptions, Category, Caution, Column, ColumnName, Comparison, Copies, Curves, Data,
    Decision, DesignMatrix, Draw, Error, Folds, Frame, FrameError, Holdout, Method, Model, Monitor,
    Pass, PassFit, Protocol, Remaining, Review, RowScorer, Settings, Status, Summary, Tally,
    TextMap, Unskew, Unskewing, matrix,
};
use swlda_core::TrainingSet;
use swlda_decisions::{COLUMNS, DecisionsError, DecisionsFile, Loaded, Roster};
use swlda_io::{Dataset, Missing, Probabilities, ReadError, ReadOptions, Remedy, Trace, Wording};

const WINE: &str = "../../data/wine.csv";
const NUMBERS: [&str; 3] = ["east", "north", "mass"];

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("releases/dc26532").join(name)
}

fn text_of(name: &str) -> String {
    fs::read_to_string(here(name)).unwrap()
}

fn read(name: &str) -> Dataset {
    swlda_io::read(here(name), &ReadOptions::default()).unwrap()
}

/// The wines, of which the fourth has a wrong label.
fn mislabelled_wine() -> Dataset {
    let mut wine = read(WINE);
    wine.classes[3] = 2;
    wine
}

fn rows_of(set: &Dataset) -> MatRef<'_, f64> {
    matrix(&set.values, set.width).unwrap()
}

fn labelled(set: &Dataset) -> Data<'_> {
    let data = Data::from_classes(rows_of(set), set.classes.clone(), set.class_names.clone());
    data.unwrap().with_categories(set.categories.clone()).unwrap().with_text(&set.texts).unwrap()
}

fn cells(table: &str, column: &str) -> Vec<String> {
    let text = text_of(table);
    let mut lines = text.lines().map(|line| line.split(','));
    let at = lines.next().unwrap().position(|name| name == column).unwrap();
    lines.map(|mut line| line.nth(at).unwrap().into()).collect()
}

fn frame(table: &str, columns: &[&str]) -> Frame {
    Frame::new(columns.iter().map(|&name| (name, Column::text(cells(table, name))))).unwrap()
}

fn quiet() -> Monitor<'static> {
    Monitor::default()
}

fn shareable<T: Send + Sync + Clone + std::fmt::Debug>() {}
fn comparable<T: PartialEq>() {}
fn copyable<T: Copy>() {}
fn is_error<T: std::error::Error + Send + Sync>() {}

#[test]
fn types_keep_their_traits() {
    shareable::<(Frame, Column, DesignMatrix, TextMap, Unskewing, Caution, Protocol, Comparison)>();
    shareable::<(Pass, Tally, PassFit, RowScorer, DecisionsFile, Loaded, Roster)>();
    comparable::<(Answer, Decision, Draw, Status, Remaining, Copies, Curves, Caution, Holdout)>();
    comparable::<(TextMap, Unskewing, Unskew, FrameError, Trace, Remedy, Probabilities)>();
    copyable::<(Answer, Decision, Draw, Status, Remaining, Unskew, Holdout, Wording)>();
    is_error::<FrameError>();
    is_error::<DecisionsError>();
}

/// The saved model predicts as it did, and so does a copy that this release saves.
fn check_saved(name: &str) -> Model {
    let new = frame("plants-new.csv", &["note", "soil", "girth", "mass", "north", "east"]);
    let loaded = Model::load(here(&format!("{name}.json"))).unwrap();
    let saved = |column: &str| cells(&format!("{name}.expected.csv"), column);
    // The features of text are summed in 32 bits.
    let tolerance = if loaded.text().is_some() { 1e-5 } else { 1e-9 };
    for model in [&loaded, &Model::from_json(&loaded.to_json()).unwrap()] {
        let rows = model.encode(&new).unwrap();
        assert_eq!(model.predict(rows.as_ref()).unwrap(), saved("predicted"), "{name}");
        let probabilities = model.predict_proba(rows.as_ref()).unwrap();
        let typicality = model.typicality(rows.as_ref()).unwrap();
        for (at, column) in ["p_ash", "p_elm", "p_oak", "typicality"].into_iter().enumerate() {
            for (row, cell) in saved(column).iter().enumerate() {
                let found = if at < 3 { probabilities[(row, at)] } else { typicality[row] };
                let gap = (found - cell.parse::<f64>().unwrap()).abs();
                assert!(gap < tolerance, "{name}, {column}, row {row}");
            }
        }
    }
    loaded
}

#[test]
fn saved_models() {
    assert_eq!(check_saved("passes").training().class_rows, [6360, 5799, 5841]);

    let model = check_saved("text");
    let map: &TextMap = model.text().unwrap();
    assert_eq!((map.columns().join(" "), map.width(), map.term_count()), ("note".into(), 9, 82));
    assert_eq!(map.feature_names().next().unwrap(), "note[0]");
    assert!(map.features("") == [0.0; 9] && map.features("ACORN") != [0.0; 9]);

    let model = check_saved("unskewed");
    let unskewing: &Unskewing = model.unskewing().unwrap();
    assert_eq!((unskewing.width(), unskewing.features()), (3, vec![2]));
    assert!(unskewing.value(0, 900.0) == 900.0 && unskewing.value(2, 900.0) < 10.0);
    assert!((unskewing.original(2, unskewing.value(2, 900.0)) - 900.0).abs() < 1e-6);
    assert_eq!(model.settings().unskew, Some(Unskew::Yes));
    assert!(model.usual_values().len() == 3 && model.fills().is_none());

    let model = check_saved("combined");
    assert_eq!((model.offered_names().unwrap().len(), model.fills().unwrap().len()), (15, 12));
    assert_eq!(model.categories()[0].levels, ["clay", "loam", "sand"]);
    assert_eq!(model.feature_columns().unwrap()[..5], [true, true, true, true, false]);
    assert!(model.text().is_some() && model.unskewing().is_some() && model.landmarks().is_some());
}

/// The last answer about each row in `decisions.csv`. The last four are spot checks.
const ANSWERS: [(usize, Answer); 16] = {
    use Answer::{Class, Drop, Unsure};
    [
        (0, Class(0)),
        (1, Class(1)),
        (2, Class(2)),
        (3, Class(0)),
        (4, Class(1)),
        (5, Drop),
        (7, Unsure),
        (8, Unsure),
        (9, Drop),
        (11, Class(2)),
        (12, Unsure),
        (13, Class(1)),
        (26, Unsure),
        (30, Drop),
        (35, Class(2)),
        (44, Class(1)),
    ]
};

fn reviewed() -> (Dataset, ReadOptions) {
    let mut options = ReadOptions::default();
    options.text = vec!["note".into()];
    options.categories = vec!["soil".into()];
    options.missing = Missing::Keep;
    options.id = Some("tag".into());
    options.names_rows = true;
    options.traces_rows = true;
    options.show = vec!["height".into()];
    (swlda_io::read(here("reviewed.csv"), &options).unwrap(), options)
}

fn latest_by_row(decisions: &[Decision]) -> Vec<Decision> {
    let mut latest = Decision::latest(decisions);
    latest.sort_by_key(|decision| decision.row);
    latest
}

#[test]
fn the_saved_decisions_open_whole() {
    let (set, _) = reviewed();
    let Trace { fingerprints, shown, .. } = set.trace.clone().unwrap();
    assert_eq!((set.id_column.as_deref(), shown[0].0.as_str()), (Some("tag"), "height"));
    let roster = Roster::new(&labelled(&set)).with_numbers(set.row_numbers.clone());
    let roster = roster.with_ids(set.row_names.clone().unwrap()).with_cells(&fingerprints);
    assert_eq!((roster.number(12), roster.id(12)), (13, Some("GL-493")));
    assert_eq!([roster.word("drop"), roster.word("right")], ["(drop)", "right"]);
    assert_eq!(COLUMNS[..5], ["row", "id", "label", "suggested", "decision"]);
    let line = roster.line(2, 0, Some(Answer::Class(2)), None);
    assert_eq!(line[..5], ["3", "BP-859", "drop", "-ve", "épicéa"]);

    let folder = tempfile::tempdir().unwrap();
    let file = DecisionsFile::new(folder.path().join("decisions.csv"), roster);
    fs::write(file.path(), text_of("decisions.csv")).unwrap();
    let Loaded { decisions, warnings: _, .. } = file.load().unwrap();
    let latest = latest_by_row(&decisions);
    assert_eq!(Vec::from_iter(latest.iter().map(|each| (each.row, each.answer))), ANSWERS);
    assert!(latest.iter().all(|each| each.draw.is_some() == (each.row > 13)));
    let draw = "pool=37/found=5/unsure=3/expected=5.880/risk=0.036174/chance=0.885517";
    assert_eq!(latest[15].draw, Some(draw.parse::<Draw>().unwrap()));
    let Status { checked, found, dropped, unsure, spot_checks, remaining, .. } =
        Status::of(&latest, &set.classes);
    assert_eq!((checked, found, dropped, unsure, spot_checks), (16, 7, 3, 4, 4));
    assert!(remaining.is_some() && Decision::check(&latest, 48, 3).is_ok());

    // A later answer leaves the others, and the reviewer's own column, as they were.
    let added = Decision::new(47, Answer::Drop);
    let all = file.save(&[(added, 0)], &[0]).unwrap();
    assert_eq!(latest_by_row(&all), [&latest[1..], &[added]].concat());
    assert_eq!(latest_by_row(&file.load().unwrap().decisions), latest_by_row(&all));
    assert!(fs::read_to_string(file.path()).unwrap().contains("typed by name"));
    assert_eq!(file.roster().number(47), 48);
}

#[test]
fn corrected_data() {
    let (set, options) = reviewed();
    let mut labels: Vec<Option<usize>> = set.classes.iter().copied().map(Some).collect();
    (labels[0], labels[1]) = (Some(1), None);
    let copy = swlda_io::relabelled(&here("reviewed.csv"), &set, &labels, &options).unwrap();
    let text = text_of("reviewed.csv").replacen("épicéa", "drop", 1);
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    lines.remove(2);
    assert_eq!(copy.unwrap(), lines.concat().into_bytes());

    let wine = mislabelled_wine();
    let decisions = [Decision::new(3, Answer::Class(0)), Decision::new(60, Answer::Drop)];
    let data = labelled(&wine).with_decisions(&decisions).unwrap();
    let model = Settings::default().fit(&data).unwrap().model;
    assert_eq!((data.classes()[3], model.predict_indices(rows_of(&wine)).unwrap()[3]), (0, 0));
}

#[test]
fn a_review() {
    let wine = mislabelled_wine();
    let mut review: Review =
        swlda::review(&labelled(&wine), &AuditOptions::default(), quiet()).unwrap();
    assert!(review.next(10).contains(&3) && review.error_probabilities()[3] > 0.2);
    assert_eq!((review.rival(3), review.given()), (0, &wine.classes[..]));
    let nearest = review.nearest(3, &[0, 1], 2);
    assert!(nearest[1].len() == 2 && nearest[1].iter().all(|&row| wine.classes[row] == 1));
    review.record(&[(3, Answer::Class(0)), (4, Answer::Drop), (5, Answer::Unsure)]).unwrap();
    assert!(review.next(20).iter().all(|row| !(3..6).contains(row)));
    assert_eq!((review.labels()[3], &review.weights()[3..5]), (0, &[1.0, 0.0][..]));
    assert_eq!([Answer::Drop, Answer::Unsure].map(|each| each.finds_error(0)), [Some(true), None]);

    review.seed(1);
    let drawn = review.spot_check(40);
    let draw: Draw = review.draw_of(drawn[0]).unwrap();
    assert!(draw.to_string().parse::<Draw>().is_ok());
    let confirmed = drawn.iter().map(|&row| (row, Answer::Class(wine.classes[row])));
    review.record(&Vec::from_iter(confirmed)).unwrap();
    let status = review.status();
    assert_eq!((status.checked, status.found, status.spot_checks), (43, 2, 40));
    let Remaining { count, interval: (low, high), .. } = status.remaining.unwrap();
    assert!(count < 20.0 && low <= high && high < 80);
    assert!(swlda_report::review_summary(&status, 178).contains("178"));
    let first = review.decisions()[..1].to_vec();
    review.set_decisions(&first).unwrap();
    assert_eq!(review.status().checked, 1);

    let set = TrainingSet::new(rows_of(&wine), None, wine.classes.clone()).unwrap();
    assert!(Review::new(&set, (&[0, 1, 2], 3), None, quiet()).unwrap().next(10).contains(&3));
}

#[test]
fn audits() {
    // The second row is a copy of the first, and the last is far from every class.
    let mut wine = mislabelled_wine();
    wine.values.copy_within(0..13, 13);
    wine.values[177 * 13..].iter_mut().for_each(|value| *value *= 30.0);
    let truth = read(WINE).classes;
    let line = |&class: &usize| [".8,.1,.1\n", ".1,.8,.1\n", ".1,.1,.8\n"][class];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("held-out.csv");
    let lines: String = truth.iter().map(line).collect();
    fs::write(&path, wine.class_names.join(",") + "\n" + &lines).unwrap();
    let Probabilities { values, row_numbers, notes: _, .. } =
        swlda_io::read_probabilities(&path, &wine, &ReadOptions::default()).unwrap();
    assert_eq!((&values[..3], &row_numbers), (&[0.8, 0.1, 0.1][..], &wine.row_numbers));

    let mut options = AuditOptions::default();
    options.probabilities = Some(matrix(&values, 3).unwrap());
    let set = TrainingSet::new(rows_of(&wine), None, wine.classes.clone()).unwrap();
    for found in [
        swlda::audit_with(&labelled(&wine), &options, quiet()).unwrap(),
        swlda_audit::audit_with(&set, options.probabilities, quiet()).unwrap(),
    ] {
        assert!(found.flagged().contains(&3) && found.outliers().contains(&177));
        assert!(found.rows[177].outlier_score > 0.0 && found.rows[1].first_copy == Some(0));
        let Copies { rows, labels_differ, .. } = found.copies()[0].clone();
        assert!(rows.starts_with(&[0, 1]) && !labels_differ && found.alike_classes.is_empty());
        assert!(found.probabilities_weight.is_some() && found.probabilities_agreement.is_some());
        assert!(!Caution::of_audit(&found).contains(&Caution::NoSignalToAudit));
    }
    assert_eq!(set.trusting(vec![true; 178]).unwrap().with_joint_features(2).row_count(), 178);
}

#[test]
fn frames() {
    let soil = Column::levels(["NA", "clay", "NA", "clay"]);
    let table = Frame::new([("size", Column::numbers([1.0, 8.0, 2.0, 9.0])), ("soil", soil)]);
    let table = table.unwrap();
    assert_eq!((table.row_count(), table.likely_categories()), (4, vec!["soil".to_string()]));
    let design: DesignMatrix = table.encode(&["soil"]).unwrap();
    assert_eq!(design.feature_names().unwrap(), ["size", "soil=clay"]);
    let levels = vec!["NA".into(), "clay".into()];
    assert_eq!(design.categories(), [Category::new("soil".into(), levels)]);
    assert!(design.feature_columns().unwrap() == [true, false] && design.check_complete().is_ok());
    let new = Frame::unnamed([Column::text(["7"]), Column::text(["clay"])]).unwrap();
    assert_eq!(design.encode_alike(&new).unwrap().matrix(), matrix(&[7.0, 1.0], 2).unwrap());
    let data = design.labelled(&["a", "b", "a", "b"]).unwrap();
    let model = Settings::new(Method::Lda).fit(&data).unwrap().model;
    assert_eq!(model.predict(model.encode(&new).unwrap().as_ref()).unwrap(), ["b"]);

    let pixels = Data::new(design.matrix(), &[0, 1, 0, 1]).unwrap().with_image_size(2, 1).unwrap();
    let pixels = pixels.with_feature_columns(vec![false, true, true]).unwrap();
    let model = Settings::new(Method::Lda).fit(&pixels).unwrap().model;
    assert_eq!(model.feature_columns().unwrap(), [false, true, true]);
    let model = model.with_image_size(1, 2).unwrap().with_mean_fills();
    assert_eq!((model.image_size(), model.fills().unwrap()), (Some((1, 2)), &[5.0, 0.5][..]));
}

#[test]
fn text_and_unskewing() {
    assert_eq!(frame("plants.csv", &["note", "mass"]).lone_text(), None);
    let kinds = cells("plants.csv", "kind");
    let design = frame("plants.csv", &["east", "note"]).encode_with_text(&[], &["note"]).unwrap();
    assert_eq!(design.texts(), [("note".to_string(), cells("plants.csv", "note"))]);
    let data = design.labelled(&kinds).unwrap();
    assert_eq!(data.texts().unwrap(), cells("plants.csv", "note"));
    let model = Settings::default().fit(&data).unwrap().model;
    let notes = [("note".to_string(), vec!["grey keys".to_string(), "acorn cup".to_string()])];
    let rows = model.append_text(matrix(&[10.0, 10.0], 1).unwrap().into(), &notes).unwrap();
    assert_eq!(model.predict(rows.as_ref()).unwrap(), ["ash", "oak"]);

    let design = frame("plants.csv", &NUMBERS).encode::<&str>(&[]).unwrap();
    let data = design.labelled(&kinds).unwrap();
    let fitted = |unskew| Settings::default().unskew(unskew).fit(&data).unwrap().model;
    assert!(fitted(Unskew::Yes).unskewing().unwrap().features().contains(&2));
    assert!(fitted(Unskew::No).unskewing().is_none() && fitted(Unskew::Auto).feature_count() == 3);
    let set = TrainingSet::new(design.matrix(), None, data.classes().to_vec()).unwrap();
    assert!(Unskewing::learn(&set).unwrap().features().contains(&2));
    let decided = Settings::default().unskew(Unskew::No);
    assert_eq!(Caution::of_skew(&data, &decided, quiet()), None);
}

#[test]
fn fits_in_passes() {
    let wine = mislabelled_wine();
    let batch = |first: usize| {
        let (rows, classes) = (rows_of(&wine).subrows(first, 89), &wine.classes[first..][..89]);
        Data::from_classes(rows, classes.to_vec(), wine.class_names.clone()).unwrap()
    };
    // The pass goes to a worker as JSON, and its tally comes back so.
    let read = |pass: &Pass| -> Result<Tally, Error> {
        let sent: Pass = serde_json::from_value(serde_json::json!(pass)).unwrap();
        assert!(sent.number() >= 1 && sent.number() == pass.number());
        let other = serde_json::json!(sent.tally(&batch(89), 89, quiet())?);
        let mut total = pass.tally(&batch(0), 0, quiet())?;
        total.merge(serde_json::from_value(other).unwrap())?;
        let renamed = total.clone().with_class_renamed("cultivar_1", "first")?;
        assert!(renamed.summary().class_names().contains(&"first".into()));
        total.with_class_order(wine.class_names.clone())
    };
    let lda = Settings::new(Method::Lda);
    assert!(lda.fits_in_passes() && Settings::default().fits_in_passes());
    let probabilities = |model: Model| -> Mat<f64> { model.predict_proba(rows_of(&wine)).unwrap() };
    let parts = probabilities(lda.fit_in_passes(read, quiet()).unwrap().model);
    let whole = probabilities(lda.fit(&labelled(&wine)).unwrap().model);
    assert!(parts.is_all_finite() && (parts - whole).norm_max() < 1e-9);

    let PassFit { model, scorer, .. } = Settings::default().fit_in_passes(read, quiet()).unwrap();
    assert_eq!(model.typicality(rows_of(&wine)).unwrap().len(), 178);
    let scores = scorer.unwrap().scores(&batch(0), quiet()).unwrap();
    assert!(scores[3].suggested == Some(0) && scores[3].suspicion > scores[0].suspicion);

    let mut summary = Summary::new(13).unwrap();
    summary.update(&batch(0), quiet()).unwrap();
    assert_eq!(summary.with_class_renamed("cultivar_1", "x").unwrap().class_names()[0], "x");
}

#[test]
fn protocols_and_statistics() {
    let wine = read(WINE);
    let data = Data::new(rows_of(&wine).subrows(0, 130), &wine.classes[..130]).unwrap();
    let mut protocol = Protocol::default();
    for (holdout, count) in [(Holdout::LeaveOneOut, 130), (Holdout::TestFrom(120), 1)] {
        protocol.holdout = holdout;
        assert_eq!(protocol.folds(&data).unwrap().count(), count);
    }
    (protocol.holdout, protocol.seed, protocol.permutations) =
        (Holdout::Folds(3), Some(1), Some(9));
    let lda = [Settings::new(Method::Lda)];
    let Comparison { folds, results, p_values, .. } =
        protocol.evaluate(&data, &lda, quiet(), |_: Caution| ()).unwrap();
    assert_eq!((folds.count(), p_values, results[0].caution(&data)), (3, Some(vec![0.1]), None));
    let (smaller, curves) = results[0].curves.clone().unwrap();
    assert!(smaller == 0 && curves.average_precision > 0.9);

    let scored = vec![(0.1, false), (0.4, true), (0.5, false), (0.9, true)];
    assert!(swlda_stats::auc_share(&scored, &[0, 0, 1, 2]) > 0.0);
    let Curves { roc, precision_recall, average_precision, prevalence, .. } =
        swlda_stats::curves(scored).unwrap();
    assert!(roc.contains(&(0.5, 1.0)) && precision_recall.contains(&(0.5, 0.5)));
    assert!((average_precision - 5.0 / 6.0).abs() < 1e-12 && prevalence == 0.5);
}

#[test]
fn cautions() {
    // Slow waves, a constant, and a last row that has a class of its own.
    let wave = |row: usize, at: usize| (row as f64 * at as f64 / 40.0).sin();
    let rows = Mat::from_fn(401, 4, wave);
    let classes: Vec<usize> = (0..401).map(|row| row / 50 % 2 + row / 400 * 2).collect();
    let data = Data::new(rows.as_ref(), &classes).unwrap();
    let cautions = Caution::of_model(&Settings::new(Method::Lda).fit(&data).unwrap().model);
    let has = |wanted: fn(&Caution) -> bool| cautions.iter().any(wanted);
    assert!(has(|each| matches!(each, Caution::ConstantFeatures { places, .. } if places == &[0])));
    assert!(has(|each| matches!(each, Caution::SingleRowClasses { names, .. } if names == &["2"])));
    assert!(Caution::NoSignal.is_warning() && !Caution::NoSignal.to_string().is_empty());

    let order = Vec::from_iter(0..401);
    assert!(swlda_stats::neighbor_correlation(data.rows(), &classes, &order).unwrap() > 0.5);
    assert!(Caution::of_labels(&data).contains(&Caution::of_order(&data).unwrap()));
    let grouped = data.with_groups(&swlda::stretches(&classes)).unwrap();
    assert!(Caution::of_statistics(&grouped).contains(&Caution::TestsIgnoreGroups));
}

#[test]
fn reading_and_reports() {
    let mut options = ReadOptions::default();
    options.missing_values = vec!["-999".into()];
    options.missing = Missing::Keep;
    options.wording = Wording::new(|remedy: &Remedy| format!("the option {remedy}"));
    let text = "size,class\n1.5,a\n-999,b\n2.5,b\n";
    let set = swlda_io::read_from(text.as_bytes(), "text", &options).unwrap();
    assert!(set.missing_count() == 1 && set.renamed_classes.is_empty() && !set.starts_over);
    options.zero_based = Some(false);
    options.feature_means = None;
    let set = swlda_io::read_from(&b"0 1:4 2:5\n1 2:6\n"[..], "sparse.svm", &options).unwrap();
    assert_eq!(set.values, [4.0, 5.0, 0.0, 6.0]);
    assert_eq!(reviewed().0.expected().texts, ["note"]);

    let wine = mislabelled_wine();
    let (data, settings) = (labelled(&wine), Settings::new(Method::Lda));
    let model = settings.fit(&data).unwrap().model;
    let names: Vec<String> = (0..178).map(|row| format!("bottle{row}x")).collect();
    let mut subject = swlda_report::Subject::new("Wines", &data, &model);
    subject.row_names = Some(&names);
    let page = swlda_report::page(&subject, &settings, Folds::stratified(&data, 2, None), quiet());
    assert!(page.unwrap().contains("bottle3x"));
}

/// It only has to compile, since a later release may accept what this one refused.
fn _rows_at_fault(frame: FrameError, error: Error, read: ReadError, file: DecisionsError) {
    let _: (String, bool) = (frame.message_from_zero(), read.is_too_large);
    let _: [String; 2] = [file.file, file.cause];
    let _: Option<usize> = match (frame, error) {
        (FrameError::NotANumber { row, column: ColumnName::Named(_), cell: _, .. }, _)
        | (FrameError::MissingValue { row, column: ColumnName::Numbered(_), .. }, _)
        | (FrameError::UnseenLevel { row, level: _, known: _, .. }, _)
        | (FrameError::Other(_), Error::BadProbabilities { row, .. }) => Some(row),
        (FrameError::TooManyLevels { levels: _, .. } | FrameError::AbsentColumns(_), _) => None,
        _ => None,
    };
}
