//! Puts what the readers suggest into the command's flags.

use swlda_io::Remedy;

/// The flag, with any value, by which a user of the command applies a remedy.
pub fn as_flag(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Label => "--label".into(),
        Remedy::LabelColumns(columns) => format!("--label {columns}"),
        Remedy::LabelVariable => "--label VAR".into(),
        Remedy::LabelNumber => "--label NUMBER".into(),
        Remedy::FeatureAndLabelVariables => "--features VAR --label VAR".into(),
        Remedy::LabelsFile => "--labels FILE".into(),
        Remedy::ByPosition => "--by-position".into(),
        Remedy::LabelPattern => "--label-pattern".into(),
        Remedy::MissingLabel(label) => format!("--missing-label {label}"),
        Remedy::MissingValue(mark)
            if mark.chars().all(|letter| letter.is_alphanumeric() || "-._".contains(letter)) =>
        {
            format!("--missing-value {mark}")
        }
        Remedy::MissingValue(mark) => format!("--missing-value '{mark}'"),
        Remedy::Group => "--group".into(),
        Remedy::Weights => "--weights".into(),
        Remedy::Ignore => "--ignore".into(),
        Remedy::Keep => "--keep COL".into(),
        Remedy::Categories => "--categories".into(),
        Remedy::EncodeColumn(column) => format!("--categories {column}"),
        Remedy::Text => "--text COLS".into(),
        Remedy::DropMissing => "--missing drop".into(),
        Remedy::FillMissing => "--missing mean".into(),
        Remedy::Sheet => "--sheet".into(),
        Remedy::Delimiter => "--delimiter".into(),
        Remedy::TabDelimiter => "--delimiter tab".into(),
        Remedy::Decimal => "--decimal".into(),
        Remedy::DecimalComma => "--decimal comma".into(),
        Remedy::DecimalPoint => "--decimal point".into(),
        Remedy::Encoding => "--encoding".into(),
        Remedy::Header => "--header yes".into(),
        Remedy::Samples => "--samples-in".into(),
        Remedy::SamplesInColumns => "--samples-in columns".into(),
        Remedy::Resize => "--resize".into(),
        Remedy::CommonSize => "--resize WxH".into(),
        Remedy::ResizeTo { width, height } => format!("--resize {width}x{height}"),
        Remedy::IndexBase => "--index-base 0|1".into(),
        Remedy::Field(name) => match name.as_str() {
            "samples" => "--samples-in".into(),
            "zero_based" => "--index-base".into(),
            "missing_values" => "--missing-value".into(),
            name => format!("--{}", name.replace('_', "-")),
        },
        Remedy::SizeLimit => "--max-memory".into(),
        other => other.to_string(),
    }
}
