//! What an audit reports.

use std::collections::BTreeMap;

/// Why a row should be looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Another class is far likelier than its label.
    WrongLabel,
    /// Another class is likelier than its label.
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
    /// Ranks the rows; higher is worse. It is mostly the lead of the best other class over the
    /// row's own, from −1 to 1, and is not a probability.
    pub suspicion: f64,
    /// The held-out probability of the given class.
    pub confidence: f64,
    /// The likeliest class.
    pub suggested: usize,
    /// `None` for a row that looks sound.
    pub verdict: Option<Verdict>,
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
