use crate::support::{assert_mentions, data_path, labels, options, read, seeded};
use proptest::prelude::*;
use std::io::Write;
use swlda_io::{Dataset, Decimal, Expected, Missing, ReadError, ReadOptions, read_from};

fn try_text(text: &str, change: impl FnOnce(&mut ReadOptions)) -> Result<Dataset, ReadError> {
    read_from(text.as_bytes(), "table.csv", &options(change))
}

fn text(text: &str) -> Dataset {
    try_text(text, |_| ()).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn refusal(text: &str) -> ReadError {
    try_text(text, |_| ()).unwrap_err()
}

#[test]
fn every_saved_form_gives_the_same_data() {
    let clean = read("inputs/clean.csv");
    let mut seen = 0;
    for entry in data_path("inputs").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if !name.starts_with("bad-") {
            let set = read(&format!("inputs/{name}"));
            assert_eq!((&set.values, &set.classes), (&clean.values, &clean.classes), "{name}");
            seen += 1;
        }
    }
    assert_eq!(seen, 13);

    // The clean table itself, split by hand.
    let text = std::fs::read_to_string(data_path("inputs/clean.csv")).unwrap();
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(clean.row_count(), lines.len() - 1);
    assert_eq!(clean.feature_names.as_ref().unwrap(), &lines[0][..clean.width]);
    for (row, line) in lines[1..].iter().enumerate() {
        let (label, cells) = line.split_last().unwrap();
        let cells: Vec<f64> = cells.iter().map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(clean.values[row * clean.width..][..clean.width], cells);
        assert_eq!(labels(&clean)[row], *label);
    }
}

#[test]
fn bad_files_are_refused_with_the_place() {
    let error = |name: &str| {
        swlda_io::read(data_path("inputs").join(name), &ReadOptions::default()).unwrap_err()
    };
    assert_mentions(
        error("bad-missing-value.csv"),
        &["bad-missing-value.csv", "line 7", "malic_acid", "`Missing::Drop`", "`Missing::Keep`"],
    );
    assert_mentions(error("bad-typo.csv"), &["line 9", "alcohol", "l3.67"]);
    assert_mentions(error("bad-truncated.mat"), &["byte", "cut short"]);
}

#[test]
fn layouts_that_hold_the_same_two_rows() {
    for table in [
        "x,y,class\n1.5,2,a\n3,4,b",
        "class,x,y\ra,1.5,2\rb,3,4\r",
        "sep=;\nx;y;class;\n1,5;2;a;\n3;4;b;\n",
        "Results, first run\n\nx,y,kind\n1.5,2,a\n\n,,\n# checked\n3,4,b\n",
        "Exported 2026\n x   y kind\n1.5   2 a\n  3\t4 b\n",
        "# x y kind\n1.5 2 a\n3 4 b\n",
        "1,5 2 a\n3 4 b\n",
        "\"\",\"x\",\"y\",\"kind\"\n\"1\",1.5,2,\"a\"\n\"2\",3,4,\"b\"\n",
        "x, y, kind\n 1.5 , 2, \"a\"\n3,4 ,b \n",
        "name,x,y,Target\n#1,1.5,2,a\n#2,3,4,b\n",
        "x|note|y|kind\n1.5|\"two\nlines\"|2|a\n3||4|b\n",
        "400,410,label\n1.5,2,a\n3,4,b\n",
        "x,unused,y,kind\n1.5,,2,a\n3,,4,b\n",
        "x,y,kind\n\"1,5\",2,a\n3,4,b\n",
    ] {
        let set = text(table);
        assert_eq!(
            (&set.values[..], &labels(&set)[..]),
            (&[1.5, 2.0, 3.0, 4.0][..], &["a", "b"][..]),
            "{table:?}"
        );
    }
}

