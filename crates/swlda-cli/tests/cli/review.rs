//! `swlda review` without its page, and the commands that take its decisions.

use crate::folder::Folder;
use crate::text::{assert_contains, assert_starts_with, column, joined};

const REVIEW: &str = "review spoiled.csv --decisions d.csv";

/// A folder with `spoiled.csv`: the wines, of which the first three are mislabelled.
pub fn with_spoiled_wine() -> Folder {
    let folder = Folder::new();
    folder.write("spoiled.csv", folder.read("wine.csv").replacen("cultivar_1", "cultivar_3", 3));
    folder
}

/// The lines of a batch, with the right class as each decision.
fn filled_in(folder: &Folder, batch: &str) -> String {
    let wine = folder.read("wine.csv");
    let truth = column(&wine, 13);
    joined(batch.lines().map(|line| {
        let mut cells: Vec<&str> = line.split(',').collect();
        if let Ok(row) = cells[0].parse::<usize>() {
            cells[4] = truth[row];
        }
        cells.join(",")
    }))
}

#[test]
fn the_loop_runs_in_a_spreadsheet() {
    let folder = with_spoiled_wine();
    let batch = folder.output(&format!("{REVIEW} --next 3 --show hue"));
    assert_starts_with(&batch, "row,id,label,suggested,decision,content,spot_check,hue\n");
    folder.write("d.csv", filled_in(&folder, &batch));
    let status = folder.json(&format!("{REVIEW} --status --json"));
    assert!(status["checked"] == 3 && status["found"] == 3, "{status}");
    assert!(status["remaining"].is_null() && status["interval"].is_null());
    assert_contains(&folder.output(&format!("{REVIEW} --status")), "no estimate");

    let draw = format!("{REVIEW} --spot-check 60");
    assert_ne!(folder.output(&draw), folder.output(&draw));
    let checks = folder.output(&format!("{draw} --seed 1"));
    assert_eq!(checks, folder.output(&format!("{draw} --seed 1")));
    folder.write("d.csv", folder.read("d.csv") + &filled_in(&folder, &checks));
    let status = folder.json(&format!("{REVIEW} --status --json"));
    assert!(status["checked"] == 63 && status["interval"][0] == 0, "{status}");
    assert!((3..12).contains(&status["interval"][1].as_u64().unwrap()), "{status}");

    folder.output("relabel spoiled.csv --decisions d.csv -o mended.csv");
    assert_eq!(folder.read("mended.csv"), folder.read("wine.csv"));
    let on_copy = folder.run("review mended.csv --decisions d.csv --status");
    assert_contains(&on_copy.out, "no estimate");
    assert_contains(&on_copy.err, "60 spot checks not used");
}

#[test]
fn other_commands_take_the_decisions() {
    let folder = with_spoiled_wine();
    folder.write("d.csv", "row,decision\n1,cultivar_1\n2,drop\n3,right\n");
    let audited = folder.output("audit spoiled.csv --decisions d.csv");
    let lines: Vec<&str> = audited.lines().collect();
    assert_eq!(
        lines[1..3],
        ["1,cultivar_1,-1.0,1.0,cultivar_1,", "3,cultivar_3,-1.0,1.0,cultivar_3,"]
    );

    folder.output("evaluate spoiled.csv --decisions d.csv --method lda --predictions p.csv");
    assert_eq!(column(&folder.read("p.csv"), 1)[1..3], ["cultivar_1", "cultivar_3"]);
    assert_eq!(
        folder.json("evaluate spoiled.csv --decisions d.csv --test wine.csv --json")["rows"],
        178
    );

    let notes = folder.notes("fit spoiled.csv --decisions d.csv --method lda -o model.json");
    assert_contains(&notes, "3 decisions, with 1 label corrected and 1 row dropped");
    assert_contains(&folder.output("inspect model.json"), "177");
    folder.output("report spoiled.csv --decisions d.csv -o page.html");
    assert_contains(&folder.read("page.html"), "a review with 3 answers");
}

#[test]
fn a_class_that_only_the_test_set_has_shifts_no_answer() {
    let folder = with_spoiled_wine();
    folder.write(
        "d.csv",
        format!("row,decision\n{}", joined((4..179).map(|row| format!("{row},right")))),
    );
    folder.write("test.csv", folder.read("wine.csv").replacen("cultivar_1", "a new one", 1));
    let found = folder.json("evaluate spoiled.csv --decisions d.csv --test test.csv --json");
    assert!(found["results"][0]["accuracy"].as_f64().unwrap() > 0.95);
}

#[test]
fn decisions_hold_under_another_choice_of_features() {
    let folder = Folder::new();
    let penguins = "penguins.csv --label species --decisions d.csv";
    let batch = folder.output(&format!("review {penguins} --missing mean --next 344"));
    folder.write("d.csv", batch.replace(",,v", ",right,v"));
    let notes =
        folder.notes(&format!("audit {penguins} --missing drop --ignore year --categories island"));
    assert_contains(&notes, "342 decisions");
}

#[test]
fn no_answer_and_no_data_is_overwritten() {
    let folder = with_spoiled_wine();
    folder.write("d.csv", "row,decision\n1,drop\n");
    for command in [
        format!("{REVIEW} --next 5 -o d.csv"),
        "relabel spoiled.csv --decisions d.csv -o spoiled.csv".into(),
        "relabel spoiled.csv --decisions d.csv -o d.csv".into(),
        "fit spoiled.csv --decisions d.csv -o d.csv".into(),
    ] {
        folder.refuses(&command, 2, "would be overwritten");
    }
    folder.write("batch.csv", "row,decision\n2,drop\n");
    folder.refuses(&format!("{REVIEW} --next 5 -o batch.csv"), 1, "answers that d.csv lacks");
    folder.refuses("review spoiled.csv --decisions wine.csv --no-open", 1, "not a decisions file");
    folder.refuses("fit spoiled.csv --decisions typo.csv -o model.json", 1, "no such file");
    assert_eq!(folder.read("d.csv"), "row,decision\n1,drop\n");
}
