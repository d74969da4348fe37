//! Finds the row that a line is about, though the data may have been sorted or edited since.

use crate::error::Result;
use crate::line::Line;
use crate::roster::{Content, Roster};
use swlda::Answer;

/// What a line is about.
pub(crate) enum Found {
    Row(usize),
    /// Any of these rows, which nothing in the data tells apart.
    AnyOf(Vec<usize>),
    /// A row that was rightly left out of the data.
    Absent,
}

pub(crate) fn find(line: &Line, roster: &Roster) -> Result<Found> {
    let found = match line.content {
        Some(content) => by_content(line, content, roster)?,
        None => by_name(line, roster)?,
    };
    let is_left_out = line.content.and_then(|content| content.cells).is_some_and(|cells| {
        roster.left_out.contains(&cells) && roster.rows_with_cells(cells).is_empty()
    });
    match found {
        _ if is_left_out => Ok(Found::Absent),
        Some(found) => Ok(found),
        // A corrected copy of the data lacks the rows that were dropped.
        None if line.answer == Some(Answer::Drop) && line.content.is_some() => Ok(Found::Absent),
        None => Err("its row is not in the data, or has been edited; check that this is the data \
                     that was reviewed, or delete the line"
            .into()),
    }
}

/// Whether the row has the label that the line says it had, or already the new one.
fn has_label(line: &Line, row: usize, roster: &Roster) -> bool {
    let given = roster.given[row];
    line.label.is_none_or(|label| label == given) || line.answer == Some(Answer::Class(given))
}

/// For a line that someone wrote by hand.
fn by_name(line: &Line, roster: &Roster) -> Result<Option<Found>> {
    let named = line.id.as_ref().filter(|_| roster.has_ids()).map(|id| roster.rows_called(id));
    let numbered = line.number.and_then(|number| roster.row_numbered(number));
    let row = match named {
        Some(&[only]) => Some(only),
        Some(several) => numbered.filter(|row| several.contains(row)),
        None => numbered,
    };
    match row {
        Some(row) if !has_label(line, row, roster) => Err(format!(
            "row {} is labelled {:?} in the data, so the rows may have moved",
            roster.numbers[row], roster.classes[roster.given[row]]
        )),
        _ => Ok(row.map(Found::Row)),
    }
}

fn by_content(line: &Line, content: Content, roster: &Roster) -> Result<Option<Found>> {
    let same_cells = content.cells.map_or(&[][..], |cells| roster.rows_with_cells(cells));
    let alike =
        if same_cells.is_empty() { roster.rows_with_values(content.values) } else { same_cells };
    let mut rows = alike.to_vec();
    if let Some(id) = line.id.as_ref().filter(|_| roster.has_ids() && !roster.ids_count) {
        match roster.rows_called(id) {
            // The row was edited.
            &[only] if alike.is_empty() && has_label(line, only, roster) => {
                return Ok(Some(Found::Row(only)));
            }
            [] => rows.retain(|&row| may_have_become(id, roster.id(row).unwrap_or_default())),
            named => rows.retain(|row| named.contains(row)),
        }
    }
    if alike.len() > 1 || line.answer == Some(Answer::Drop) {
        rows.retain(|&row| has_label(line, row, roster));
    }

    let in_place = line.number.and_then(|number| roster.row_numbered(number));
    let same = |row: &usize| {
        roster.contents[*row] == roster.contents[rows[0]]
            && (roster.ids_count || roster.id(*row) == roster.id(rows[0]))
    };
    Ok(match rows[..] {
        [] => None,
        [only] => Some(Found::Row(only)),
        _ if in_place.is_some_and(|row| rows.contains(&row)) => in_place.map(Found::Row),
        _ if rows.iter().all(same) => Some(Found::AnyOf(rows)),
        _ => return Err("the rows have moved, and several could be this one".into()),
    })
}

/// Whether an identifier that the data lacks may stand for one that it has. A spreadsheet rewrites
/// numbers and dates, and an image may have been moved to the folder of its right class.
fn may_have_become(written: &str, id: &str) -> bool {
    let number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
    let is_date = |text: &str| {
        text.starts_with(|first: char| first.is_ascii_digit()) && text.contains(['-', '/', '.'])
    };
    match (number(written), number(id)) {
        (Some(written), Some(id)) if id.abs() < 1e11 => written == id,
        (Some(written), Some(id)) => (written / id - 1.0).abs() < 0.01,
        _ => is_date(written) || written.rsplit('/').next() == id.rsplit('/').next(),
    }
}
