//! What a column's, variable's or folder's name suggests.

const LABEL_NAMES: &[&str] = &["label", "labels", "class", "classes", "target", "targets"];
const CLASS_WORDS: &[&str] = &[
    "label",
    "class",
    "target",
    "y",
    "species",
    "group",
    "category",
    "kind",
    "type",
    "diagnosis",
    "outcome",
    "status",
    "condition",
    "cultivar",
    "variety",
    "phenotype",
    "treatment",
    "response",
    "result",
    "decision",
];
const CIRCUMSTANCE_WORDS: &[&str] = &[
    "year",
    "month",
    "day",
    "date",
    "sex",
    "gender",
    "batch",
    "site",
    "fold",
    "split",
    "set",
    "replicate",
    "rep",
    "run",
    "plate",
];
const MEASURE_WORDS: &[&str] = &[
    "price",
    "cost",
    "amount",
    "income",
    "salary",
    "fare",
    "revenue",
    "sales",
    "age",
    "weight",
    "mass",
    "height",
    "length",
    "width",
    "depth",
    "area",
    "volume",
    "size",
    "count",
    "total",
    "population",
    "distance",
    "duration",
    "dose",
    "temperature",
    "score",
    "value",
    "rate",
    "g",
    "kg",
    "mg",
    "mm",
    "cm",
    "m",
    "km",
];
const REMARK_WORDS: &[&str] =
    &["note", "notes", "remark", "remarks", "comment", "comments", "description"];
const NUMBERING_WORDS: &[&str] = &[
    "row",
    "rows",
    "no",
    "nr",
    "num",
    "number",
    "code",
    "key",
    "serial",
    "sample",
    "subject",
    "patient",
    "participant",
    "case",
    "record",
    "obs",
    "observation",
    "specimen",
    "individual",
    "seq",
];
const SPLIT_NAMES: &[&str] =
    &["training", "train", "validation", "valid", "val", "testing", "test", "dev", "eval"];

/// Lower-case, split at marks and where a capital follows a small letter.
fn words_of(name: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in name.chars() {
        spaced.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
        last = letter;
    }
    spaced.to_lowercase().split_whitespace().map(String::from).collect()
}

fn mentions(name: &str, known: &[&str]) -> bool {
    words_of(name).iter().any(|word| known.contains(&word.as_str()))
}

/// A name that makes a column the label, wherever it stands.
pub(crate) fn is_label_name(name: &str) -> bool {
    LABEL_NAMES.iter().any(|usual| usual.eq_ignore_ascii_case(name))
}

pub(crate) fn suggests_classes(name: &str) -> bool {
    mentions(name, CLASS_WORDS)
}

/// Such as a year or a batch: it has few values, and is seldom what is studied.
pub(crate) fn suggests_circumstance(name: &str) -> bool {
    mentions(name, CIRCUMSTANCE_WORDS)
}

pub(crate) fn suggests_measurement(name: &str) -> bool {
    mentions(name, MEASURE_WORDS) && !suggests_classes(name)
}

pub(crate) fn suggests_remarks(name: &str) -> bool {
    mentions(name, REMARK_WORDS)
}

/// Such as `id`, `PatientID` or `rownames`.
pub(crate) fn names_identifier(name: &str) -> bool {
    let words = words_of(name);
    let is_id = |word: Option<&String>| {
        word.is_some_and(|word| {
            ["id", "uid", "uuid", "rowid", "rowname", "rownames", "identifier"]
                .contains(&word.as_str())
        })
    };
    is_id(words.first()) || is_id(words.last()) || name.starts_with("__index_level")
}

/// Such as `Sample no.` or `index`, which a measurement might be called too.
pub(crate) fn suggests_numbering(name: &str) -> bool {
    let words = words_of(name);
    name == "#"
        || ["index", "idx"].contains(&words.concat().as_str())
        || !words.is_empty() && words.iter().all(|word| NUMBERING_WORDS.contains(&word.as_str()))
}

pub(crate) fn is_split_name(name: &str) -> bool {
    let words = words_of(name);
    words.iter().any(|word| SPLIT_NAMES.contains(&word.as_str())) && words.len() <= 2
}

/// The split that a variable such as `X_train` or `testlabel` belongs to, and the rest of its name.
pub(crate) fn split_and_stem(name: &str) -> Option<(&'static str, String)> {
    let name = name.to_lowercase();
    let without = |split: &&'static str| {
        let stem =
            name.strip_prefix(split).or(name.strip_suffix(split))?.trim_matches(['_', '.', '-']);
        (!stem.is_empty()).then(|| (*split, stem.to_string()))
    };
    let short = || ["tr", "te"].iter().filter_map(without).find(|(_, stem)| stem.len() == 1);
    SPLIT_NAMES.iter().find_map(without).or_else(short)
}