#[test]
fn doubtful_tables_are_refused_not_guessed() {
    assert_mentions(refusal("x,y,class\n1,2,a\n3,b\n5,6,a\n"), &["line 3", "2 cells"]);
    assert_mentions(refusal("x,y,class\n1,2,a\n3,4,5,b\n5,6,a\n"), &["line 3", "4 cells"]);
    assert_mentions(refusal("x,y,class\n1,2,\"a\n3,4,b\n5,6,a\n"), &["line 2", "quotation"]);
    assert_mentions(refusal("l.5,2,a\n3,4,b\n5,6,a\n"), &["line 1", "l.5"]);
    assert_mentions(refusal("x;y;class\n1,234;2;a\n3,456;4;b\n"), &["line 2", "`Decimal::Comma`"]);
    assert_mentions(refusal("x,y,class\n1,inf,a\n3,4,b\n"), &["line 2", "\"y\"", "infinite"]);
    assert_mentions(refusal("x,y,class\n1,2,\n3,4,b\n"), &["line 2", "label is missing"]);
    assert_mentions(refusal("x,y\n1,0.1\n2,0.7\n3,0.4\n"), &["\"y\"", "continuous", "`label`"]);
    assert_mentions(refusal("x,label,class\n1,a,b\n"), &["several columns"]);
    assert_mentions(refusal("x,y,class\n"), &["no rows"]);
    let late_typo = format!("x,y,class\n{}1,2o,a\n", "1,2,a\n3,4,b\n".repeat(2000));
    assert_mentions(refusal(&late_typo), &["line 4002", "\"y\"", "2o"]);
}

#[test]
fn long_tables_keep_every_row_and_report_the_first_fault() {
    let rows: String = (0..90_000).map(|row| format!("{row}.5,{}\n", row % 2)).collect();
    let set = text(&format!("x,class\n{rows}"));
    assert!(set.values.into_iter().eq((0..90_000).map(|row| f64::from(row) + 0.5)));
    let two_faults = format!("x,class\n{rows}oops,1\n1,\"0\n2,1\n3,0\n");
    assert_mentions(refusal(&two_faults), &["line 90002", "oops"]);
    for early in ["10000.5", "20000.5", "40000.5", "60000.5"] {
        let error = refusal(&two_faults.replacen(&format!("\n{early}"), "\nfirst", 1));
        assert_mentions(error, &["first"]);
    }
}

#[test]
fn line_numbers_count_empty_lines_and_breaks_inside_quotes() {
    let table = "x,class\n\n1,\"a\n\nb\"\n\n2,\"c,\"\"d\"\n3,e\n";
    assert_eq!(text(table).class_names, ["a\n\nb", "c,\"d", "e"]);
    assert_mentions(refusal(&format!("{table}4,e\n\noops,e\n")), &["line 11", "oops"]);
    for delimiter in [b'"', b'\n', 0xa7] {
        let error = try_text(table, |options| options.delimiter = Some(delimiter)).unwrap_err();
        assert_mentions(error, &["the delimiter must be"]);
    }
}

#[test]
fn flags_override_guesses() {
    let set = try_text("skip me\n7:1,234:2\n8:3,456:4\n", |options| {
        options.skip_rows = Some(1);
        options.delimiter = Some(b':');
        options.decimal = Some(Decimal::Comma);
        options.header = Some(false);
        options.label = Some("1".into());
        options.ignore = vec!["3".into()];
    });
    assert_eq!(
        set.map(|set| (set.values, set.class_names)).unwrap(),
        (vec![1.234, 3.456], vec!["7".into(), "8".into()])
    );
    let polish = read_from(
        &b"x,class\n1,\xb3\n2,b\n"[..],
        "",
        &options(|options| options.encoding = Some("windows-1250".into())),
    );
    assert_eq!(polish.unwrap().class_names, ["b", "ł"]);
}

#[test]
fn labels_keep_their_spelling_and_numbers_their_order() {
    assert_eq!(
        text("x,class\n1,10\n2,1.0\n3,1\n4,-2\n5,9\n6,10\n").class_names,
        ["-2", "1", "9", "10"]
    );
    assert_eq!(
        text("x,class\n1,007\n2,90071992547409931\n3,90071992547409932\n").class_names.len(),
        3
    );
    let set = text("x,class\n1,Cat\n2,cat\n3,猫\n4,None\n");
    assert_eq!(labels(&set), ["Cat", "cat", "猫", "None"]);
    assert_mentions(set.warnings.join("\n"), &["\"Cat\", \"cat\"", "\"None\" is taken as a class"]);
}

#[test]
fn dropped_rows_keep_the_others_numbers() {
    let set = try_text("x,w,class\n1,2,a\nNA,1,c\n3,4,b\n", |options| {
        options.missing = Missing::Drop;
        options.weights = Some("w".into());
    })
    .unwrap();
    assert_eq!(
        (labels(&set), &set.row_numbers, &set.weights),
        (vec!["a", "b"], &vec![1, 3], &Some(vec![2.0, 4.0]))
    );
}

