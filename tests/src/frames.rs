//! Tables with text, in memory: their features are those that the readers make of a file.

use crate::support::{data_path, options};
use swlda::{
    Category, Column, ColumnName, Frame, FrameError, Method, Model, Select, Settings, matrix,
};
use swlda_io::Missing;

const NO_CATEGORIES: &[&str] = &[];

/// These columns of a CSV without quotes, all as text.
fn frame_of(csv: &str, wanted: &[&str]) -> Frame {
    let mut lines = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let rows: Vec<Vec<&str>> = lines.collect();
    let column = |&name: &&str| {
        let at = header.iter().position(|&own| own == name).unwrap();
        (name.to_string(), Column::text(rows.iter().map(|row| row[at])))
    };
    Frame::new(wanted.iter().map(column)).unwrap()
}

/// The values row by row, with `None` for NaN so that they can be compared.
fn cells(values: faer::MatRef<'_, f64>) -> Vec<Vec<Option<f64>>> {
    let cell = |&value: &f64| (!value.is_nan()).then_some(value);
    values.row_iter().map(|row| row.iter().map(cell).collect()).collect()
}

fn assert_encoded_as_the_file(csv: &str, columns: &[&str], categories: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, csv).unwrap();
    let options = options(|options| {
        options.label = Some("species".into());
        options.categories = categories.iter().map(ToString::to_string).collect();
        options.missing = Missing::Keep;
    });
    let read = swlda_io::read(path, &options).unwrap();

    let frame = frame_of(csv, columns);
    let design = match categories {
        ["all"] => frame.encode(&frame.likely_categories()),
        named => frame.encode(named),
    }
    .unwrap();
    assert_eq!(design.feature_names(), read.feature_names.as_deref());
    assert_eq!(cells(design.matrix()), cells(matrix(&read.values, read.width).unwrap()));
    let levels: Vec<_> = design.categories().iter().map(|own| &own.levels).collect();
    assert_eq!(levels, read.categories.iter().map(|own| &own.levels).collect::<Vec<_>>());
}

#[test]
fn the_penguins_are_encoded_as_their_file_is() {
    let csv = std::fs::read_to_string(data_path("penguins.csv")).unwrap();
    let columns: Vec<&str> = csv.lines().next().unwrap().split(',').skip(1).collect();
    assert_encoded_as_the_file(&csv, &columns, &["all"]);
    assert_encoded_as_the_file(&csv, &columns, &["year", "sex", "island"]);
}

#[test]
fn awkward_spellings_are_encoded_as_in_a_file() {
    let csv = "species,size,code,mixed,long,sign,smokes\n\
               a,1.5,10,none,9007199254740993,'-ve,yes\n\
               b,2.5,2.0,b,9007199254740992,+ve,No\n\
               a,0.5,2, b ,9007199254740993,-ve,NA\n\
               b,NA,none,10,1,#REF!,no\n\
               a,3.25,-0.0,9,1.50,?,YES\n\
               b,1e1,0,B,1.5,+ve,yes\n\
               a,7.5,02,NA,,-ve,no\n";
    let columns = ["size", "code", "mixed", "long", "sign", "smokes"];
    assert_encoded_as_the_file(csv, &columns, &columns[1..5]);
}

const BIRDS: &str = "mass,island,wing\n3,Dream,1\n4,Biscoe,3\n2,Tor,2\n8,Biscoe,2\n9,Dream,1\n\
                     7,Dream,3\n3,Tor,1\n9,Tor,2\n";
const SPECIES: [&str; 8] = ["a", "a", "a", "b", "b", "b", "a", "b"];

fn fit_birds(settings: Settings) -> Model {
    let design = frame_of(BIRDS, &["mass", "island", "wing"]).encode(&["island"]).unwrap();
    let model = settings.fit(&design.labelled(&SPECIES).unwrap()).unwrap().model;
    Model::from_json(&model.to_json()).unwrap()
}

#[test]
fn a_saved_model_finds_its_columns_by_name_or_position() {
    let model = fit_birds(Settings::new(Method::Lda));
    let levels = ["Biscoe", "Dream", "Tor"].map(String::from).to_vec();
    assert_eq!(model.categories(), [Category::new("island".into(), levels)]);

    let expected = [8.0, 2.0, 0.0, 1.0, 3.0, 1.0, 0.0, 0.0];
    let csv = "wing,note,island,mass\n2,torn,Tor,8\n1,,Biscoe,3\n";
    let named = frame_of(csv, &["wing", "note", "island", "mass"]);
    let unnamed = Frame::unnamed([
        Column::numbers([8.0, 3.0]),
        Column::text(["Tor", "Biscoe"]),
        Column::numbers([2.0, 1.0]),
    ]);
    for frame in [named, unnamed.unwrap()] {
        let rows = model.encode(&frame).unwrap();
        assert_eq!(rows, matrix(&expected, 4).unwrap());
        assert_eq!(model.predict(rows.as_ref()).unwrap(), ["b", "a"]);
    }
}

