//! Where a table's rows came from, for those who must find them again or write them back.

/// What [`traces_rows`](crate::ReadOptions::traces_rows) keeps of a table. Each list has an entry
/// for every row of the input, even one that was dropped.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// A hash of each row's cells, other than its label and its counters.
    pub fingerprints: Vec<u64>,
    /// The heading and the cells of each column to show: those that were asked for, and then the
    /// first few that were left out as text.
    pub shown: Vec<(String, Vec<String>)>,
    /// Each row's first line, counted from 1.
    pub(crate) lines: Vec<usize>,
    pub(crate) label_columns: Vec<usize>,
    /// It is `None` unless the table is delimited text with a row on each line.
    pub(crate) dialect: Option<Dialect>,
}

/// How delimited text is split into cells.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    /// The number of columns, if the rows have spare tabs that only align them.
    pub aligned_width: Option<usize>,
    /// The lines, in order, whose quotation marks are stray ones and quote nothing.
    pub unquoted_lines: Vec<usize>,
}
