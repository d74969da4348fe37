//! Finds the row that a line is about, though the data may have been sorted or edited since.

use crate::error::Result;
use crate::line::{Label, Line, number_in};
use crate::roster::{Content, Roster, Twins};
use swlda::Answer;

const GONE: &str = "its row is not in the data, or has been edited and has no name of its own; \
                    check that this is the data that was reviewed, or delete the line";

/// What a line is about.
pub(crate) enum Found {
    Row(usize),
    /// Any of these rows, which nothing in the data tells apart.
    AnyOf(Vec<usize>),
    /// A row that may rightly be missing from the data.
    Absent,
}

pub(crate) fn find(line: &Line, roster: &Roster) -> Result<Found> {
    match line.content {
        Some((content, twins)) => by_content(line, content, twins, roster),
        None => by_name(line, roster),
    }
}

fn has_old_label(line: &Line, row: usize, roster: &Roster) -> bool {
    line.label == Label::Blank || line.label == Label::Class(roster.given[row])
}

fn has_new_label(line: &Line, row: usize, roster: &Roster) -> bool {
    line.answer == Some(Answer::Class(roster.given[row]))
}

/// For a line that someone wrote by hand.
fn by_name(line: &Line, roster: &Roster) -> Result<Found> {
    let named = line.id.as_ref().filter(|_| roster.has_ids()).map(|id| roster.rows_called(id));
    let numbered = line.number.and_then(|number| roster.row_numbered(number));
    let row = match named {
        Some(&[only]) => Some(only),
        Some(several) => numbered.filter(|row| several.contains(row)),
        None => numbered,
    };
    let row = row.ok_or("its row is not in the data")?;
    if has_old_label(line, row, roster) || has_new_label(line, row, roster) {
        return Ok(Found::Row(row));
    }
    Err(format!(
        "row {} is labelled {:?} in the data, so the rows may have moved",
        roster.numbers[row], roster.classes[roster.given[row]]
    ))
}

/// The `twins` are those that the row had when the line was written.
fn by_content(line: &Line, content: Content, twins: Twins, roster: &Roster) -> Result<Found> {
    if roster.has_left_out(content) {
        return Ok(Found::Absent);
    }
    let (alike, twins) = match roster.rows_with_cells(content) {
        [] => (roster.rows_with_values(content), twins.in_values),
        rows => (rows, twins.in_cells),
    };
    let id = line.id.as_deref().filter(|_| roster.has_ids() && !roster.ids_are_row_numbers);
    let named = id.map_or(&[][..], |id| roster.rows_called(id));
    let is_old = |row: &usize| line.label == Label::Unknown || has_old_label(line, *row, roster);
    let is_new = |row: &usize| has_new_label(line, *row, roster);
    let mut rows: Vec<usize> = alike.iter().copied().filter(is_old).collect();
    let are_all_there = rows.len() >= twins;
    if let &[only] = named {
        let was_edited = !are_all_there && (is_old(&only) || is_new(&only));
        if alike.contains(&only) || was_edited {
            return Ok(Found::Row(only));
        }
    }

    // If a twin is gone, it may be the very row. Then only a match that changes no label is safe.
    if !are_all_there {
        match line.answer {
            // A corrected copy of the data lacks the rows that were dropped.
            Some(Answer::Drop) => return Ok(Found::Absent),
            Some(Answer::Class(_)) => rows = alike.iter().copied().filter(is_new).collect(),
            _ => {}
        }
    }
    // A spreadsheet turns an identifier such as 007 into 7.
    let as_number = id.and_then(number_in).filter(|number| number.abs() < 1e11);
    let has_number =
        |row: &usize| as_number.is_some() && roster.id(*row).and_then(number_in) == as_number;
    if !named.is_empty() {
        rows.retain(|row| named.contains(row));
    } else if rows.iter().any(has_number) {
        rows.retain(has_number);
    }
    one_of(rows, line, roster)
}

fn one_of(rows: Vec<usize>, line: &Line, roster: &Roster) -> Result<Found> {
    let in_place = line.number.and_then(|number| roster.row_numbered(number));
    let is_like_first = |row: &usize| {
        roster.contents[*row] == roster.contents[rows[0]]
            && (roster.ids_are_row_numbers || roster.id(*row) == roster.id(rows[0]))
    };
    match (&rows[..], in_place.filter(|row| rows.contains(row))) {
        ([], _) => Err(GONE.into()),
        (&[row], _) | (_, Some(row)) => Ok(Found::Row(row)),
        _ if rows.iter().all(is_like_first) => Ok(Found::AnyOf(rows)),
        _ => Err("the rows have moved, and several could be this one".into()),
    }
}
