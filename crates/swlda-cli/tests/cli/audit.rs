//! `swlda audit`: its columns, its lists and its summary.

use crate::folder::Folder;
use crate::text::{assert_contains, assert_lacks, assert_starts_with, column, joined};

const RELEASED_COLUMNS: &str = "row,label,suspicion,confidence,suggested,verdict";

/// A folder with `trees.csv`. Row 5 has the wrong label, row 9 is an outlier, and the last row is a
/// copy of the first with another label.
fn with_trees() -> Folder {
    let line = |row: u32| {
        let source = if row == 121 { 1 } else { row };
        let noise = |power: i32| f64::from(source + 7).powi(power).sin();
        let girth = 6.0 * f64::from(source % 2) + noise(2);
        let canopy = noise(3) + if row == 9 { 90.0 } else { 0.0 };
        let kind = if (row % 2 == 1) == [5, 121].contains(&row) { "ash" } else { "elm" };
        format!("T-{},{girth},{canopy},{},{kind}", 700 + 3 * row, noise(4))
    };
    let folder = Folder::new();
    folder.write(
        "trees.csv",
        format!("tree id,girth,canopy,age,kind\n{}", joined((1..122).map(line))),
    );
    folder
}

#[test]
fn every_row_is_listed_in_order_and_summed_up() {
    let folder = Folder::new();
    folder.write("spoiled.csv", folder.read("penguins.csv").replacen("Adelie", "Gentoo", 1));
    let audit = "audit spoiled.csv --label species --missing mean";

    let outcome = folder.run(audit);
    let lines: Vec<&str> = outcome.out.lines().collect();
    assert_eq!(lines.len(), 345);
    assert_eq!(lines[0], format!("{RELEASED_COLUMNS},outlier_score"));
    assert_starts_with(lines[1], "1,Gentoo,");
    assert_contains(lines[1], ",Adelie,wrong label,-");
    assert_contains(&outcome.err, "of 344 rows");
    assert_contains(&outcome.err, "looks like");

    let worst = folder.output(&format!("{audit} --top 1"));
    assert_eq!(worst.lines().nth(1), Some(lines[1]));
}

#[test]
fn findings_name_their_rows_in_columns_after_the_released_ones() {
    let folder = with_trees();
    let outcome = folder.run("audit trees.csv");
    assert_starts_with(&outcome.out, &format!("{RELEASED_COLUMNS},id,outlier_score,first_copy\n"));
    assert_eq!(column(&outcome.out, 6)[5], "T-715");
    assert_contains(&outcome.err, "5 (T-715)");
    assert_contains(
        &outcome.err,
        "2 rows are exact or near copies, in 1 set, and the labels differ",
    );
    assert_lacks(&outcome.err, "mislabelled");

    let all = folder.output("audit wine.csv --all-columns");
    assert_starts_with(&all, &format!("{RELEASED_COLUMNS},file,id,outlier_score,first_copy\n"));
    folder.refuses("audit trees.csv --id tag", 1, "\"tag\"");
    folder.refuses("audit trees.csv --id kind --label kind", 1, "holds the labels");

    folder.output("report trees.csv -o page.html");
    assert_contains(&folder.read("page.html"), "T-715");
}

#[test]
fn a_feature_that_repeats_the_label_is_named() {
    let folder = Folder::new();
    let line = |row: u32| {
        format!("{},{},{}", f64::from(row).sin(), row % 3, ["a", "b", "c"][row as usize % 3])
    };
    folder.write("coded.csv", format!("size,kind_code,label\n{}", joined((0..60).map(line))));
    assert_contains(&folder.notes("audit coded.csv"), "hide every wrong one: \"kind_code\"");
    assert_lacks(&folder.notes("audit wine.csv"), "hide every");
}

#[test]
fn each_kind_of_finding_has_a_list() {
    let folder = with_trees();
    let rows = |kind: &str| {
        let listed = folder.output(&format!("audit trees.csv --list {kind}"));
        let mut rows: Vec<u32> =
            column(&listed, 0)[1..].iter().flat_map(|row| row.parse()).collect();
        rows.sort_unstable();
        rows
    };
    assert_eq!(rows("labels"), [5, 121]);
    assert_eq!(rows("outliers"), [9]);
    assert_eq!(rows("copies"), [1, 121]);
}

#[test]
fn probabilities_are_weighed_and_a_bad_one_is_placed() {
    let folder = with_trees();
    let line = |row: u32| if row % 2 == 1 { "0.9,0.1" } else { "0.2,0.8" };
    let file = format!("elm,ash\n{}", joined((1..122).map(line)));
    folder.write("p.csv", &file);
    let audit = "audit trees.csv --probabilities p.csv";
    assert_contains(&folder.notes(audit), "agree with 98.3% of the labels");
    folder.refuses(&format!("{audit} -o p.csv"), 2, "would be overwritten");
    assert_eq!(folder.read("p.csv"), file);

    folder.write("p.csv", file.replacen("0.2,0.8", "2.0,0.8", 1));
    folder.refuses(audit, 1, "row 2");
}
