//! The audit, the statistics, validation, selection and the report.

use crate::folder::Folder;

const PENGUINS: &str = "penguins.csv --label species --missing drop --ignore year";

#[test]
fn audit_lists_every_row_in_order_and_sums_up() {
    let folder = Folder::new();
    folder.write("spoiled.csv", folder.read("penguins.csv").replacen("Adelie", "Gentoo", 1));
    let outcome = folder.run("audit spoiled.csv --label species --missing mean");
    let lines: Vec<&str> = outcome.out.lines().collect();
    assert_eq!((lines[0], lines.len()), ("row,label,suspicion,confidence,suggested,verdict", 345));
    assert!(lines[1].starts_with("1,Gentoo,") && lines[1].ends_with(",Adelie,wrong label"));
    assert!(outcome.err.contains("of 344 rows") && outcome.err.contains("looks like"));
    assert_eq!(
        folder.output("audit spoiled.csv --label species --missing mean --top 1").lines().nth(1),
        Some(lines[1])
    );
}

#[test]
fn stats_gives_a_reason_in_place_of_an_invalid_test() {
    let folder = Folder::new();
    let wine = folder.json("stats wine.csv --json");
    assert_eq!(
        [&wine["wilks_lambda"], &wine["structure"]].map(|list| list.as_array().unwrap().len()),
        [2, 13]
    );
    assert!(
        folder.json("stats orl.npz --json")["wilks_lambda"].is_null()
            && folder.output("stats orl.npz").contains("permutation test")
    );
    assert!(folder.output("stats digits.csv").contains("is singular"));
}

#[test]
fn evaluate_takes_a_fixed_split_and_saves_its_predictions() {
    let folder = Folder::new();
    let wine = folder.read("wine.csv");
    for (name, rest) in [("train.csv", 0), ("test.csv", 1)] {
        folder.write(
            name,
            wine.lines()
                .enumerate()
                .filter(|(at, _)| *at == 0 || at % 2 == rest)
                .map(|(_, line)| format!("{line}\n"))
                .collect::<String>(),
        );
    }
    let found = folder
        .json("evaluate train.csv --test test.csv --predictions held.csv --permutations 19 --json");
    assert_eq!(
        (found["rows"].as_u64(), found["results"][0]["p_value"].as_f64()),
        (Some(89), Some(0.05))
    );
    folder.output("fit train.csv -o model.json");
    assert!(
        folder
            .read("held.csv")
            .lines()
            .map(|line| line.split(',').nth(2).unwrap())
            .eq(folder.output("predict model.json test.csv").lines())
    );
    assert_eq!(folder.json("evaluate train.csv --folds loo --method lda --json")["folds"], 89);
    assert!(
        folder.notes("evaluate wine.csv --test test.csv").contains("178 rows are exact copies")
    );
}

#[test]
fn a_model_needs_only_its_selected_columns_and_knows_its_levels() {
    let folder = Folder::new();
    assert!(
        folder
            .notes(&format!("fit {PENGUINS} --select 2 -o model.json"))
            .contains("flipper_length_mm (100%)")
    );
    folder
        .write("new.csv", "flipper_length_mm,bill_length_mm,island\n220,47,Biscoe\n400,47,Mars\n");
    let predicted = folder.output("predict model.json new.csv --typicality");
    let typicality: Vec<f64> = predicted
        .lines()
        .skip(1)
        .map(|line| line.strip_prefix("Gentoo,").unwrap().parse().unwrap())
        .collect();
    assert!(typicality[0] > 0.2 && typicality[1] < 0.001);

    folder.output(&format!(
        "fit {PENGUINS},bill_depth_mm,body_mass_g,sex --categories all -o model.json"
    ));
    folder.refuses("predict model.json new.csv", 1, "\"Mars\" was not seen in training");
}

#[test]
fn the_report_opens_with_a_verdict_that_fits_the_data() {
    let folder = Folder::new();
    let page = |arguments: &str| {
        folder.output(&format!("report {arguments} -o page.html"));
        folder.read("page.html")
    };
    let penguins = page(PENGUINS);
    let order = [
        "can be told apart well",
        "The discriminant plane",
        "confused",
        "Statistics",
        "Other methods",
    ]
    .map(|part| penguins.find(part).unwrap());
    assert!(order.is_sorted() && !penguins.contains("clearly better"));

    let row = |at: u32| [1, 2].map(|power| f64::from(at + 7).powi(power + 1).sin());
    let table = |label: &dyn Fn(u32) -> bool| {
        (0..200)
            .map(|at| format!("{},{},{}\n", row(at)[0], row(at)[1], u8::from(label(at))))
            .collect::<String>()
    };
    folder.write("noise.csv", table(&|at| at % 2 == 0));
    folder.write("crossed.csv", table(&|at| row(at)[0] * row(at)[1] > 0.0));
    assert!(page("noise.csv").contains("no clear evidence that the classes"));
    assert!(page("crossed.csv").contains("A curved boundary is clearly better"));
}
