//! The options that messages suggest, as values that each front end puts into its own words.

use std::fmt::{self, Display};

/// A use of [`ReadOptions`](crate::ReadOptions) that an error, a note or a warning refers to.
///
/// It is displayed as the fields and values that a Rust program would set. A front end that offers
/// the options under other names gives those through a [`Wording`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Say which column or variable holds the labels.
    Label,
    /// Take the labels from this column, or from these indicator columns with commas between.
    LabelColumns(String),
    /// Name the variable that holds the labels.
    LabelVariable,
    /// Give the number of the matrix's column that holds the labels.
    LabelNumber,
    /// Name both the variable of the features and that of the labels.
    FeatureAndLabelVariables,
    /// Give the labels in a file of their own.
    LabelsFile,
    /// Match the file of labels to the rows by position.
    ByPosition,
    /// Take the labels from the names of the images.
    LabelPattern,
    /// Treat this label as missing.
    MissingLabel(String),
    /// Treat this value of a feature as missing.
    MissingValue(String),
    /// Say what holds the rows' groups.
    Group,
    /// Say what holds the rows' weights.
    Weights,
    /// Leave columns out.
    Ignore,
    /// Keep a column as a feature though it looks like an identifier.
    Keep,
    /// Encode columns as indicators.
    Categories,
    /// Make features of free text.
    Text,
    /// Encode this column as indicators.
    EncodeColumn(String),
    /// Leave out the rows that have a missing value.
    DropMissing,
    /// Keep missing values, and have the model fill them in.
    FillMissing,
    /// Choose a workbook's sheet.
    Sheet,
    /// Give the delimiter.
    Delimiter,
    /// Say that every tab is a delimiter.
    TabDelimiter,
    /// Give the decimal mark.
    Decimal,
    /// Say that the decimal mark is a comma.
    DecimalComma,
    /// Say that the decimal mark is a point.
    DecimalPoint,
    /// Name the text's encoding.
    Encoding,
    /// Say that the table starts with a row of names.
    Header,
    /// Say which axis runs over the samples.
    Samples,
    /// Say that each sample is a column.
    SamplesInColumns,
    /// Scale the images.
    Resize,
    /// Give one size for images whose sizes differ.
    CommonSize,
    /// Scale the images to this size.
    ResizeTo {
        /// The width in pixels.
        width: u32,
        /// The height in pixels.
        height: u32,
    },
    /// Say from which number a LIBSVM file counts its indices.
    IndexBase,
    /// The field of [`ReadOptions`](crate::ReadOptions) that has this name.
    Field(String),
    /// Raise the limit on the size of the data.
    SizeLimit,
}

impl Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label => formatter.write_str("`label`"),
            Self::LabelColumns(columns) => write!(formatter, "`label: {columns:?}`"),
            Self::LabelVariable => formatter.write_str("`label`"),
            Self::LabelNumber => formatter.write_str("a number as `label`"),
            Self::FeatureAndLabelVariables => formatter.write_str("`features` with `label`"),
            Self::LabelsFile => formatter.write_str("`labels_file`"),
            Self::ByPosition => formatter.write_str("`by_position`"),
            Self::LabelPattern => formatter.write_str("`label_pattern`"),
            Self::MissingLabel(label) => write!(formatter, "{label:?} in `missing_labels`"),
            Self::MissingValue(mark) => write!(formatter, "{mark:?} in `missing_values`"),
            Self::Group => formatter.write_str("`group`"),
            Self::Weights => formatter.write_str("`weights`"),
            Self::Ignore => formatter.write_str("`ignore`"),
            Self::Keep => formatter.write_str("`keep`"),
            Self::Categories => formatter.write_str("`categories`"),
            Self::EncodeColumn(column) => write!(formatter, "{column:?} in `categories`"),
            Self::Text => formatter.write_str("`text`"),
            Self::DropMissing => formatter.write_str("`Missing::Drop`"),
            Self::FillMissing => {
                formatter.write_str("`Missing::Keep` with a model's `fill_missing`")
            }
            Self::Sheet => formatter.write_str("`sheet`"),
            Self::Delimiter => formatter.write_str("`delimiter`"),
            Self::TabDelimiter => formatter.write_str("a tab as `delimiter`"),
            Self::Decimal => formatter.write_str("`decimal`"),
            Self::DecimalComma => formatter.write_str("`Decimal::Comma`"),
            Self::DecimalPoint => formatter.write_str("`Decimal::Point`"),
            Self::Encoding => formatter.write_str("`encoding`"),
            Self::Header => formatter.write_str("`header: Some(true)`"),
            Self::Samples => formatter.write_str("`samples`"),
            Self::SamplesInColumns => formatter.write_str("`samples: Some(Axis::Columns)`"),
            Self::Resize => formatter.write_str("`resize`"),
            Self::CommonSize => formatter.write_str("`resize`"),
            Self::ResizeTo { width, height } => write!(formatter, "`resize: ({width}, {height})`"),
            Self::IndexBase => formatter.write_str("`zero_based`"),
            Self::Field(name) => write!(formatter, "`{name}`"),
            Self::SizeLimit => formatter.write_str("`size_limit`"),
        }
    }
}

/// The words for each [`Remedy`]. They stand in a sentence where the name of an option would.
///
/// ```
/// use swlda_io::{ReadOptions, Remedy, Wording, read_from};
///
/// let mut options = ReadOptions::default();
/// options.wording = Wording::new(|remedy| match remedy {
///     Remedy::DropMissing => "the box \"Skip gaps\"".into(),
///     other => other.to_string(),
/// });
/// let error = read_from(&b"x,class\nNA,a\n2,b\n"[..], "example", &options).unwrap_err();
/// assert!(error.cause.contains("the box \"Skip gaps\" leaves such rows out"));
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Wording(Option<fn(&Remedy) -> String>);

impl Wording {
    /// The wording that this function gives. The default wording is a remedy's own `Display`.
    pub fn new(words: fn(&Remedy) -> String) -> Self {
        Self(Some(words))
    }

    pub(crate) fn of(self, remedy: Remedy) -> String {
        match self.0 {
            Some(words) => words(&remedy),
            None => remedy.to_string(),
        }
    }
}

impl PartialEq for Wording {
    fn eq(&self, other: &Self) -> bool {
        match (self.0, other.0) {
            (Some(ours), Some(theirs)) => std::ptr::fn_addr_eq(ours, theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        }
    }
}
