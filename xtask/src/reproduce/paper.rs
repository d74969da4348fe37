//! The paper's six data sets and its published accuracies.

use swlda::{GraphKind, Method};

/// How to find and read one of the paper's sets.
pub struct PaperSet {
    /// The heading of its column in the paper.
    pub name: &'static str,
    /// A regular expression for the lower-case name of its file or folder.
    pub file_name: &'static str,
    /// Takes the label from the name of an image, in the set's own naming.
    pub label_pattern: Option<&'static str>,
    /// Takes the person from the name of an image, where the classes are expressions.
    pub person_pattern: Option<&'static str>,
    /// Where to obtain it.
    pub source: &'static str,
}

pub const SETS: [PaperSet; 6] = [
    PaperSet {
        name: "BU",
        file_name: "^bu($|[^a-z])",
        // Frontal pictures: neutral, and each expression at its strongest.
        label_pattern: Some(r"^[FM]\d{4}_(AN|DI|FE|HA|NE|SA|SU)0[04][A-Z]{2}_F2D\."),
        person_pattern: Some(r"^[FM]\d{4}"),
        source: "BU-3DFE, by licence from Binghamton University",
    },
    PaperSet {
        name: "KANADE",
        file_name: r"kanade|^ck($|plus|[^a-z])",
        label_pattern: None,
        person_pattern: Some(r"^S\d{3}"),
        source: "Cohn-Kanade (CK+), by agreement from the University of Pittsburgh",
    },
    PaperSet {
        name: "JAFFE",
        file_name: "jaffe",
        label_pattern: Some(r"^[A-Z]{2}[.-]([A-Z]{2})\d"),
        person_pattern: Some(r"^[A-Z]{2}[.-]"),
        source: "JAFFE, on request at https://zenodo.org/record/3451524",
    },
    PaperSet {
        name: "ORL",
        file_name: "^orl($|face|[^a-z])|^att.?faces",
        label_pattern: Some(r"(?:^|/)(s\d+)/\d+\."),
        person_pattern: None,
        source: "bundled",
    },
    PaperSet {
        name: "YALE",
        file_name: "yale",
        label_pattern: Some(r"^(yaleB\d+|subject\d+)(?:_P00A|\.)"),
        person_pattern: None,
        source: "Extended Yale Face Database B, cropped, from the University of California, \
                 San Diego",
    },
    PaperSet {
        name: "AR",
        file_name: "^ar($|face|[^a-z])",
        label_pattern: Some(r"(?i)^([mw]-\d+)-\d+\."),
        person_pattern: None,
        source: "AR Face Database, on request from Aleix Martinez",
    },
];

/// The methods that Table 2 compares.
pub const TABLE_2: [Method; 5] =
    [Method::Lda, Method::Tang, Method::Jarchi, Method::Swlda41, Method::Swlda42];

/// Table 1 for the full graph. Here and below, the accuracies are in the order of [`SETS`].
const FULL_GRAPH: [(Method, [f64; 6]); 8] = [
    (Method::Swlda11, [0.5714, 0.6816, 0.5619, 0.9700, 0.9597, 0.9696]),
    (Method::Swlda21, [0.5714, 0.6816, 0.5619, 0.9700, 0.9597, 0.9696]),
    (Method::Swlda31, [0.5886, 0.6776, 0.5524, 0.9850, 0.9597, 0.9696]),
    (Method::Swlda41, [0.6500, 0.7020, 0.5905, 0.9850, 0.9597, 0.9696]),
    (Method::Swlda12, [0.5800, 0.6816, 0.5667, 0.9850, 0.9589, 0.9692]),
    (Method::Swlda22, [0.5800, 0.6816, 0.5667, 0.9850, 0.9589, 0.9684]),
    (Method::Swlda32, [0.6243, 0.6776, 0.5286, 0.9600, 0.9589, 0.9684]),
    (Method::Swlda42, [0.6786, 0.7224, 0.5476, 0.9450, 0.9593, 0.9696]),
];

/// Table 1 for the k-NN graph.
const KNN_GRAPH: [(Method, [f64; 6]); 8] = [
    (Method::Swlda11, [0.5714, 0.6939, 0.5762, 0.9700, 0.9564, 0.9696]),
    (Method::Swlda21, [0.5686, 0.6816, 0.5762, 0.9700, 0.9568, 0.9696]),
    (Method::Swlda31, [0.5829, 0.6776, 0.5762, 0.9850, 0.9556, 0.9692]),
    (Method::Swlda41, [0.6529, 0.6980, 0.5857, 0.9850, 0.9568, 0.9696]),
    (Method::Swlda12, [0.5814, 0.6816, 0.5667, 0.9850, 0.9564, 0.9688]),
    (Method::Swlda22, [0.5814, 0.6816, 0.5571, 0.9850, 0.9572, 0.9684]),
    (Method::Swlda32, [0.6200, 0.6776, 0.5238, 0.9600, 0.9572, 0.9684]),
    (Method::Swlda42, [0.6743, 0.7184, 0.5524, 0.9450, 0.9572, 0.9692]),
];

/// The baselines of Table 2.
const BASELINES: [(Method, [f64; 6]); 3] = [
    (Method::Lda, [0.5729, 0.6898, 0.5571, 0.9725, 0.9593, 0.9688]),
    (Method::Tang, [0.5743, 0.6857, 0.5714, 0.9800, 0.9564, 0.9681]),
    (Method::Jarchi, [0.5957, 0.6898, 0.5381, 0.9800, 0.9597, 0.9692]),
];

/// The eight variants of saliency-weighted LDA.
pub fn variants() -> impl Iterator<Item = Method> {
    FULL_GRAPH.into_iter().map(|(method, _)| method)
}

/// The methods that the paper compares its own with.
pub fn baselines() -> impl Iterator<Item = Method> {
    BASELINES.into_iter().map(|(method, _)| method)
}

/// The accuracy that the paper gives for a method on the set of this name.
pub fn published(set: &str, method: Method, graph: GraphKind) -> Option<f64> {
    let column = SETS.iter().position(|known| known.name == set)?;
    let variants = if graph == GraphKind::Knn { &KNN_GRAPH } else { &FULL_GRAPH };
    let (_, accuracies) = variants.iter().chain(&BASELINES).find(|(known, _)| *known == method)?;
    Some(accuracies[column])
}
