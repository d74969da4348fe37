//! What an audit reports.

use std::collections::BTreeMap;

/// Why a row should be looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Another class is far likelier than its label.
    WrongLabel,
    /// Another class is likelier than its label, and not only by being commoner.
    Doubtful,
    /// It is unlike every class.
    Outlier,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::WrongLabel => "wrong label",
            Self::Doubtful => "doubtful",
            Self::Outlier => "outlier",
        })
    }
}

/// What was made of one row.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The class that it was given.
    pub class: usize,
    /// Ranks the rows, from −1 to 1; higher is worse. Doubted labels come first, then the other
    /// outliers, and then the sound rows, which are below 0. It is not a probability.
    pub suspicion: f64,
    /// The held-out probability of the given class.
    pub confidence: f64,
    /// The likeliest class, or the given one where labels cannot be checked.
    pub suggested: usize,
    /// `None` for a row that looks sound.
    pub verdict: Option<Verdict>,
    /// How far the row lies from every class, from −1 to 1. Outliers are above 0.
    pub outlier_score: f64,
    /// If the row has copies, exact or near, this is the first of them, which may be itself.
    pub first_copy: Option<usize>,
}

impl Finding {
    /// The same, for a row whose label is known to be right. It may still be an outlier.
    #[doc(hidden)]
    pub fn confirmed(self) -> Self {
        let verdict = self.verdict.filter(|&verdict| verdict == Verdict::Outlier);
        let suspicion = if verdict.is_some() { f64::MIN_POSITIVE } else { -1.0 };
        Self { confidence: 1.0, suggested: self.class, verdict, suspicion, ..self }
    }
}

/// Rows that are copies of each other, exact or near.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Copies {
    /// Two or more rows, in order.
    pub rows: Vec<usize>,
    /// Whether they were given different labels.
    pub labels_differ: bool,
}

/// Flagged rows that were given one class and look like another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// The class given.
    pub given: usize,
    /// The class suggested.
    pub suggested: usize,
    /// How many rows.
    pub rows: usize,
}

/// A [`Finding`] for each row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// In the order of the rows.
    pub rows: Vec<Finding>,
    /// Whether the features clearly tell the classes apart. If not, no label is doubted.
    pub separates: bool,
    /// The classes whose labels cannot be checked, as they have only one row or one group.
    pub unchecked_classes: Vec<usize>,
    /// Pairs of classes that are told apart no better than by chance, though others are. No label
    /// is doubted in favour of the other class of its pair.
    pub alike_classes: Vec<(usize, usize)>,
    /// If probabilities were given, this is their share of the weight of all the views.
    pub probabilities_weight: Option<f64>,
    /// And this is the share of the rows in which their likeliest class is the label.
    pub probabilities_agreement: Option<f64>,
}

impl Audit {
    /// The rows' indices, most suspicious first.
    pub fn worst_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| self.rows[b].suspicion.total_cmp(&self.rows[a].suspicion));
        order
    }

    /// The rows that have a verdict, most suspicious first.
    pub fn flagged(&self) -> Vec<usize> {
        self.worst_first().into_iter().filter(|&row| self.rows[row].verdict.is_some()).collect()
    }

    /// The outliers, farthest first.
    pub fn outliers(&self) -> Vec<usize> {
        let score = |row: &usize| self.rows[*row].outlier_score;
        let mut order: Vec<usize> = (0..self.rows.len()).filter(|row| score(row) > 0.0).collect();
        order.sort_by(|a, b| score(b).total_cmp(&score(a)));
        order
    }

    /// The sets of copies. Those whose labels differ come first.
    pub fn copies(&self) -> Vec<Copies> {
        let mut by_first: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (row, finding) in self.rows.iter().enumerate() {
            if let Some(first) = finding.first_copy {
                by_first.entry(first).or_default().push(row);
            }
        }
        let describe = |rows: Vec<usize>| {
            let labels_differ =
                rows.iter().any(|&row| self.rows[row].class != self.rows[rows[0]].class);
            Copies { rows, labels_differ }
        };
        let mut sets: Vec<Copies> = by_first.into_values().map(describe).collect();
        sets.sort_by_key(|set| !set.labels_differ);
        sets
    }

    /// How many rows have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.rows.iter().filter(|row| row.verdict == Some(verdict)).count()
    }

    /// Which classes are mistaken for which, the commonest first.
    pub fn mistakes(&self) -> Vec<Mistake> {
        let mut counts = BTreeMap::new();
        for row in &self.rows {
            if matches!(row.verdict, Some(Verdict::WrongLabel | Verdict::Doubtful)) {
                *counts.entry((row.class, row.suggested)).or_insert(0) += 1;
            }
        }
        let mut mistakes: Vec<Mistake> = counts
            .into_iter()
            .map(|((given, suggested), rows)| Mistake { given, suggested, rows })
            .collect();
        mistakes.sort_by_key(|mistake| std::cmp::Reverse(mistake.rows));
        mistakes
    }
}
