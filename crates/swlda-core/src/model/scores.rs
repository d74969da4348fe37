use crate::TrainingSet;
use crate::class_graphs::ClassSaliency;

/// Why a row is more likely bad than good.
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
    /// Set where `adaptive` finds the row more likely bad than good.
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
    pub(crate) fn new(
        set: &TrainingSet,
        prior: impl IntoIterator<Item = f64>,
        saliency: &ClassSaliency,
    ) -> Self {
        let rows = saliency.probabilities.iter().zip(set.classes()).zip(prior);
        let rows = rows.map(|((&saliency, &class), prior)| {
            let weight = saliency * set.members()[class].len() as f64;
            let suspicion = 0.0 - weight.max(f64::MIN_POSITIVE).ln();
            RowScore { prior, saliency, weight, suspicion, suggested: None, reason: None }
        });
        Self { rows: rows.collect(), approximated_classes: saliency.approximated }
    }

    /// The rows' indices, most suspicious first.
    pub fn worst_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| self.rows[b].suspicion.total_cmp(&self.rows[a].suspicion));
        order
    }
}
