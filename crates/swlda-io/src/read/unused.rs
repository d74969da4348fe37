//! Says which of the options that were given do not apply to a file, so that none is ignored in
//! silence. That is no error, since a script may pass the same options for several files.

use crate::dataset::Dataset;
use crate::error::listed;
use crate::formats::detect::Opened;
use crate::options::ReadOptions;
use crate::remedy::Remedy;

/// The kinds of input that differ in the options that they take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Input {
    Text,
    Workbook,
    /// ARFF or JSON.
    DeclaredText,
    Declared,
    Arrays,
    Libsvm,
    Images,
}

impl Input {
    pub fn of(opened: &Opened) -> Self {
        match opened {
            Opened::Text(_) => Self::Text,
            Opened::Table(table) if table.is_text() => Self::DeclaredText,
            Opened::Table(_) => Self::Declared,
            Opened::Workbook(..) => Self::Workbook,
            Opened::Npy(_) | Opened::Arrays(..) => Self::Arrays,
            Opened::Samples(..) => Self::Libsvm,
            Opened::Image(_) => Self::Images,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Text => "delimited text",
            Self::Workbook => "a workbook",
            Self::DeclaredText | Self::Declared => "a file that declares its columns",
            Self::Arrays => "arrays",
            Self::Libsvm => "a LIBSVM file",
            Self::Images => "images",
        }
    }
}

pub(crate) fn report_unused(data: &mut Dataset, input: Input, options: &ReadOptions) {
    use Input::{Arrays, Declared, DeclaredText, Images, Libsvm, Text, Workbook};
    let tables = [Text, Workbook, DeclaredText, Declared];
    let all_but_images = [Text, Workbook, DeclaredText, Declared, Arrays, Libsvm];
    let uses: [(&str, bool, &[Input]); 15] = [
        ("sheet", options.sheet.is_some(), &[Workbook]),
        ("delimiter", options.delimiter.is_some(), &[Text]),
        ("decimal", options.decimal.is_some(), &tables),
        ("header", options.header.is_some(), &[Text, Workbook]),
        ("skip_rows", options.skip_rows.is_some(), &[Text, Workbook]),
        (
            "encoding",
            options.encoding.is_some() && options.labels_file.is_none(),
            &[Text, DeclaredText, Libsvm],
        ),
        ("features", options.features.is_some(), &[Arrays]),
        ("zero_based", options.zero_based.is_some(), &[Libsvm]),
        (
            "label_pattern",
            options.label_pattern.is_some(),
            &[Text, Workbook, DeclaredText, Declared, Images],
        ),
        ("samples", options.samples.is_some(), &[Text, Workbook, DeclaredText, Declared, Arrays]),
        (
            "index",
            options.index.is_some(),
            if options.index == Some(true) { &tables } else { &all_but_images },
        ),
        ("text", !options.text.is_empty(), &tables),
        ("keep", !options.keep.is_empty(), &all_but_images),
        ("categories", !options.categories.is_empty(), &all_but_images),
        ("missing_values", !options.missing_values.is_empty(), &all_but_images),
    ];
    let worded = |name: &str| options.wording.of(Remedy::Field(name.into()));
    let unused = uses.iter().filter(|(_, is_given, inputs)| *is_given && !inputs.contains(&input));
    let unused = listed(unused.map(|(name, ..)| worded(name)));
    if !unused.is_empty() {
        data.warnings.push(format!("ignored, as it does not apply to {}: {unused}", input.name()));
    }
    let for_training =
        [("categories", &options.categories), ("keep", &options.keep), ("text", &options.text)];
    let unused = for_training.iter().filter(|(_, columns)| !columns.is_empty());
    let unused = listed(unused.map(|(name, _)| worded(name)));
    if options.expected.is_some() && !unused.is_empty() {
        data.notes.push(format!("ignored, as the model says which columns it takes: {unused}"));
    }
}