#[test]
fn a_model_that_selected_needs_only_those_columns() {
    let model = fit_birds(Settings::new(Method::Lda).select(Select::Count(1)));
    let rows = model.encode(&frame_of("mass\n2\n9\n", &["mass"])).unwrap();
    assert_eq!(model.predict(rows.as_ref()).unwrap(), ["a", "b"]);
}

#[test]
fn a_missing_level_takes_the_training_shares_of_the_levels() {
    let model = fit_birds(Settings::new(Method::Lda).fill_missing(true));
    let frame = frame_of("mass,island,wing\n5.5,NA,2\n", &["mass", "island", "wing"]);
    let found = model.transform(model.encode(&frame).unwrap().as_ref()).unwrap();
    let expected = model.transform(matrix(&[5.5, 2.0, 0.375, 0.375], 4).unwrap()).unwrap();
    assert!((found[(0, 0)] - expected[(0, 0)]).abs() < 1e-12);
}

#[test]
fn a_table_that_does_not_suit_is_refused_with_the_place() {
    let model = fit_birds(Settings::new(Method::Lda));
    let refusal = |second_row: &str| {
        let csv = format!("mass,island,wing\n3,Tor,1\n{second_row}\n");
        model.encode(&frame_of(&csv, &["mass", "island", "wing"])).unwrap_err().to_string()
    };
    assert_eq!(
        refusal("3,Atlantis,1"),
        "row 2, column \"island\": the level \"Atlantis\" was not seen in training; the model \
         knows \"Biscoe\", \"Dream\", \"Tor\""
    );
    assert_eq!(refusal("3,Tor,long"), "row 2, column \"wing\": \"long\" is not a finite number");
    assert_eq!(refusal("3,,1"), "row 2, column \"island\": the value is missing (NaN)");
    assert_eq!(
        model.encode(&frame_of(BIRDS, &["wing"])).unwrap_err(),
        FrameError::AbsentColumns(vec!["mass".into(), "island".into()])
    );

    let words = frame_of(BIRDS, &["island"]).encode(NO_CATEGORIES).unwrap_err();
    assert!(matches!(words, FrameError::NotANumber { row: 0, .. }), "{words}");
    let codes = Frame::unnamed([Column::numbers((0..1001).map(f64::from))]).unwrap();
    assert_eq!(
        codes.encode(&["1"]).unwrap_err(),
        FrameError::TooManyLevels { column: ColumnName::Numbered(0), levels: 1001 }
    );
    assert!(Frame::unnamed([Column::numbers([1.0]), Column::text(["a", "b"])]).is_err());
}

#[test]
fn older_files_keep_their_columns_as_a_stage_and_as_metadata() {
    let path = data_path("../releases/24093ea/categories.json");
    let old = Model::load(path).unwrap();
    let saved: serde_json::Value = serde_json::from_str(&old.to_json()).unwrap();
    assert_eq!(saved["metadata"], serde_json::json!({}));
    assert_eq!(saved["columns"]["categories"][1]["levels"], serde_json::json!(["female", "male"]));

    let again = Model::from_json(&old.to_json()).unwrap();
    assert_eq!(again, old);
    assert_eq!(again.categories()[0].levels, ["Biscoe", "Dream", "Torgersen"]);
    assert_eq!(again.feature_columns().unwrap()[..3], [false, false, true]);
    assert_eq!(again.metadata("feature_columns"), Some("00111100"));
    assert_eq!(
        again.metadata("categories"),
        Some(r#"[["island",["Biscoe","Dream","Torgersen"]],["sex",["female","male"]]]"#)
    );
}

#[test]
fn other_text_under_the_old_keys_stays_text() {
    let model = fit_birds(Settings::new(Method::Lda)).with_metadata("categories", "birds");
    let again = Model::from_json(&model.to_json()).unwrap();
    assert_eq!(again.metadata("categories"), Some("birds"));
    assert_eq!(again.categories()[0].column, "island");
}
