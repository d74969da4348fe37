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
];
const UNITS: &[&str] = &["g", "kg", "mg", "mm", "cm", "m", "km"];
const FEATURE_WORDS: &[&str] = &[
    "gene",
    "genes",
    "geneid",
    "otu",
    "asv",
    "probe",
    "probeset",
    "feature",
    "taxon",
    "taxa",
    "protein",
    "peptide",
    "transcript",
    "metabolite",
    "compound",
    "ref",
    "symbol",
    "mirna",
];
const REMARK_WORDS: &[&str] =
    &["note", "notes", "remark", "remarks", "comment", "comments", "description"];
const ID_WORDS: &[&str] = &["id", "uid", "uuid", "rowid", "rowname", "rownames", "identifier"];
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

/// The words of a name in lower case. It is split at every mark, and where a capital follows a
/// small letter.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for letter in name.chars() {
        if last.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
        last = letter;
    }
    spaced.to_lowercase().split_whitespace().map(String::from).collect()
}

fn mentions(name: &str, known: &[&str]) -> bool {
    words_of(name).iter().any(|word| known.contains(&word.as_str()))
}

/// Whether a name makes its column the label, wherever that stands.
pub(crate) fn is_label_name(name: &str) -> bool {
    LABEL_NAMES.iter().any(|usual| usual.eq_ignore_ascii_case(name))
}

pub(crate) fn suggests_classes(name: &str) -> bool {
    mentions(name, CLASS_WORDS)
}

/// Whether a name is like "year" or "batch". Such a column has few values, but is seldom the label.
pub(crate) fn suggests_circumstance(name: &str) -> bool {
    mentions(name, CIRCUMSTANCE_WORDS)
}

pub(crate) fn suggests_measurement(name: &str) -> bool {
    // A letter alone is a name, and a unit only after another word.
    let has_unit = words_of(name).iter().skip(1).any(|word| UNITS.contains(&word.as_str()));
    (mentions(name, MEASURE_WORDS) || has_unit) && !suggests_classes(name)
}

/// Whether a heading is like `Gene` or `OTU ID`, as over the names of features.
pub(crate) fn suggests_features(name: &str) -> bool {
    mentions(name, FEATURE_WORDS)
}

/// Whether a name says nothing but that it identifies, as `Sample ID` does and `Factor Qx-Id` does
/// not.
pub(crate) fn only_identifies(name: &str) -> bool {
    words_of(name)
        .iter()
        .all(|word| [ID_WORDS, NUMBERING_WORDS].iter().any(|known| known.contains(&word.as_str())))
}

pub(crate) fn suggests_remarks(name: &str) -> bool {
    mentions(name, REMARK_WORDS)
}

/// Whether a name is clearly that of an identifier, such as `id`, `PatientID` or `rownames`.
pub(crate) fn names_identifier(name: &str) -> bool {
    let words = words_of(name);
    let is_id = |word: Option<&String>| word.is_some_and(|word| ID_WORDS.contains(&word.as_str()));
    is_id(words.first()) || is_id(words.last()) || name.starts_with("__index_level")
}

/// Whether a name is like `Sample no.` or `index`, which a measurement might be called too.
pub(crate) fn suggests_numbering(name: &str) -> bool {
    let words = words_of(name);
    name == "#"
        || ["index", "idx"].contains(&words.concat().as_str())
        || !words.is_empty() && words.iter().all(|word| NUMBERING_WORDS.contains(&word.as_str()))
}

/// Whether a folder is named like `train` or `test_set`.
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
    // As in `Xtr` and `yte`.
    let short = || ["tr", "te"].iter().filter_map(without).find(|(_, stem)| stem.len() == 1);
    SPLIT_NAMES.iter().find_map(without).or_else(short)
}
