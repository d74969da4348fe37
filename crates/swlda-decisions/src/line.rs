//! What the cells of one line mean.

use crate::error::Result;
use crate::roster::{Content, Roster, Twins};
use swlda::{Answer, Draw};

/// The columns of a decisions file, in order.
pub const COLUMNS: [&str; 7] =
    ["row", "id", "label", "suggested", "decision", "content", "spot_check"];

/// A cell for each of [`COLUMNS`].
pub(crate) type Cells = [String; COLUMNS.len()];

/// The class that a line says its row had.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Label {
    Blank,
    Class(usize),
    /// The data has no such class.
    Unknown,
}

/// A line that has a decision.
pub(crate) struct Line {
    pub number: Option<usize>,
    pub id: Option<String>,
    pub label: Label,
    /// It is `None` where the reviewer only said that the label is right.
    pub answer: Option<Answer>,
    pub content: Option<(Content, Twins)>,
    pub draw: Option<Draw>,
}

impl Line {
    /// It is `None` if the decision is empty.
    pub fn parse(cells: &Cells, classes: &[String]) -> Result<Option<Self>> {
        let [number, id, label, _, decision, content, draw] =
            cells.each_ref().map(|cell| (!cell.is_empty()).then_some(cell.as_str()));
        let Some(decision) = decision else { return Ok(None) };
        let bad =
            |column: &str, cell: &str| format!("{cell:?} cannot stand in the column {column:?}");
        let parse_number = |cell: &str| {
            let number =
                cell.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && *number >= 1.0);
            number
                .map(|number| number as usize)
                .ok_or_else(|| bad("row", cell) + ", which counts from 1")
        };
        let parse_content = |cell| Content::parse(cell).ok_or_else(|| bad("content", cell));
        let parse_draw = |cell: &str| cell.parse().map_err(|_| bad("spot_check", cell));
        Ok(Some(Self {
            number: number.map(parse_number).transpose()?,
            id: id.map(String::from),
            label: label.map_or(Label::Blank, |label| {
                class_named(label, classes).map_or(Label::Unknown, Label::Class)
            }),
            answer: parse_answer(decision, classes)?,
            content: content.map(parse_content).transpose()?,
            draw: draw.map(parse_draw).transpose()?,
        }))
    }
}

fn parse_answer(cell: &str, classes: &[String]) -> Result<Option<Answer>> {
    if let Some(class) = class_named(cell, classes) {
        return Ok(Some(Answer::Class(class)));
    }
    match cell.trim_matches(['(', ')']).to_lowercase().as_str() {
        "drop" => Ok(Some(Answer::Drop)),
        "unsure" | "?" => Ok(Some(Answer::Unsure)),
        "right" => Ok(None),
        _ => Err(format!(
            "the decision {cell:?} is neither right, drop, unsure nor a class; the classes are {}",
            swlda::internal::some_of(classes.iter().map(|class| format!("{class:?}")))
        )),
    }
}

/// A cell's number, with either decimal mark.
pub(crate) fn number_in(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok()
}

/// The class of this name, or else the only one of which a spreadsheet may have made this text.
fn class_named(cell: &str, classes: &[String]) -> Option<usize> {
    let may_be = |class: &usize| {
        let name = &classes[*class];
        name.to_lowercase() == cell.to_lowercase()
            || number_in(name).is_some() && number_in(name) == number_in(cell)
    };
    classes.iter().position(|name| name == cell).or_else(|| {
        let matches: Vec<usize> = (0..classes.len()).filter(may_be).collect();
        matches.first().copied().filter(|_| matches.len() == 1)
    })
}

impl Roster {
    /// How to write `right`, `drop` or `unsure`. Brackets keep it apart from a class of that name.
    pub fn word(&self, word: &str) -> String {
        if class_named(word, &self.classes).is_some() { format!("({word})") } else { word.into() }
    }

    /// The cells of a row's line, one for each of [`COLUMNS`]. Without an `answer`, its decision is
    /// left for the reviewer to fill in.
    ///
    /// # Panics
    /// If the row or a class does not exist.
    pub fn line(
        &self,
        row: usize,
        suggested: usize,
        answer: Option<Answer>,
        draw: Option<Draw>,
    ) -> [String; COLUMNS.len()] {
        let decision = answer.map(|answer| match answer {
            Answer::Class(class) => self.classes[class].clone(),
            Answer::Drop => self.word("drop"),
            _ => self.word("unsure"),
        });
        let Twins { in_values, in_cells } = self.twins(row);
        [
            self.numbers[row].to_string(),
            self.id(row).unwrap_or_default().into(),
            self.classes[self.given[row]].clone(),
            self.classes[suggested].clone(),
            decision.unwrap_or_default(),
            format!("{}n{in_values}n{in_cells}", self.contents[row]),
            draw.map(|draw| draw.to_string()).unwrap_or_default(),
        ]
    }
}
