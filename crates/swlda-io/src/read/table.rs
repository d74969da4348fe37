//! Tables: records of text, from a delimited file or a sheet, to numbers and labels.

use crate::content::record::{Record, Records};
use crate::error::Result;
use crate::options::ReadOptions;
use crate::read::batches::push_rest;
use crate::read::draft::Draft;
use crate::read::rows::Rows;
use crate::roles::columns::Roles;
use crate::roles::layout::{Layout, decimal_mark};

/// The layout is judged from this many records, or from fewer that hold this many cells.
const SAMPLE_RECORDS: usize = 2000;
const SAMPLE_CELLS: usize = 50_000;
const LEAST_SAMPLE: usize = 12;

pub(crate) fn read_table(source: &mut dyn Records, options: &ReadOptions) -> Result<Draft> {
    let (mut sample, mut record, mut cells) = (Vec::new(), Record::default(), 0);
    while sample.len() < SAMPLE_RECORDS
        && (cells < SAMPLE_CELLS || sample.len() < LEAST_SAMPLE)
        && source.next(&mut record)?
    {
        if record.used_cells() > 0 {
            cells += record.cells.len();
            sample.push(record.clone());
        }
    }
    let widest = sample
        .iter()
        .map(|record| record.cells.len())
        .max()
        .filter(|_| source.omits_empty_cells())
        .unwrap_or(0);
    sample.iter_mut().for_each(|record| record.pad(widest));

    let layout = Layout::new(&sample, options)?;
    let roles = Roles::new(&layout, options)?;
    let body = sample.split_off(layout.start);
    let decimal = options.decimal.map_or_else(|| decimal_mark(&body, &roles.features), Ok)?;
    let mut rows = Rows::new(layout, roles, decimal, options);
    rows.push_all(&body, &rows.plain_numbers().parse(&body))?;
    push_rest(source, &mut rows, widest)?;
    let mut draft = rows.finish()?;
    draft.data.notes.extend(source.notes());
    Ok(draft)
}
