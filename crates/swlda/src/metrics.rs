use crate::Error;

/// How often each class was predicted as each other, and the scores that follow from it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Confusion {
    counts: Vec<Vec<usize>>,
}

impl Confusion {
    /// Counts pairs of (actual, predicted) class numbers.
    ///
    /// # Errors
    /// If there is no pair, or a number is not below `classes`.
    pub fn new(
        classes: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        let mut counts = vec![vec![0; classes]; classes];
        for (actual, predicted) in pairs {
            let count = counts.get_mut(actual).and_then(|row| row.get_mut(predicted));
            *count.ok_or_else(|| {
                Error::Invalid(format!("a class number is not below {classes}"))
            })? += 1;
        }
        if counts.iter().flatten().all(|&count| count == 0) {
            Err(Error::NoRows)
        } else {
            Ok(Self { counts })
        }
    }

    /// `counts()[actual][predicted]`.
    pub fn counts(&self) -> &[Vec<usize>] {
        &self.counts
    }

    /// The number of rows counted.
    pub fn rows(&self) -> usize {
        self.counts.iter().flatten().sum()
    }

    /// The number of rows predicted rightly.
    pub fn correct(&self) -> usize {
        self.counts.iter().enumerate().map(|(class, row)| row[class]).sum()
    }

    /// The share of all rows predicted rightly.
    pub fn accuracy(&self) -> f64 {
        self.correct() as f64 / self.rows() as f64
    }

    /// The share of each class's rows predicted rightly; `None` for a class without rows.
    pub fn recalls(&self) -> Vec<Option<f64>> {
        let recall = |(class, row): (usize, &Vec<usize>)| {
            let total: usize = row.iter().sum();
            (total > 0).then(|| row[class] as f64 / total as f64)
        };
        self.counts.iter().enumerate().map(recall).collect()
    }

    /// The mean of the recalls.
    pub fn balanced_accuracy(&self) -> f64 {
        let recalls: Vec<f64> = self.recalls().into_iter().flatten().collect();
        recalls.iter().sum::<f64>() / recalls.len() as f64
    }
}
