//! Keeps the trace of a table's rows as they are read.

use crate::content::number::parse_plain;
use crate::content::record::Record;
use crate::read::rows::Rows;
use crate::trace::Trace;
use swlda_cells::{Fingerprint, is_missing};

impl Rows<'_> {
    pub fn empty_trace(&self) -> Trace {
        let empty_column = |&column: &usize| (self.layout.feature_name(column), Vec::new());
        Trace {
            shown: self.roles.shown.iter().map(empty_column).collect(),
            label_columns: self.roles.label.clone(),
            ..Trace::default()
        }
    }

    /// Adds a record to the trace, if there is one.
    pub fn trace(&mut self, record: &Record) {
        let Self { roles, decimals, draft, text_bytes, .. } = self;
        let Some(trace) = &mut draft.data.trace else { return };
        let is_content =
            |column: &usize| !roles.label.contains(column) && !roles.identifiers.contains(column);
        let add = |hash: Fingerprint, cell: &str| match parse_plain(cell, decimals.usual) {
            Some(number) => hash.number(number),
            None if is_missing(cell) => hash.text(""),
            None => hash.text(cell),
        };
        let cells =
            (0..self.layout.kinds.len()).filter(is_content).map(|column| record.cell(column));
        trace.fingerprints.push(cells.fold(Fingerprint::default(), add).finish());
        trace.lines.push(record.line);
        for ((_, cells), &column) in trace.shown.iter_mut().zip(&roles.shown) {
            cells.push(record.cell(column).into());
            *text_bytes += record.cell(column).len();
        }
    }
}
