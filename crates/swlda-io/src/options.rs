//! What the caller can say about a file.

use crate::error::{ReadError, Result, fault};
use crate::remedy::{Remedy, Wording};
use std::path::PathBuf;
pub use swlda_cells::Category;

const WORKING_BYTES: u64 = 32 << 20;

/// How to read a file. Whatever is `None` is worked out from the content. Columns are given by
/// name, or by number counted from 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The column or variable that holds the labels, or several indicator columns, as in `4,5,6`.
    pub label: Option<String>,
    /// A separate file of labels: any table, joined by identifier where both sides have one, or an
    /// array. `label` and `group` may then name its columns.
    pub labels_file: Option<PathBuf>,
    /// A regular expression that takes the label from an image's path. The label is its group named
    /// `label`, or else its first group.
    pub label_pattern: Option<String>,
    /// The variable that holds the features.
    pub features: Option<String>,
    /// Columns to leave out.
    pub ignore: Vec<String>,
    /// The column or variable that holds the rows' weights.
    pub weights: Option<String>,
    /// The column, variable or pattern group that holds the rows' groups.
    pub group: Option<String>,
    /// What to do about missing values.
    pub missing: Missing,
    /// A workbook's sheet, by name or number; by default the first that is visible.
    pub sheet: Option<String>,
    /// The delimiter. A space stands for any run of spaces and tabs.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The name of the text's encoding, such as `shift_jis`.
    pub encoding: Option<String>,
    /// Whether the table starts with a row of names.
    pub header: Option<bool>,
    /// Whether the first column only numbers or names the rows.
    pub index: Option<bool>,
    /// How many lines come before the table.
    pub skip_rows: Option<usize>,
    /// Which axis of an array or table runs over the samples.
    pub samples: Option<Axis>,
    /// The (width, height) to scale images to.
    pub resize: Option<(u32, u32)>,
    /// The most bytes that a file may unpack to, or its numbers take; 8 GiB by default.
    pub size_limit: u64,
    /// The features of a fitted model. If this is set, those features are picked out of the data,
    /// and labels are read only if it asks for them.
    pub expected: Option<Expected>,
    /// Columns of text or codes to encode as indicators. The name `all` stands for every column
    /// that holds words and has few different values.
    pub categories: Vec<String>,
    /// Columns of free text. One is assumed where a table has no other feature.
    pub text: Vec<String>,
    /// Columns that stay features though they look like identifiers.
    pub keep: Vec<String>,
    /// Labels that mean "unknown", such as `NA`.
    pub missing_labels: Vec<String>,
    /// Further marks for a missing value of a feature, such as `-999` or `??`.
    pub missing_values: Vec<String>,
    /// Whether a file of labels is matched by position even if it has identifiers.
    pub by_position: bool,
    /// Whether to keep the rows' names, from the column that identifies them.
    pub names_rows: bool,
    /// That column, which is then no feature.
    pub id: Option<String>,
    /// Whether to keep a [`Trace`](crate::Trace) of a table's rows.
    pub traces_rows: bool,
    /// The columns whose cells it keeps for showing.
    pub show: Vec<String>,
    /// Whether a LIBSVM file counts its indices from 0, and not from 1.
    pub zero_based: Option<bool>,
    /// The training means of the model's features, which tell how such a file counts.
    pub feature_means: Option<Vec<f64>>,
    /// Whether every column of numbers is a feature, as the file has no labels.
    pub(crate) unlabelled: bool,
    /// How errors, notes and warnings name these options. By default they name the fields above.
    pub wording: Wording,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            label: None,
            labels_file: None,
            label_pattern: None,
            features: None,
            ignore: Vec::new(),
            weights: None,
            group: None,
            missing: Missing::Refuse,
            sheet: None,
            delimiter: None,
            decimal: None,
            encoding: None,
            header: None,
            index: None,
            skip_rows: None,
            samples: None,
            resize: None,
            size_limit: 8 << 30,
            expected: None,
            categories: Vec::new(),
            text: Vec::new(),
            keep: Vec::new(),
            missing_labels: Vec::new(),
            missing_values: Vec::new(),
            by_position: false,
            names_rows: false,
            id: None,
            traces_rows: false,
            show: Vec::new(),
            zero_based: None,
            feature_means: None,
            unlabelled: false,
            wording: Wording::default(),
        }
    }
}

impl ReadOptions {
    /// Fails if this many bytes are past the size limit.
    pub(crate) fn check_size(&self, bytes: u64) -> Result<()> {
        if bytes <= self.size_limit {
            return Ok(());
        }
        let mebibytes = |bytes: u64| bytes as f64 / f64::from(1 << 20);
        let error = fault(format!(
            "the data unpacks to {:.1} MiB or more, past the limit of {:.1} MiB; {} raises it",
            mebibytes(bytes),
            mebibytes(self.size_limit),
            self.wording.of(Remedy::SizeLimit)
        ));
        Err(ReadError { is_too_large: true, ..error })
    }

