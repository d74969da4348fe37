//! From the records of a file to decisions about the data's rows.

use crate::error::Result;
use crate::line::{Cells, Label, Line};
use crate::matching::{Found, find};
use crate::roster::Roster;
use crate::sheet::Sheet;
use std::collections::{HashMap, HashSet};
use swlda::internal::{counted, some_of};
use swlda::{Answer, Decision};

pub(crate) struct Resolved {
    /// One for each record, if it has a decision about a row of the data.
    pub decisions: Vec<Option<Decision>>,
    pub warnings: Vec<String>,
}

pub(crate) fn resolve(sheet: &Sheet, roster: &Roster) -> Result<Resolved> {
    let placed = with_rows(found_lines(sheet, roster)?);
    let decide = |(line, row): &(Line, Option<usize>)| {
        let row = (*row)?;
        let kept = if let Label::Class(class) = line.label { class } else { roster.given[row] };
        let mut decision = Decision::new(row, line.answer.unwrap_or(Answer::Class(kept)));
        decision.draw = line.draw;
        Some(decision)
    };
    let mut decisions: Vec<Option<Decision>> =
        placed.iter().map(|line| decide(line.as_ref()?)).collect();

    let count = |holds: &dyn Fn(&Line, Option<usize>) -> bool| {
        placed.iter().flatten().filter(|(line, row)| holds(line, *row)).count()
    };
    let has_moved_on = |line: &Line, row: usize| match line.label {
        Label::Class(class) => class != roster.given[row],
        Label::Blank | Label::Unknown => false,
    };
    let absent = count(&|_, row| row.is_none());
    let relabelled = count(&|line, row| row.is_some_and(|row| has_moved_on(line, row)));
    let overruled = count(&|line, row| {
        row.is_some_and(|row| {
            has_moved_on(line, row) && line.answer != Some(Answer::Class(roster.given[row]))
        })
    });
    // A draw's record counts errors against the labels that the data had then.
    let mut stale_checks = 0;
    if absent + relabelled > 0 {
        stale_checks = decisions.iter_mut().flatten().filter_map(|one| one.draw.take()).count();
    }

    let warnings = [
        (absent, "decision", "passed over, for rows that are not in the data"),
        (overruled, "decision", "applied to rows whose labels were changed in the data since"),
        (changed_minds(&decisions), "decision", "replaced by a later line about the same row"),
        (
            stale_checks,
            "spot check",
            "not used, as the data has changed; for an estimate, start a new file",
        ),
        (
            skipped_checks(sheet),
            "spot check",
            "left empty; answer a hard one with \"unsure\", or it biases the estimate",
        ),
    ];
    let worded =
        |(count, noun, fate)| (count > 0).then(|| format!("{} {fate}", counted(count, noun)));
    Ok(Resolved { decisions, warnings: warnings.into_iter().filter_map(worded).collect() })
}

/// The line of each record that has a decision, and what it is about.
fn found_lines(sheet: &Sheet, roster: &Roster) -> Result<Vec<Option<(Line, Found)>>> {
    let mut lines = Vec::new();
    let mut faults = Vec::new();
    for (number, record) in &sheet.records {
        let with_found = |line: Line| find(&line, roster).map(|found| (line, found));
        match Line::parse(&sheet.cells(record), &roster.classes)
            .and_then(|line| line.map(with_found).transpose())
        {
            Ok(line) => lines.push(line),
            Err(cause) => faults.push((number, cause)),
        }
    }
    let Some(((number, cause), others)) = faults.split_first() else { return Ok(lines) };
    let mut message = format!("line {number}: {cause}");
    if !others.is_empty() {
        let numbers = some_of(others.iter().map(|(number, _)| number.to_string()));
        message += &format!(" (these lines fail too: {numbers})");
    }
    Err(message)
}

/// Settles each line's row. Lines that fit any of several equal rows get one each.
fn with_rows(lines: Vec<Option<(Line, Found)>>) -> Vec<Option<(Line, Option<usize>)>> {
    let own_row =
        |(_, found): &(Line, Found)| if let Found::Row(row) = found { Some(*row) } else { None };
    let mut taken: HashSet<usize> = lines.iter().flatten().filter_map(own_row).collect();
    let mut dealt = HashMap::new();
    let mut settle = |(line, found): (Line, Found)| {
        let row = match found {
            Found::Row(row) => Some(row),
            Found::AnyOf(rows) => {
                let free_row = || rows.into_iter().find(|&row| taken.insert(row));
                let content = line.content.map(|(content, _)| content);
                *dealt.entry((line.number, content)).or_insert_with(free_row)
            }
            Found::Absent => None,
        };
        (line, row)
    };
    lines.into_iter().map(|line| line.map(&mut settle)).collect()
}

fn changed_minds(decisions: &[Option<Decision>]) -> usize {
    let mut answers = HashMap::new();
    let differs = |decision: &&Decision| {
        answers.insert(decision.row, decision.answer).is_some_and(|first| first != decision.answer)
    };
    decisions.iter().flatten().filter(differs).count()
}

fn skipped_checks(sheet: &Sheet) -> usize {
    let is_skipped =
        |[.., decision, _, spot_check]: &Cells| decision.is_empty() && !spot_check.is_empty();
    sheet.records.iter().map(|(_, record)| sheet.cells(record)).filter(is_skipped).count()
}
