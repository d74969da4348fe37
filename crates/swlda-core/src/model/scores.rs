//! What a method made of each training row.

/// Why a row is called bad.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It looks like another class.
    WrongLabel,
    /// It looks like no class.
    Outlier,
}

impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::WrongLabel => "wrong label",
            Self::Outlier => "outlier",
        })
    }
}

/// What a method made of one training row.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct RowScore {
    /// The evidence against the row that went into PSE.
    pub prior: f64,
    /// The row's PSE probability p, which sums to 1 over its class.
    pub saliency: f64,
    /// p times the size of the class, so that 1 is typical.
    pub weight: f64,
    /// Higher is worse. For `adaptive` it is −ln of the probability that the row is sound, so
    /// 0.69 is even odds; for the published methods it is −ln `weight`.
    pub suspicion: f64,
    /// The likeliest class by held-out evidence. Only `adaptive` gives one.
    pub suggested: Option<usize>,
    /// Set where `adaptive` has strong evidence against the row. It may lose weight on less.
    pub reason: Option<Reason>,
}

/// A [`RowScore`] for each training row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RowScores {
    /// In the order of the rows.
    pub rows: Vec<RowScore>,
    /// How many classes were so large that their graph was approximated.
    pub approximated_classes: usize,
}

impl RowScores {
    /// The rows' indices, most suspicious first.
    pub fn worst_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| self.rows[b].suspicion.total_cmp(&self.rows[a].suspicion));
        order
    }
}
