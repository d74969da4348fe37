//! The flags that say how to read data, and the account of what was read.

use crate::console::{Console, counted, warn};
use anyhow::{Context, Result, anyhow};
use std::path::{Path, PathBuf};
use swlda::{Data, Error, Model, ModelFileError};
use swlda_io::{Axis, Dataset, Decimal, Expected, Missing, ReadOptions};

/// The model metadata that records which columns were features, as a string of 0 and 1.
const FEATURE_COLUMNS: &str = "feature_columns";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading data")]
pub struct ReadFlags {
    /// The label column or variable [default: one named label, class or target; else the last]
    #[arg(long, value_name = "NAME|NUMBER")]
    label: Option<String>,
    /// A separate file of labels: .npy, or text with one on each line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["label", "label_pattern"])]
    labels: Option<PathBuf>,
    /// Columns to leave out, by name or number
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Drop rows with a missing value, or fill it with the training mean [default: stop]
    #[arg(long, value_parser = ["drop", "mean"])]
    missing: Option<String>,
    /// The variable of a .mat or .npz file that holds the features
    #[arg(long, value_name = "VAR")]
    features: Option<String>,
    /// Whether an array's samples run along its first axis or its last
    #[arg(long, value_parser = ["rows", "columns"], value_name = "AXIS")]
    samples_in: Option<String>,
    /// The sheet of a workbook [default: the first]
    #[arg(long, value_name = "NAME|NUMBER")]
    sheet: Option<String>,
    /// Scale images to this size
    #[arg(long, value_name = "WxH", value_parser = image_size)]
    resize: Option<(u32, u32)>,
    /// Take each image's label from its name, as the first group, such as '\.([A-Z]{2})' for KA.AN1.39.tiff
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
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// Whether the first column only numbers or names the rows
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    index: Option<bool>,
    /// How many lines come before the table
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// The most memory for the unpacked data, and for one exact graph
    #[arg(long, value_name = "SIZE", default_value = "8GiB", value_parser = |text: &str| parse_size::parse_size(text))]
    pub max_memory: u64,
}

fn image_size(text: &str) -> Result<(u32, u32)> {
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

    pub fn labels_file(&self) -> Option<&PathBuf> {
        self.labels.as_ref()
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.label = self.label.clone();
        options.labels_file = self.labels.clone();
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
        options.size_limit = self.max_memory;
        options
    }

    /// Reads the features that `model` takes.
    pub fn read_for(&self, model: &Model, path: &Path, console: Console) -> Result<Dataset> {
        let (mut options, mut expected) = (self.options(), Expected::default());
        expected.width = model.discriminant().feature_count();
        expected.feature_names = model.feature_names().map(<[String]>::to_vec);
        expected.feature_columns = model
            .metadata(FEATURE_COLUMNS)
            .map(|flags| flags.chars().map(|flag| flag == '1').collect());
        expected.image_size = model.image_size();
        options.expected = Some(expected);
        if model.settings().fill_missing && options.missing == Missing::Refuse {
            options.missing = Missing::Keep;
        }
        let mut set = read(path, &options, console)?;
        if !model.settings().fill_missing {
            let cells = set.values.iter_mut().zip(model.discriminant().center().iter().cycle());
            cells.filter(|(value, _)| value.is_nan()).for_each(|(value, mean)| *value = *mean);
        }
        Ok(set)
    }
}

/// Reads a data set, and says what was read.
pub fn read(path: &Path, options: &ReadOptions, console: Console) -> Result<Dataset> {
    let set = read_silently(path, options)?;
    let mut facts = vec![counted(set.row_count(), "row"), counted(set.width, "feature")];
    facts.extend(set.image_size.map(|(width, height)| format!("as {width}×{height} images")));
    facts.extend(set.label_source.iter().map(|source| {
        format!("{}; labels from {source}", counted(set.class_names.len(), "class"))
    }));
    console.note(&format!("{}: {}", path.display(), facts.join(", ")));
    set.notes.iter().for_each(|note| console.note(&format!("  {note}")));
    let missing = set.values.iter().filter(|value| value.is_nan()).count();
    if missing > 0 {
        console.note(&format!(
            "  {} filled with the training mean",
            counted(missing, "missing value")
        ));
    }
    set.warnings.iter().for_each(|warning| warn(warning));
    Ok(set)
}

pub fn read_silently(path: &Path, options: &ReadOptions) -> Result<Dataset> {
    // A parser's panic on a damaged file comes back as an error, and should not be printed as well.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| ()));
    let outcome = std::panic::catch_unwind(|| swlda_io::read(path, options));
    std::panic::set_hook(hook);
    Ok(outcome.map_err(|_| {
        anyhow!("{}: the reader failed on this file, which is a fault in swlda", path.display())
    })??)
}

pub fn labelled(set: &Dataset) -> Result<Data<'_>, Error> {
    let mut data = Data::from_classes(
        swlda::matrix(&set.values, set.width)?,
        set.classes.clone(),
        set.class_names.clone(),
    )?;
    if let Some(names) = &set.feature_names {
        data = data.with_feature_names(names.clone())?;
    }
    set.weights.clone().map_or(Ok(data.clone()), |weights| data.with_weights(weights))
}

/// Saves in the model what is needed to read new data as `set` was read.
pub fn remember_layout(mut model: Model, set: &Dataset) -> Result<Model> {
    if let Some(columns) = &set.feature_columns {
        model = model.with_metadata(
            FEATURE_COLUMNS,
            &columns.iter().map(|&used| if used { '1' } else { '0' }).collect::<String>(),
        );
    }
    Ok(match set.image_size {
        Some((width, height)) => model.with_image_size(width, height)?,
        None => model,
    })
}

pub fn load_model(path: &Path) -> Result<Model> {
    Model::load(path).map_err(|error| match error {
        ModelFileError::Io { .. } => anyhow!(error),
        _ => anyhow!("{}: {error}", path.display()),
    })
}

/// Restates an error of the library in terms of the user's file.
pub fn in_file(error: Error, path: &Path, set: &Dataset) -> anyhow::Error {
    let cause = match (error, &set.feature_names) {
        (Error::RowOutOfRange { row }, _) => {
            Error::RowOutOfRange { row: set.row_numbers[row] - 1 }.to_string()
        }
        (error @ Error::ColumnOutOfRange { column }, Some(names)) => {
            format!("feature {:?}: {error}", names[column])
        }
        (error @ Error::OneClass, _) => {
            let source = set.label_source.as_deref().unwrap_or("the file");
            format!("{error}; the labels were taken from {source}")
        }
        (error, _) => error.to_string(),
    };
    anyhow!("{}: {cause}", path.display())
}
