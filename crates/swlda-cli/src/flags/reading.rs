//! The flags that say how to read data.

use crate::flags::remedies::as_flag;
use anyhow::{Context, Result, anyhow};
use clap::builder::BoolishValueParser;
use std::path::PathBuf;
use swlda_io::{Axis, Decimal, Missing, ReadOptions, Wording};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading data")]
pub struct ReadFlags {
    /// The label column or variable [default: one named label, class or target; else the last, if
    /// plausible]
    #[arg(long, value_name = "NAME|NUMBER")]
    label: Option<String>,
    /// A separate table or array of labels, joined by identifier where both sides have one
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// Match the --labels file by position, whatever identifiers there are
    #[arg(long, requires = "labels")]
    by_position: bool,
    /// Labels that mean "unknown", such as NA
    #[arg(long, value_name = "LABELS", value_delimiter = ',', allow_hyphen_values = true)]
    missing_label: Vec<String>,
    /// Further marks for a missing value of a feature, such as -999 or ??
    #[arg(long, value_name = "MARKS", value_delimiter = ',', allow_hyphen_values = true)]
    missing_value: Vec<String>,
    /// Encode these columns of text or codes as indicators
    #[arg(long, value_name = "all|COLS", value_delimiter = ',')]
    categories: Vec<String>,
    /// Make features of the free text in these columns [default: a table's only such column, if it
    /// has no other feature]
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    text: Vec<String>,
    /// Columns to use as features though they look like identifiers
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    keep: Vec<String>,
    /// Columns to leave out, by name or number
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Drop rows with a missing value, or fill it with the training mean [default: stop]
    #[arg(long, value_parser = ["drop", "mean"])]
    missing: Option<String>,
    /// The variable of a .mat or .npz file that holds the features
    #[arg(long, value_name = "VAR")]
    features: Option<String>,
    /// Whether each sample is a row or a column; for an array, its first axis or its last
    #[arg(long, value_parser = ["rows", "columns"], value_name = "AXIS")]
    samples_in: Option<String>,
    /// The sheet of a workbook [default: the first that is visible, or the only one with a table]
    #[arg(long, value_name = "NAME|NUMBER")]
    sheet: Option<String>,
    /// Scale images to this size
    #[arg(long, value_name = "WxH", value_parser = image_size)]
    resize: Option<(u32, u32)>,
    /// Take each image's label from its name, as the first group, such as '\.([A-Z]{2})' for
    /// KA.AN1.39.tiff
    #[arg(long, value_name = "REGEX")]
    label_pattern: Option<String>,
    /// A character, or comma, semicolon, tab or space
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark
    #[arg(long, value_parser = decimal, value_name = "point|comma")]
    decimal: Option<Decimal>,
    /// The text's encoding, such as utf-8, windows-1250 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Whether the table starts with a row of names
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    header: Option<bool>,
    /// Whether the first column only numbers or names the rows
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    index: Option<bool>,
    /// How many lines come before the table
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// From which number a LIBSVM file counts its features [default: 1, unless the file or the
    /// model shows otherwise]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    index_base: Option<u8>,
    /// The most memory for the unpacked data, and for one exact graph
    #[arg(long, value_name = "SIZE", default_value = "8GiB", value_parser = memory_size)]
    pub max_memory: u64,
}

fn memory_size(text: &str) -> Result<u64, parse_size::Error> {
    parse_size::parse_size(text)
}

pub fn image_size(text: &str) -> Result<(u32, u32)> {
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    sides
        .filter(|&(width, height)| width > 0 && height > 0)
        .context("give a width and a height, such as 30x40")
}

fn delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | br"\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[single] if !b"\"\r\n".contains(&single) => Ok(single),
        _ => Err(anyhow!("give one character, or comma, semicolon, tab or space")),
    }
}

fn decimal(text: &str) -> Result<Decimal> {
    match text {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err(anyhow!("give point or comma")),
    }
}

impl ReadFlags {
    pub fn missing(&self) -> Missing {
        match self.missing.as_deref() {
            Some("drop") => Missing::Drop,
            Some(_) => Missing::Keep,
            None => Missing::Refuse,
        }
    }

    /// The flags that were given, and that only say where labels are.
    pub fn of_labels(&self) -> Vec<&'static str> {
        let flags = [
            ("--labels", self.labels.is_some()),
            ("--label-pattern", self.label_pattern.is_some()),
            ("--missing-label", !self.missing_label.is_empty()),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
    }

    pub fn labels_file(&self) -> Option<&PathBuf> {
        self.labels.as_ref()
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.label = self.label.clone();
        options.labels_file = self.labels.clone();
        options.by_position = self.by_position;
        options.missing_labels = self.missing_label.clone();
        options.missing_values = self.missing_value.clone();
        options.categories = self.categories.clone();
        options.text = self.text.clone();
        options.keep = self.keep.clone();
        options.ignore = self.ignore.clone();
        options.missing = self.missing();
        options.features = self.features.clone();
        options.samples = self
            .samples_in
            .as_ref()
            .map(|axis| if axis == "rows" { Axis::Rows } else { Axis::Columns });
        options.sheet = self.sheet.clone();
        options.resize = self.resize;
        options.label_pattern = self.label_pattern.clone();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.encoding = self.encoding.clone();
        options.header = self.header;
        options.index = self.index;
        options.skip_rows = self.skip_rows;
        options.zero_based = self.index_base.map(|base| base == 0);
        options.size_limit = self.max_memory;
        options.wording = Wording::new(as_flag);
        options
    }
}
