//! Which column is the label, when the user has not said.

use crate::content::number::{parse_boolean, parse_plain};
use crate::content::record::Record;
use crate::error::{Result, fault, listed};
use crate::options::Decimal;
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::{is_label_name, suggests_classes};
use crate::roles::profile::Profile;

/// The last column's lead in [`Profile::promise`], for being where labels usually are.
const LAST_COLUMN_LEAD: i32 = 3;

/// A table's first rows, for judging its columns.
pub(crate) struct Glimpse<'a> {
    pub layout: &'a Layout,
    pub rows: Vec<&'a Record>,
    pub is_whole: bool,
}

#[derive(Default)]
pub(crate) struct LabelChoice {
    /// One column, or several of indicators.
    pub columns: Vec<usize>,
    pub note: Option<String>,
    pub warning: Option<String>,
}

impl Glimpse<'_> {
    pub fn profile(&self, column: usize) -> Profile<'_> {
        Profile::new(
            self.layout.name(column),
            self.rows.iter().map(|row| row.cell(column)),
            self.is_whole,
        )
    }

    /// Of the `free` columns: one named as a label; else indicators at the end; else the last, if it
    /// is plausible; else the only one that looks like classes.
    pub fn choose_label(&self, free: &[usize]) -> Result<LabelChoice> {
        let layout = self.layout;
        let places = |columns: &[usize]| listed(columns.iter().map(|&column| layout.place(column)));
        let named: Vec<usize> = free
            .iter()
            .copied()
            .filter(|&column| layout.name(column).is_some_and(is_label_name))
            .collect();
        match named.len() {
            0 => (),
            1 => return Ok(LabelChoice { columns: named, ..LabelChoice::default() }),
            _ => {
                return Err(fault(format!(
                    "several columns are named like a label ({}); choose one with --label, and --ignore the rest",
                    places(&named)
                )));
            }
        }
        if let Some(&empty) = free.last().filter(|&&last| {
            layout.kinds[last] == Kind::Empty && layout.name(last).is_some_and(suggests_classes)
        }) {
            return Err(fault(
                "the labels are missing; if they are in another column, name it with --label",
            )
            .at(layout.place(empty)));
        }
        let used: Vec<usize> =
            free.iter().copied().filter(|&column| layout.kinds[column] != Kind::Empty).collect();
        let Some((&last, others)) = used.split_last() else { return Ok(LabelChoice::default()) };
        if let Some(indicators) = self.indicators_ending(&used) {
            return Ok(self.take_indicators(indicators, &used));
        }
        let Some(objection) = self.profile(last).objection() else {
            return Ok(LabelChoice {
                columns: vec![last],
                note: None,
                warning: self.likelier_than(last, others),
            });
        };
        let candidates: Vec<usize> = others
            .iter()
            .copied()
            .filter(|&column| self.profile(column).looks_like_classes())
            .collect();
        let objection = format!(
            "the last column, {}, {objection}",
            layout.place(last).trim_start_matches("column ")
        );
        match candidates[..] {
            [] => {
                let warning = format!(
                    "{objection}, but no other looks like classes (--label names the label)"
                );
                Ok(LabelChoice {
                    columns: vec![last],
                    note: None,
                    warning: self.is_whole.then_some(warning),
                })
            }
            [only] => Ok(LabelChoice {
                columns: candidates,
                note: Some(format!(
                    "{objection}, so {} is the label (--label names another)",
                    layout.place(only)
                )),
                warning: None,
            }),
            _ => Err(fault(format!(
                "{objection}, and several others could be the label ({}); choose one with --label",
                places(&candidates)
            ))),
        }
    }

    fn likelier_than(&self, last: usize, others: &[usize]) -> Option<String> {
        let layout = self.layout;
        let has_a_claim = |&&column: &&usize| {
            column == others[0]
                || layout.kinds[column] == Kind::Text
                || layout.name(column).is_some_and(suggests_classes)
        };
        let rivals = others
            .iter()
            .filter(has_a_claim)
            .map(|&column| (self.profile(column), column))
            .filter(|(profile, _)| profile.looks_like_classes());
        let (promise, rival) = rivals
            .map(|(profile, column)| {
                (profile.promise(column == others[0]), std::cmp::Reverse(column))
            })
            .max()?;
        (promise > self.profile(last).promise(false) + LAST_COLUMN_LEAD).then(|| {
   format!("the labels were taken from the last {}, but {} looks likelier; if it is, pass --label {}", layout.place(last), layout.place(rival.0), layout.flag_value(&[rival.0]))
  })
    }

    /// The last columns, if in every row exactly one of them is 1 and the others are 0.
    fn indicators_ending<'c>(&self, columns: &'c [usize]) -> Option<&'c [usize]> {
        let mut is_set = vec![false; self.rows.len()];
        for (at, &column) in columns.iter().enumerate().skip(1).rev() {
            for (row, is_set) in self.rows.iter().zip(&mut is_set) {
                let is_on = indicator(row.cell(column))?;
                if is_on && std::mem::replace(is_set, true) {
                    return None;
                }
            }
            if !is_set.contains(&false) {
                return Some(&columns[at..])
                    .filter(|found| found.len() > 1 && self.rows.len() >= 2 * found.len().max(3));
            }
        }
        None
    }

    fn take_indicators(&self, indicators: &[usize], used: &[usize]) -> LabelChoice {
        let (flag, last) = (self.layout.flag_value(indicators), used[used.len() - 1]);
        if self.layout.names.is_none() {
            let warning = format!(
                "only the last column was taken as the label, but the last {} look like one label in indicator columns; if they are, pass --label {flag}",
                indicators.len()
            );
            return LabelChoice { columns: vec![last], note: None, warning: Some(warning) };
        }
        let note = format!("the indicator columns {flag} are one label (--label names another)");
        LabelChoice {
            columns: indicators.to_vec(),
            note: Some(note),
            warning: self.likelier_than(last, &used[..used.len() - indicators.len()]),
        }
    }
}

/// Whether a cell of an indicator column is set; `None` if it is neither 0 nor 1.
pub(crate) fn indicator(cell: &str) -> Option<bool> {
    parse_plain(cell, Decimal::Point)
        .or_else(|| parse_boolean(cell))
        .filter(|&value| value == 0.0 || value == 1.0)
        .map(|value| value == 1.0)
}
