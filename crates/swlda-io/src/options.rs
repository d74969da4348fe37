use crate::error::{Result, fault};
use std::path::PathBuf;

/// How to read a file. Whatever is `None` is worked out from the content. Columns are given by
/// name, or by number counted from 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The column or variable that holds the labels.
    pub label: Option<String>,
    /// A separate file of labels: `.npy`, or text with one on each line.
    pub labels_file: Option<PathBuf>,
    /// A regular expression whose first group, or group `label`, takes the label from an image's path.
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
    /// A workbook's sheet, by name or number; by default the first.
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
    /// Which axis of an array runs over the samples.
    pub samples: Option<Axis>,
    /// The (width, height) to scale images to.
    pub resize: Option<(u32, u32)>,
    /// The most bytes that a file may unpack to, or its numbers take; 8 GiB by default.
    pub size_limit: u64,
    /// Set to read rows for a fitted model: its features are picked out, and no labels are read.
    pub expected: Option<Expected>,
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
        }
    }
}

impl ReadOptions {
    pub(crate) fn check_size(&self, bytes: u64) -> Result<()> {
        if bytes <= self.size_limit {
            return Ok(());
        }
        let [needed, limit] =
            [bytes, self.size_limit].map(|bytes| bytes as f64 / f64::from(1 << 20));
        Err(fault(format!(
            "the data unpacks to {needed:.1} MiB or more, past the limit of {limit:.1} MiB; --max-memory raises it"
        )))
    }

    pub(crate) fn check_values(&self, count: usize) -> Result<()> {
        self.check_size((count as u64).saturating_mul(8))
    }

    /// Whether the labels are to come from the data file itself.
    pub(crate) fn wants_own_labels(&self) -> bool {
        self.expected.is_none() && self.labels_file.is_none()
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
