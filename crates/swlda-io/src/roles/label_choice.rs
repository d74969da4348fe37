//! Which column is the label, when the user has not said.

use crate::content::number::{parse_boolean, parse_plain};
use crate::content::record::Record;
use crate::error::{Result, fault};
use crate::options::Decimal;
use crate::remedy::{Remedy, Wording};
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::{is_label_name, suggests_classes};
use crate::roles::profile::Profile;
use std::cmp::Reverse;

/// What the last column gains in [`Profile::label_score`] for being where labels usually are.
const LAST_COLUMN_LEAD: i32 = 3;

/// A table's first rows, for judging its columns.
pub(crate) struct Preview<'a> {
    pub layout: &'a Layout,
    pub rows: Vec<&'a Record>,
    /// Whether these are all the table's rows.
    pub has_all_rows: bool,
}

/// The column that was taken as the label, and what the user should hear about the choice.
#[derive(Default)]
pub(crate) struct LabelChoice {
    /// One column, or several of indicators.
    pub columns: Vec<usize>,
    pub note: Option<String>,
    pub warning: Option<String>,
}

impl Preview<'_> {
    pub fn profile(&self, column: usize) -> Profile<'_> {
        let cells = self
            .rows
            .iter()
            .map(|row| row.cell(column))
            .filter(|cell| !self.layout.marks.has(cell));
        Profile::new(self.layout.name(column), cells, self.has_all_rows)
    }

    /// Chooses among the `free` columns by the first of these rules that applies:
    ///
    /// 1. the column that is named as a label;
    /// 2. the indicator columns at the end;
    /// 3. the last column, if it is plausible;
    /// 4. the only column that looks like classes.
    pub fn choose_label(&self, free: &[usize], wording: Wording) -> Result<LabelChoice> {
        let layout = self.layout;
        let mut named = free.to_vec();
        named.retain(|&column| layout.name(column).is_some_and(is_label_name));
        if named.len() == 1 {
            return Ok(LabelChoice { columns: named, ..LabelChoice::default() });
        }
        if named.len() > 1 {
            return Err(fault(format!(
                "several columns are named like a label ({}); choose one with {}, and {} the rest",
                layout.places(&named),
                wording.of(Remedy::Label),
                wording.of(Remedy::Ignore)
            )));
        }
        if let Some(&last) = free.last()
            && layout.kinds[last] == Kind::Empty
            && layout.name(last).is_some_and(suggests_classes)
        {
            let cause = format!(
                "the labels are missing; if they are in another column, name it with {}",
                wording.of(Remedy::Label)
            );
            return Err(fault(cause).at(layout.place(last)));
        }

        let mut filled = free.to_vec();
        filled.retain(|&column| {
            layout.kinds[column] != Kind::Empty
                && !(layout.is_declared()
                    && self.rows.iter().all(|row| row.cell(column).is_empty()))
        });
        let Some((&last, others)) = filled.split_last() else { return Ok(LabelChoice::default()) };
        if let Some(indicators) = self.indicators_at_end(&filled) {
            return Ok(self.take_indicators(indicators, &filled, wording));
        }
        match self.profile(last).objection() {
            Some(objection) => self.instead_of_last(last, objection, others, wording),
            None => {
                let warning = self.rivals_of(last, others, wording);
                Ok(LabelChoice { columns: vec![last], note: None, warning })
            }
        }
    }

    /// Looks among the `others` for the label, since there is an `objection` to the last column.
    fn instead_of_last(
        &self,
        last: usize,
        objection: &str,
        others: &[usize],
        wording: Wording,
    ) -> Result<LabelChoice> {
        let layout = self.layout;
        let mut candidates = others.to_vec();
        candidates.retain(|&column| {
            let profile = self.profile(column);
            profile.looks_like_classes() && !profile.is_split()
        });
        let place = layout.place(last);
        let objection =
            format!("the last column, {}, {objection}", place.trim_start_matches("column "));
        let label = wording.of(Remedy::Label);
        match candidates[..] {
            [] => {
                let warning = format!(
                    "{objection}, but no other looks like classes ({label} names the label)"
                );
                let warning = self.has_all_rows.then_some(warning);
                Ok(LabelChoice { columns: vec![last], note: None, warning })
            }
            [only] => {
                let place = layout.place(only);
                let note = format!("{objection}, so {place} is the label ({label} names another)");
                Ok(LabelChoice { columns: candidates, note: Some(note), warning: None })
            }
            _ => Err(fault(format!(
                "{objection}, and several others could be the label ({}); choose one with {label}",
                layout.places(&candidates)
            ))),
        }
    }

    /// A warning that lists the candidates, if one of the `others` is clearly likelier to be the
    /// label than the last column. Which of several it is, their looks cannot tell.
    fn rivals_of(&self, last: usize, others: &[usize], wording: Wording) -> Option<String> {
        let layout = self.layout;
        let score = |&column: &usize| {
            let profile = self.profile(column);
            profile.looks_like_classes().then(|| profile.label_score(column == others[0]))
        };
        let is_worth_a_look = |&&column: &&usize| {
            column == others[0]
                || layout.kinds[column] == Kind::Text
                || layout.name(column).is_some_and(suggests_classes)
        };
        let best_score = others.iter().filter(is_worth_a_look).filter_map(score).max()?;
        let own = self.profile(last);
        if best_score <= own.label_score(false) + LAST_COLUMN_LEAD && !own.is_split() {
            return None;
        }
        let mut rivals: Vec<(Reverse<i32>, usize)> = others
            .iter()
            .filter(|&&column| !self.profile(column).is_split())
            .filter_map(|column| Some((Reverse(score(column)?), *column)))
            .collect();
        rivals.sort_unstable();
        let &(Reverse(first_score), first) = rivals.first()?;
        let taken = format!("the labels were taken from the last {}", layout.place(last));
        let name_first = wording.of(Remedy::LabelColumns(layout.option_value(&[first])));
        if rivals.get(1).is_none_or(|&(Reverse(second), _)| first_score > second + LAST_COLUMN_LEAD)
        {
            return Some(format!(
                "{taken}, but {} looks likelier; if it is, pass {name_first}",
                layout.place(first)
            ));
        }
        let rivals: Vec<usize> = rivals.into_iter().map(|(_, column)| column).collect();
        Some(format!(
            "{taken}, but others look like classes too ({}); choose one with {}",
            layout.places(&rivals),
            wording.of(Remedy::Label)
        ))
    }

    /// The last few `columns`, if in every row exactly one of them is 1 and the others are 0.
    fn indicators_at_end<'c>(&self, columns: &'c [usize]) -> Option<&'c [usize]> {
        let mut row_has_one = vec![false; self.rows.len()];
        for (at, &column) in columns.iter().enumerate().skip(1).rev() {
            for (row, has_one) in self.rows.iter().zip(&mut row_has_one) {
                let is_set = indicator(row.cell(column))?;
                if is_set && *has_one {
                    return None;
                }
                *has_one |= is_set;
            }
            if !row_has_one.contains(&false) {
                let found = &columns[at..];
                let has_enough_rows = self.rows.len() >= 2 * found.len().max(3);
                return (found.len() > 1 && has_enough_rows).then_some(found);
            }
        }
        None
    }

    /// Takes the `indicators`, which end the `filled` columns, as one label. Without a header they
    /// are only suggested.
    fn take_indicators(
        &self,
        indicators: &[usize],
        filled: &[usize],
        wording: Wording,
    ) -> LabelChoice {
        let names = self.layout.option_value(indicators);
        let last = filled[filled.len() - 1];
        if self.layout.names.is_none() {
            let warning = format!(
                "only the last column was taken as the label, but the last {} look like one label \
                 in indicator columns; if they are, pass {}",
                indicators.len(),
                wording.of(Remedy::LabelColumns(names))
            );
            return LabelChoice { columns: vec![last], note: None, warning: Some(warning) };
        }
        let note = format!(
            "the indicator columns {names} are one label ({} names another)",
            wording.of(Remedy::Label)
        );
        let others = &filled[..filled.len() - indicators.len()];
        LabelChoice {
            columns: indicators.to_vec(),
            note: Some(note),
            warning: self.rivals_of(last, others, wording),
        }
    }
}

/// Whether a cell of an indicator column is set, or `None` if it is neither 0 nor 1.
pub(crate) fn indicator(cell: &str) -> Option<bool> {
    let value = parse_plain(cell, Decimal::Point).or_else(|| parse_boolean(cell))?;
    (value == 0.0 || value == 1.0).then_some(value == 1.0)
}
