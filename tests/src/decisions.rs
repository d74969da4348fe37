//! The decisions file: what it survives, and which rows its lines are matched to.

use crate::support::*;
use std::fs;
use swlda::{Answer, Data, Decision, matrix};
use swlda_decisions::{DecisionsError, DecisionsFile, Roster};
use tempfile::TempDir;

const TREES: &str = "id,girth,kind\n007,1.5,ash\nb2,2.5,elm\nz4,3.5,ash\nq9,4.5,elm\n";
const NAMELESS: &str = "girth,age,kind\n1.5,7,ash\n2.5,3,elm\n3.5,9,ash\n3.5,9,ash\n";

struct Desk(TempDir);

impl Desk {
    /// A folder whose decisions file says that these rows of the `table` are elms.
    fn with_elms(table: &str, rows: &[usize]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let added: Vec<_> =
            rows.iter().map(|&row| (Decision::new(row, Answer::Class(1)), 1)).collect();
        desk.file(table).save(&added, &[]).unwrap();
        desk
    }

    fn file(&self, table: &str) -> DecisionsFile {
        let set =
            read_text(table, |options| (options.names_rows, options.traces_rows) = (true, true))
                .unwrap();
        let rows = matrix(&set.values, set.width).unwrap();
        let data = Data::from_classes(rows, set.classes.clone(), set.class_names.clone()).unwrap();
        let mut roster = Roster::new(&data).with_cells(&set.trace.unwrap().fingerprints);
        if let Some(ids) = set.row_names {
            roster = roster.with_ids(ids);
        }
        DecisionsFile::new(self.0.path().join("d.csv"), roster)
    }

    fn text(&self) -> String {
        fs::read_to_string(self.0.path().join("d.csv")).unwrap()
    }

    fn write(&self, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join("d.csv"), bytes).unwrap();
    }

    fn rows(&self, table: &str) -> Result<Vec<usize>, DecisionsError> {
        Ok(self.file(table).load()?.decisions.iter().map(|decision| decision.row).collect())
    }
}

#[test]
fn the_format_stays_as_it_was_released() {
    let expected = "row,id,label,suggested,decision,content,spot_check\n\
                    3,z4,ash,elm,elm,v767f9cb91a8at552db80cbe60n1n1,\n";
    assert_eq!(Desk::with_elms(TREES, &[2]).text(), expected);
}

#[test]
fn rows_are_followed_through_changes_to_the_data() {
    let named = Desk::with_elms(TREES, &[0, 2]);
    let sorted_and_edited = "id,girth,kind\nz4,3.6,ash\nq9,4.5,elm\n007,1.5,ash\n";
    assert_eq!(named.rows(sorted_and_edited).unwrap(), [2, 0]);
    let already_corrected = "id,girth,kind\n007,1.5,elm\nb2,2.5,ash\nz4,3.5,elm\n";
    assert_eq!(named.rows(already_corrected).unwrap(), [0, 2]);

    let nameless = Desk::with_elms(NAMELESS, &[0, 2, 3]);
    let resaved = "girth;age;kind\n3,50;9;ash\n3,50;9;ash\n2,50;3;elm\n1,50;7;ash\n";
    assert_eq!(nameless.rows(resaved).unwrap(), [3, 0, 1]);

    let counted = Desk::with_elms("id,girth,kind\n1,1.5,ash\n2,2.5,elm\n3,3.5,ash\n", &[0]);
    assert_eq!(counted.rows("id,girth,kind\n1,3.5,ash\n2,2.5,elm\n3,1.5,ash\n").unwrap(), [2]);
}

#[test]
fn a_line_whose_row_is_gone_is_refused() {
    let edited = NAMELESS.replace("1.5", "1.6");
    assert_mentions(
        Desk::with_elms(NAMELESS, &[0]).rows(&edited).unwrap_err(),
        &["d.csv", "line 2"],
    );
    // Another row has the same values, but is another tree.
    let twins = "id,girth,kind\na1,1.5,ash\nb2,2.5,elm\nc3,1.5,ash\n";
    assert!(Desk::with_elms(twins, &[0]).rows(&twins.replace("a1,1.5,ash\n", "")).is_err());
}