#[test]
fn a_models_columns_are_matched_by_name_or_place() {
    let trained = text("class,x,y\n1,2,3\n2,4,5\n");
    let mut expected = Expected::default();
    expected.width = 2;
    expected.feature_names = trained.feature_names;
    expected.feature_columns = trained.feature_columns;
    let for_model = |table| {
        try_text(table, |options| options.expected = Some(expected.clone())).map(|set| set.values)
    };
    for table in ["y,other,x\n3,9,2\n", "1,2,3\n", "2,3\n"] {
        assert_eq!(for_model(table), Ok(vec![2.0, 3.0]), "{table:?}");
    }
    // The label came first in training, so this could as well be a typo in y.
    assert_mentions(for_model("2,3,a\n").unwrap_err(), &["column 3", "`ignore`"]);
    assert_mentions(for_model("x,z\n2,3\n").unwrap_err(), &["missing", "\"y\""]);
}

#[derive(Debug, Clone)]
struct Dialect {
    delimiter: char,
    decimal_comma: bool,
    line_end: &'static str,
    header: bool,
    title: bool,
    index: bool,
    trailing: bool,
    encoding: u8,
    gzip: bool,
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let delimiters = prop::sample::select(&[',', ';', '\t', ' '][..]);
    let line_ends = prop::sample::select(&["\n", "\r\n", "\r"][..]);
    (delimiters, line_ends, any::<[bool; 6]>(), 0..5u8).prop_map(
        |(delimiter, line_end, [decimal_comma, header, title, index, trailing, gzip], encoding)| {
            Dialect {
                delimiter,
                decimal_comma,
                line_end,
                header,
                title,
                index: index && header && delimiter != ' ',
                trailing,
                encoding,
                gzip,
            }
        },
    )
}

impl Dialect {
    fn write(&self, rows: &[(Vec<f64>, &str)]) -> Vec<u8> {
        let line = |first: String, cells: Vec<String>| {
            let cells = self
                .index
                .then_some(first)
                .into_iter()
                .chain(cells)
                .chain(self.trailing.then(String::new));
            let quote = |cell: String| {
                if cell.contains([self.delimiter, '"']) {
                    format!("\"{}\"", cell.replace('"', "\"\""))
                } else {
                    cell
                }
            };
            cells.map(quote).collect::<Vec<_>>().join(&self.delimiter.to_string()) + self.line_end
        };
        let mut text = if self.title {
            format!(
                "Übersicht{0}{0}# a remark with too many words to be a header{0}",
                self.line_end
            )
        } else {
            String::new()
        };
        if self.header {
            text += &line(
                String::new(),
                (0..rows[0].0.len())
                    .map(|at| format!("größe{at}"))
                    .chain(["kind".into()])
                    .collect(),
            );
        }
        for (at, (values, label)) in rows.iter().enumerate() {
            let number = |value: &f64| {
                format!("{value:.2}").replace('.', if self.decimal_comma { "," } else { "." })
            };
            text += &line(
                at.to_string(),
                values.iter().map(number).chain([label.to_string()]).collect(),
            );
        }
        let marked = format!("\u{feff}{text}");
        let bytes: Vec<u8> = match self.encoding {
            0 => text.into(),
            1 => marked.into(),
            2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|letter| letter as u8).collect(),
        };
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(&bytes).unwrap();
        if self.gzip { packed.finish().unwrap() } else { bytes }
    }
}

const LABELS: &[&str] = &["a", "café au lait", "b, c", "6\" nail", "group 1"];

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn random_tables_in_random_dialects_read_back(
        dialect in dialects(),
        rows in (1..6usize).prop_flat_map(|width| {
            let value = (-99_999..99_999i32).prop_map(|value| f64::from(value) / 100.0);
            let label = prop::sample::select(LABELS);
            prop::collection::vec((prop::collection::vec(value, width), label), 6..20)
        }),
    ) {
        let file = dialect.write(&rows);
        let set = read_from(&file[..], "table", &ReadOptions::default()).unwrap();
        let values: Vec<f64> = rows.iter().flat_map(|row| row.0.clone()).collect();
        prop_assert_eq!(&set.values, &values);
        prop_assert_eq!(labels(&set), rows.iter().map(|row| row.1).collect::<Vec<_>>());
        prop_assert_eq!(set.feature_names.is_some(), dialect.header);
    }
}
