use crate::folder::{Folder, finish};
use serde_json::Value;
use std::io::Write;

#[test]
fn fit_inspect_predict_and_transform() {
    let folder = Folder::new();
    let fitted = folder.run("fit wine.csv -o model.json");
    assert!(
        fitted.out.is_empty() && fitted.err.contains("178 rows, 13 features, 3 classes"),
        "{}",
        fitted.err
    );
    let facts: Value = serde_json::from_str(&folder.output("inspect model.json --json")).unwrap();
    assert_eq!((&facts["method"], &facts["components"]), (&"adaptive".into(), &2.into()));
    assert!(folder.output("inspect model.json").contains("chosen on held-out rows"));

    let (predicted, wine) =
        (folder.output("predict model.json wine.csv --proba"), folder.read("wine.csv"));
    assert!(predicted.starts_with("predicted,p_"));
    let right = predicted
        .lines()
        .zip(wine.lines())
        .filter(|(ours, theirs)| ours.split(',').next() == theirs.rsplit(',').next());
    assert!(right.count() >= 175);
    folder.write(
        "reversed.csv",
        wine.lines()
            .map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n")
            .collect::<String>(),
    );
    assert_eq!(folder.output("predict model.json reversed.csv --proba"), predicted);

    assert!(folder.output("transform model.json wine.csv").starts_with("LD1,LD2\n"));
    folder.output("transform model.json wine.csv -o projected.npy --plot plane.svg");
    assert!(folder.read("projected.npy").contains("(178, 2"));
    assert_eq!(folder.read("plane.svg").matches("<circle").count(), 178 + 3);
}

#[test]
fn evaluate_compares_methods() {
    let folder = Folder::new();
    let results: Value = serde_json::from_str(
        &folder.output("evaluate orl.npz --method lda,swlda-42 --no-shuffle --json"),
    )
    .unwrap();
    assert_eq!(
        [0, 1].map(|at| results["results"][at]["accuracy"].as_f64()),
        [Some(0.98), Some(0.985)]
    );
    assert_eq!(folder.output("evaluate wine.csv --method all --threads 1").lines().count(), 14);
    assert!(folder.output("evaluate wine.csv --group magnesium --weights ash").contains("recall"));
}

#[test]
fn saliency_points_at_a_wrong_label() {
    let folder = Folder::new();
    folder.write(
        "table.csv",
        (0..40)
            .map(|row| {
                format!(
                    "{},{}\n",
                    row % 2 * 50 + row % 7,
                    ["a", "b"][if row == 8 { 1 } else { row % 2 }]
                )
            })
            .collect::<String>(),
    );
    let top = folder.output("saliency table.csv --top 1");
    let words: Vec<&str> = top.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!((&words[..2], &words[4..]), (&["9", "b"][..], &["a", "wrong", "label"][..]));
    assert!(
        folder
            .output("saliency table.csv")
            .starts_with("row,label,saliency,weight,suspicion,suggested,reason,prior\n1,a,")
    );
}

#[test]
fn failures_have_their_exit_codes_and_leave_outputs_alone() {
    let folder = Folder::new();
    folder.write("model.json", "{\"format\":");
    folder.refuses("fit bad-typo.csv -o model.json", 1, "line 9");
    folder.refuses("fit wine.csv -o model.json --components 3", 1, "at most 2");
    folder.refuses("fit wine.csv -o model.json --method qda", 2, "swlda-42");
    folder.refuses("fit wine.csv -o model.json --priors -1,1,1", 2, "prior number 1");
    folder.refuses("fit wine.csv -o ./wine.csv", 2, "overwritten");
    folder.refuses("fit absent.csv -o model.json", 1, "absent.csv");
    folder.refuses("saliency wine.csv --method lda", 2, "does not score rows");
    folder.refuses("predict model.json wine.csv", 1, "truncated");
    assert_eq!(folder.read("model.json"), "{\"format\":");
}

#[test]
fn missing_values_are_dropped_or_filled() {
    let folder = Folder::new();
    folder.output("fit bad-missing-value.csv --missing drop -o dropped.json");
    folder.refuses("predict dropped.json bad-missing-value.csv", 1, "--missing");
    let rows = folder.output("predict dropped.json bad-missing-value.csv --missing drop");
    assert!(
        rows.starts_with("row,predicted\n1,") && rows.contains("\n7,") && !rows.contains("\n6,")
    );
    folder.output("fit bad-missing-value.csv --missing mean -o filled.json");
    assert_eq!(folder.output("predict filled.json bad-missing-value.csv").lines().count(), 13);
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::new();
    let labels = ["=1+1", "-1", "\"a,b\"", "<b>x</b>"];
    let rows = (0..24)
        .map(|row| format!("{},{},7,{}\n", row % 4 * 50 + row % 5, row % 3, labels[row % 4]));
    folder.write("table.csv", format!("<i>u,v,same,class\n{}", rows.collect::<String>()));
    assert!(folder.run("fit table.csv -o model.json").err.contains("dropped as constant: same"));
    assert!(
        folder
            .output("predict model.json table.csv")
            .starts_with("predicted\n'=1+1\n-1\n\"a,b\"\n<b>x</b>\n")
    );
    folder.output("report table.csv -o report.html");
    let page = folder.read("report.html");
    assert!(page.contains("&lt;b&gt;x&lt;") && !page.contains("<b>x") && !page.contains("<i>"));
    assert!(!page.contains("src=\"http") && !page.contains("<link") && !page.contains("<script"));
}

#[test]
fn a_model_remembers_its_image_size() {
    let folder = Folder::new();
    let image = |side: usize, level: u8| {
        [format!("P5 {side} {side} 255 ").into_bytes(), vec![level; side * side]].concat()
    };
    for at in 0..5 {
        folder.write(&format!("photos/dark/{at}.pgm"), image(4, at));
        folder.write(&format!("photos/light/{at}.pgm"), image(4, 200 + at));
    }
    folder.write("new.pgm", image(9, 190));
    folder.output("fit photos -o model.json");
    assert_eq!(folder.output("predict model.json new.pgm"), "file,predicted\nnew.pgm,light\n");
    assert!(folder.output("saliency photos --top 1").contains(".pgm"));
    folder.output("report photos -o report.html");
    assert_eq!(folder.read("report.html").matches("data:image/png").count(), 2);
}

#[test]
fn pipes_work_at_both_ends() {
    let folder = Folder::new();
    let mut fitting = folder.start("fit - -o model.json");
    fitting.stdin.take().unwrap().write_all(folder.read("digits.csv").as_bytes()).unwrap();
    assert_eq!(finish(fitting).code, Some(0));
    let mut predicting = folder.start("predict model.json digits.csv --proba --quiet");
    drop(predicting.stdout.take());
    let outcome = finish(predicting);
    assert_eq!((outcome.code, outcome.err.as_str()), (Some(0), ""));
    assert!(folder.output("completions bash").contains("saliency"));
}

#[test]
fn large_classes_are_approximated_unless_exact() {
    let folder = Folder::new();
    folder.write(
        "large.csv",
        (0..4400)
            .map(|row| format!("{},{}\n", row % 97 + row % 2 * 20, row % 2))
            .collect::<String>(),
    );
    assert!(
        folder
            .run("fit large.csv --method swlda-11 -o model.json")
            .err
            .contains("approximate graphs")
    );
    folder.refuses(
        "fit large.csv --method swlda-11 --exact --max-memory 10MB -o model.json",
        1,
        "of memory",
    );
}