#[test]
fn a_twin_never_gets_another_rows_answer() {
    let table = "x,kind\n9.5,ash\n9.5,oak\n1.5,elm\n2.5,ash\n2.5,ash\n";
    assert!(Desk::with_elms(table, &[0]).rows(&table.replacen("9.5", "9.6", 1)).is_err());
    assert!(Desk::with_elms(table, &[3]).rows(&table.replacen("2.5", "2.6", 1)).is_err());
    let dated = "id,x,kind\n1-A,1.5,ash\n3-B,2.5,elm\n2-A,1.5,ash\n";
    assert!(Desk::with_elms(dated, &[0]).rows(&dated.replace("1-A,1.5,ash\n", "")).is_err());

    let conflicting = Desk::with_elms("x,kind\n9.5,ash\n9.5,elm\n1.5,elm\n", &[0]);
    assert_eq!(conflicting.rows("x,kind\n9.5,elm\n9.5,ash\n1.5,elm\n").unwrap(), [1]);

    let desk = Desk::with_elms(table, &[]);
    desk.file(table).save(&[(Decision::new(3, Answer::Drop), 1)], &[]).unwrap();
    assert_eq!(desk.rows(&table.replacen("2.5,ash\n", "", 1)).unwrap(), [0; 0]);
}

#[test]
fn a_trip_through_a_spreadsheet_changes_nothing() {
    let desk = Desk::with_elms(TREES, &[0, 2]);
    let resaved = desk
        .text()
        .replace("007", "7")
        .replace(',', ";")
        .replace('\n', ";mine\r\n")
        .replace("elm;v", "Elm ;v");
    let wide: Vec<u8> = format!("\u{feff}{}", resaved.replace(';', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [format!("\u{feff}sep=;\r\n{resaved};;;\r\n").into_bytes(), wide] {
        desk.write(bytes);
        assert_eq!(desk.rows(TREES).unwrap(), [0, 2]);
    }
    let all = desk.file(TREES).save(&[(Decision::new(1, Answer::Drop), 0)], &[0]).unwrap();
    assert_eq!(all, [Decision::new(2, Answer::Class(1)), Decision::new(1, Answer::Drop)]);
    assert_eq!(desk.text().matches("mine").count(), 2);
}

#[test]
fn lines_may_be_written_by_hand_and_joined_end_to_end() {
    let desk = Desk::with_elms(TREES, &[]);
    desk.write("row,decision\n1,right\n2,\n3,DROP\ndecision;id\nunsure;q9\nelm;z4\n");
    let loaded = desk.file(TREES).load().unwrap();
    let answers =
        [(0, Answer::Class(0)), (2, Answer::Drop), (3, Answer::Unsure), (2, Answer::Class(1))];
    assert_eq!(loaded.decisions, answers.map(|(row, answer)| Decision::new(row, answer)));
    assert_mentions(&loaded.warnings[0], &["1 decision replaced"]);

    for (text, cause) in [
        ("row,decision\n1,oak\n", "\"oak\""),
        ("row,decision\n9,elm\n", "not in the data"),
        ("row,label,decision\n2,ash,drop\n", "may have moved"),
        ("row,decision,Spot Check\n1,elm,yes\n", "spot_check"),
        ("row,label,decision\n1,zebra,elm\n", "may have moved"),
        ("row,decision,note\n1,elm,\"odd\n2,ash,\n", "line 2: a quotation mark"),
        ("row,decision\n1,elm\n2;ash\n", "line 3: its cells"),
        ("row,decision,note\n1,elm,odd row,id,decision\n", "run together"),
        ("1,elm\nrow,decision\n2,ash\n", "first line"),
        (TREES, "not a decisions file"),
    ] {
        desk.write(text);
        assert_mentions(desk.file(TREES).save(&[], &[]).unwrap_err(), &[cause]);
        assert_eq!(desk.text(), text);
    }
}

#[test]
fn classes_may_be_called_drop_or_look_like_formulas() {
    let table = "girth,kind\n1.5,drop\n2.5,=é\n3.5,drop\n";
    let desk = Desk::with_elms(table, &[]);
    let answers = [Answer::Drop, Answer::Class(1), Answer::Class(0)];
    let added: Vec<_> = (0..3).map(|row| (Decision::new(row, answers[row]), 0)).collect();
    let saved = desk.file(table).save(&added, &[]).unwrap();
    assert_eq!(desk.file(table).load().unwrap().decisions, saved);
    assert!(desk.text().contains("'=é") && !desk.text().contains(",=é"));
}

#[test]
fn writers_side_by_side_lose_nothing() {
    let lines = (0..40).map(|row| format!("{row}.5,{}\n", ["ash", "elm"][row % 2]));
    let table = format!("girth,kind\n{}", lines.collect::<String>());
    let desk = Desk::with_elms(&table, &[]);
    std::thread::scope(|scope| {
        for first in 0..4 {
            let file = desk.file(&table);
            let save =
                move |row| drop(file.save(&[(Decision::new(row, Answer::Drop), 0)], &[]).unwrap());
            scope.spawn(move || (first..40).step_by(4).for_each(save));
        }
    });
    assert_eq!(desk.rows(&table).unwrap().len(), 40);
}
