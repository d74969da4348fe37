//! How well scores rank the rows of one class before all others, at every threshold.

/// The ROC curve and the precision–recall curve, with a point for each different score.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Curves {
    /// The share of the other rows, and that of the class's rows, at or above each threshold.
    pub roc: Vec<(f64, f64)>,
    /// The recall and the precision at each threshold.
    pub precision_recall: Vec<(f64, f64)>,
    /// The mean of the precisions, weighted by the recall that each adds.
    pub average_precision: f64,
    /// The class's share of the rows, which is about the average precision of random scores.
    pub prevalence: f64,
}

/// The curves of `rows`, each given as its score and whether it is of the class. They are `None`
/// unless there are rows of both kinds.
pub fn curves(mut rows: Vec<(f64, bool)>) -> Option<Curves> {
    let count_positives = |rows: &[(f64, bool)]| rows.iter().filter(|row| row.1).count() as f64;
    let positives = count_positives(&rows);
    let negatives = rows.len() as f64 - positives;
    if positives == 0.0 || negatives == 0.0 {
        return None;
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut found = Curves {
        roc: vec![(0.0, 0.0)],
        precision_recall: Vec::new(),
        average_precision: 0.0,
        prevalence: positives / rows.len() as f64,
    };
    let mut taken = 0.0;
    let mut hits = 0.0;
    for tied in rows.chunk_by(|a, b| a.0 == b.0) {
        taken += tied.len() as f64;
        hits += count_positives(tied);
        found.roc.push(((taken - hits) / negatives, hits / positives));
        found.precision_recall.push((hits / positives, hits / taken));
        found.average_precision += count_positives(tied) / positives * hits / taken;
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tied_scores_share_a_point() {
        let found = curves(vec![(0.9, true), (0.5, false), (0.5, true), (0.1, false)]).unwrap();
        assert_eq!(found.roc, [(0.0, 0.0), (0.0, 0.5), (0.5, 1.0), (1.0, 1.0)]);
        assert!((found.average_precision - (0.5 + 0.5 * 2.0 / 3.0)).abs() < 1e-12);
        assert_eq!(curves(vec![(0.9, true)]), None);
    }
}
