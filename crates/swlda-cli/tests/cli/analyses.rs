//! The statistics, validation, selection and the report.

use crate::folder::Folder;
use crate::text::{assert_contains, assert_lacks, column, joined};

const PENGUINS: &str = "penguins.csv --label species --missing drop --ignore year";

#[test]
fn stats_gives_a_reason_in_place_of_an_invalid_test() {
    let folder = Folder::new();
    let wine = folder.json("stats wine.csv --json");
    assert_eq!(wine["wilks_lambda"].as_array().unwrap().len(), 2);
    assert_eq!(wine["structure"].as_array().unwrap().len(), 13);

    assert!(folder.json("stats orl.npz --json")["wilks_lambda"].is_null());
    assert_contains(&folder.output("stats orl.npz"), "permutation test");
    assert_contains(&folder.output("stats digits.csv"), "is singular");
}

#[test]
fn evaluate_takes_a_fixed_split_and_saves_its_predictions() {
    let folder = Folder::new();
    let wine = folder.read("wine.csv");
    let (header, rows) = wine.split_once('\n').unwrap();
    folder.write("test.csv", format!("{header}\n{}", joined(rows.lines().step_by(2))));
    folder.write("train.csv", format!("{header}\n{}", joined(rows.lines().skip(1).step_by(2))));

    let found = folder
        .json("evaluate train.csv --test test.csv --predictions held.csv --permutations 19 --json");
    assert_eq!(found["rows"], 89);
    assert_eq!(found["results"][0]["p_value"], 0.05);

    folder.output("fit train.csv -o model.json");
    let predicted = folder.output("predict model.json test.csv");
    assert_eq!(column(&folder.read("held.csv"), 2), predicted.lines().collect::<Vec<_>>());

    assert_eq!(folder.json("evaluate train.csv --folds loo --method lda --json")["folds"], 89);
    let notes = folder.notes("evaluate wine.csv --test test.csv");
    assert_contains(&notes, "178 rows are exact copies");
}

#[test]
fn a_model_needs_only_its_selected_columns_and_knows_its_levels() {
    let folder = Folder::new();
    let notes = folder.notes(&format!("fit {PENGUINS} --select 2 -o model.json"));
    assert_contains(&notes, "flipper_length_mm (100%)");

    let rows = ["flipper_length_mm,bill_length_mm,island", "220,47,Biscoe", "400,47,Mars"];
    folder.write("new.csv", joined(rows));
    let predicted = folder.output("predict model.json new.csv --typicality");
    let typicality_of = |line: &str| line.strip_prefix("Gentoo,").unwrap().parse().unwrap();
    let typicality: Vec<f64> = predicted.lines().skip(1).map(typicality_of).collect();
    assert!(typicality[0] > 0.2, "{predicted}");
    assert!(typicality[1] < 0.001, "{predicted}");

    let also_ignored = "bill_depth_mm,body_mass_g,sex";
    folder.output(&format!("fit {PENGUINS},{also_ignored} --categories all -o model.json"));
    folder.refuses("predict model.json new.csv", 1, "\"Mars\" was not seen in training");
}

fn report(folder: &Folder, arguments: &str) -> String {
    folder.output(&format!("report {arguments} -o page.html"));
    folder.read("page.html")
}

/// Makes 200 scattered points, each labelled by `label(row, x, y)`.
fn scattered_points(label: impl Fn(u32, f64, f64) -> bool) -> String {
    joined((0..200).map(|row| {
        let x = f64::from(row + 7).powi(2).sin();
        let y = f64::from(row + 7).powi(3).sin();
        format!("{x},{y},{}", u8::from(label(row, x, y)))
    }))
}

#[test]
fn the_report_opens_with_a_verdict_that_fits_the_data() {
    let folder = Folder::new();
    let penguins = report(&folder, PENGUINS);
    let parts = [
        "can be told apart well",
        "The discriminant plane",
        "confused",
        "Statistics",
        "Other methods",
    ];
    assert!(parts.map(|part| penguins.find(part).unwrap()).is_sorted());
    assert_lacks(&penguins, "clearly better");

    folder.write("noise.csv", scattered_points(|row, _, _| row % 2 == 0));
    assert_contains(&report(&folder, "noise.csv"), "no clear evidence that the classes");

    folder.write("crossed.csv", scattered_points(|_, x, y| x * y > 0.0));
    assert_contains(&report(&folder, "crossed.csv"), "A curved boundary is clearly better");
}

#[test]
fn the_report_says_when_its_tests_count_filled_values() {
    let folder = Folder::new();
    let filled = report(&folder, "penguins.csv --label species --missing mean --ignore year");
    assert_contains(&filled, "Filled values count as observed");
    assert_lacks(&report(&folder, PENGUINS), "Filled values");
}

#[test]
fn every_command_takes_free_text() {
    const TEXTS: &str = "cases/found/texts.parquet --label topic";
    let folder = Folder::new();
    folder.output(&format!("fit {TEXTS} -o model.json"));
    folder.write("new.txt", "a twig, and its bark\nthe valve by the bolt\n");
    assert_eq!(folder.output("predict model.json new.txt"), "predicted\nplant\nmachine\n");
    let test = "--test cases/found/texts.parquet";
    let found =
        folder.json(&format!("evaluate {TEXTS} --text text --categories source {test} --json"));
    assert_eq!(found["results"][0]["accuracy"], 1.0);
    folder.output(&format!("report {TEXTS} -o report.html"));
    assert!(folder.read("report.html").contains("Words that tell the classes apart"));
    let batch = folder.output(&format!("review {TEXTS} --decisions d.csv --next 1"));
    assert!(batch.contains("was checked on round"), "{batch}");
}
