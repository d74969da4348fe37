//! Which columns are features, labels and identifiers.

use crate::support::*;

/// 30 rows sorted by class, with these columns around two measurements.
fn table(header: &str, row: impl Fn(usize, String, &str) -> String) -> String {
    let line = |at: usize| {
        row(at, format!("{}.5,{}.25", at * 7 % 11, at * at % 13), ["ash", "elm", "oak"][at / 10])
            + "\n"
    };
    format!("{header}\n{}", (0..30).map(line).collect::<String>())
}

/// Checks that the features are exactly the two measurements of [`table`], and the labels its
/// trees.
#[track_caller]
fn assert_only_measurements(text: &str) {
    let set = read_text(text, |_| ()).unwrap();
    let row = |at: u32| [f64::from(at * 7 % 11) + 0.5, f64::from(at * at % 13) + 0.25];
    assert_eq!(set.values, (0..30).flat_map(row).collect::<Vec<_>>(), "{text}");
    assert_eq!(labels(&set), [["ash"; 10], ["elm"; 10], ["oak"; 10]].concat(), "{text}");
    assert_eq!(set.feature_names.unwrap(), ["u", "v"], "{text}");
}

#[test]
fn identifiers_are_left_out_however_they_are_named_or_numbered() {
    type Numbering = fn(usize) -> usize;
    let numberings: [(&str, Numbering); 6] = [
        ("n", |at| at + 1),
        ("tag", |at| 10 * at),
        ("ring", |at| at * 7 % 30),
        ("seq", |at| at % 10),
        ("PatientID", |at| at / 3 * 977 % 5000),
        ("accession", |at| 90_000 + at * at),
    ];
    for (name, number) in numberings {
        let text = table(&format!("u,v,{name},kind"), |at, values, kind| {
            format!("{values},{},{kind}", number(at))
        });
        assert_only_measurements(&text);
        let kept = read_text(&text, |options| options.keep = vec![name.into()]).unwrap();
        let third: Vec<usize> = kept.values.chunks(3).map(|row| row[2] as usize).collect();
        assert_eq!(third, (0..30).map(number).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_sorted_measurement_stays_with_a_warning() {
    for (name, value) in [("mass_g", "50"), ("time", ".5")] {
        let text = table(&format!("{name},u,v,kind"), |at, values, kind| {
            format!("{}{value},{values},{kind}", 30 + at + at * at)
        });
        let set = read_text(&text, |_| ()).unwrap();
        assert_eq!(set.feature_names.unwrap(), [name, "u", "v"]);
        assert_eq!(set.values[..3], [format!("30{value}").parse().unwrap(), 0.5, 0.25]);
        assert_mentions(set.warnings.concat(), &[name, "row order"]);
    }
}

#[test]
fn an_implausible_last_column_gives_way_to_one_candidate_only() {
    let remark = |at: usize| format!("seen near gate {at} at dusk");
    let row = |at, values, kind: &str| format!("{kind},{values},{}", remark(at));
    assert_only_measurements(&table("tree,u,v,seen", row));
    let text = table("tree,soil,u,v", |at, values, kind| {
        format!("{kind},{},{values}", ["clay", "sand"][at % 2])
    });
    assert_mentions(read_text(&text, |_| ()).unwrap_err(), &["tree", "soil", "`label`"]);
}

#[test]
fn a_table_of_words_can_be_encoded() {
    let text = table("soil;wet;class", |at, _, kind| {
        format!("{};{};{kind}", ["clay", "none", "sand"][at % 3], ["y", "n"][at % 2])
    });
    let set = read_text(&text, |options| options.categories = vec!["all".into()]).unwrap();
    assert_eq!(set.feature_names.unwrap(), ["wet", "soil=none", "soil=sand"]);
    assert_eq!(set.values[..9], [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn a_matrix_of_genes_is_joined_to_its_sample_sheet() {
    let folder = tempfile::tempdir().unwrap();
    let sheet = folder.path().join("samples.tsv");
    let read = |rows: &str| {
        std::fs::write(&sheet, format!("sample\tdonor\tstate\n{rows}")).unwrap();
        read_text("s1,s2,s3,s4\nTP53,1.5,2,3,4\nMYC,5,6,7,8\n", |options| {
            options.samples = Some(swlda_io::Axis::Columns);
            options.labels_file = Some(sheet.clone());
            options.label = Some("state".into());
            options.group = Some("donor".into());
        })
    };
    let set = read("s4\td2\till\ns9\td3\till\ns1\td1\twell\ns3\td2\twell\ns2\td1\till\n").unwrap();
    assert_eq!(
        (labels(&set), &set.values[..2]),
        (vec!["well", "ill", "well", "ill"], &[1.5, 5.0][..])
    );
    assert_eq!(
        (set.groups.unwrap(), set.feature_names.unwrap()),
        (vec![0, 0, 1, 1], vec!["TP53".into(), "MYC".into()])
    );
    assert_mentions(
        read("s4\td2\till\ns4\td3\till\ns1\td1\twell\ns3\td2\twell\n").unwrap_err(),
        &["repeated here: \"s4\"", "missing here: \"s2\""],
    );
}