    /// Fails if a reader needs this many bytes at one time to get at the data. It may have a few
    /// megabytes under any limit.
    pub(crate) fn check_working_size(&self, bytes: u64) -> Result<()> {
        if bytes <= WORKING_BYTES { Ok(()) } else { self.check_size(bytes) }
    }

    /// Fails if this many numbers would take more than the size limit.
    pub(crate) fn check_values(&self, count: usize) -> Result<()> {
        self.check_size((count as u64).saturating_mul(8))
    }

    /// Makes room for `more` values, which must be within the size limit. The room doubles, but
    /// never past the limit and only slowly past the `expected` number, so that a process whose
    /// address space is capped can still go on.
    pub(crate) fn reserve(
        &self,
        values: &mut Vec<f64>,
        more: usize,
        expected: usize,
    ) -> Result<()> {
        if values.len() + more <= values.capacity() {
            return Ok(());
        }
        let allowed = ((self.size_limit / 8) as usize).saturating_sub(values.len());
        let growth = expected.saturating_sub(values.len()).clamp(values.len() / 16, values.len());
        values.try_reserve_exact(growth.min(allowed).max(more)).map_err(|_| ReadError {
            is_too_large: true,
            ..fault("the data does not fit in the memory that is free")
        })
    }

    /// Whether the user has said that this label means "unknown".
    pub(crate) fn is_missing_label(&self, label: &str) -> bool {
        self.missing_labels.iter().any(|unknown| unknown == label)
    }

    /// The columns of free text that the model or else the user names.
    pub(crate) fn text_columns(&self) -> &[String] {
        self.expected.as_ref().map_or(&self.text, |expected| &expected.texts)
    }

    /// Whether the labels are to come from the data file itself.
    pub(crate) fn wants_own_labels(&self) -> bool {
        self.wants_labels() && self.labels_file.is_none()
    }

    /// Whether labels are to be read at all. New rows for a model need none.
    pub(crate) fn wants_labels(&self) -> bool {
        !self.unlabelled && self.expected.as_ref().is_none_or(|expected| expected.labelled)
    }

    /// Allocates `count` zeros, or fails if they are past the size limit or the system refuses.
    pub(crate) fn zeros(&self, count: usize) -> Result<Vec<f64>> {
        self.check_values(count)?;
        // `vec!` aborts when it is refused, so a request that can fail goes first.
        let mut probe = Vec::<f64>::new();
        probe.try_reserve_exact(count).map_err(|_| {
            fault(format!("{count} numbers need more memory than the system's limit allows"))
        })?;
        drop(std::hint::black_box(probe));
        Ok(vec![0.0; count])
    }
}

/// The features of a fitted model, as its training [`Dataset`](crate::Dataset) described them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected {
    /// How many features there are.
    pub width: usize,
    /// Their names, by which columns are matched.
    pub feature_names: Option<Vec<String>>,
    /// Which columns they were, for a table without names.
    pub feature_columns: Option<Vec<bool>>,
    /// The (width, height) that images are scaled to.
    pub image_size: Option<(u32, u32)>,
    /// The columns that were encoded. Their indicators are the last features.
    pub categories: Vec<Category>,
    /// The columns of free text, whose features are not counted in `width`.
    pub texts: Vec<String>,
    /// The places of the only features that are needed. The rows that are read have just these.
    pub selected: Option<Vec<usize>>,
    /// Whether labels are read too, as for a test set.
    pub labelled: bool,
}

impl Expected {
    /// The names of its features, its categories and their levels.
    pub(crate) fn names(&self) -> impl Iterator<Item = &String> {
        let of_categories = self
            .categories
            .iter()
            .flat_map(|category| category.levels.iter().chain([&category.column]));
        self.feature_names.iter().flatten().chain(of_categories).chain(&self.texts)
    }
}

/// What to do about a missing value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// Fail, naming its place.
    #[default]
    Refuse,
    /// Leave its row out.
    Drop,
    /// Keep it as NaN, for a model to fill. A missing label is still refused.
    Keep,
}

/// The mark between a number's whole and fractional parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// An axis of an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// The first: N×D, or N×H×W.
    Rows,
    /// The last: D×N, or H×W×N.
    Columns,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_grows_up_to_the_limit_and_no_further() {
        let options = ReadOptions { size_limit: 8 * 1000, ..ReadOptions::default() };
        let room = |rows: usize, expected: usize| {
            let mut values = Vec::new();
            for _ in 0..rows {
                options.reserve(&mut values, 10, expected).unwrap();
                values.extend([0.0; 10]);
            }
            values.capacity()
        };
        assert_eq!(room(100, usize::MAX), 1000);
        assert_eq!([room(33, usize::MAX), room(33, 350)], [640, 350]);
    }
}
