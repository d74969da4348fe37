//! The few classes that each row might belong to. They keep the memory linear in the rows.

use crate::learning::points::lowest;
use rayon::prelude::*;
use swlda_core::internal::HeldOutScores;
use swlda_numeric::summaries::{first_largest, log_sum_exp};

/// A row has at most this many candidates.
pub(crate) const MOST_CANDIDATES: usize = 10;
/// The audit's log-odds grow only as a logarithm beyond about this size.
const TRUSTED_LOG_ODDS: f64 = 8.0;

/// A class that a row might belong to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Candidate {
    pub class: u32,
    /// The audit's log-odds for it, against the likeliest class.
    pub log_odds: f32,
}

/// For each row, its given class and then the likeliest others. Where some classes are left out,
/// the last candidate stands for them too.
pub(crate) struct Shortlists {
    pub length: usize,
    candidates: Vec<Candidate>,
}

impl Shortlists {
    /// `posteriors` are the audit's log-probabilities. It numbers the classes as the `given` ones
    /// are, and `numbers` has the number that each class gets here.
    pub fn new(posteriors: &HeldOutScores, given: &[usize], numbers: &[usize]) -> Self {
        let length = numbers.len().min(MOST_CANDIDATES);
        let mut candidates = vec![Candidate::default(); given.len() * length];
        candidates.par_chunks_mut(length).enumerate().for_each(|(row, shortlist)| {
            let logs = posteriors.row(row);
            let others = (0..logs.len()).filter(|&class| class != given[row]);
            let mut classes = lowest(others, length - 1, |class| -logs[class]);
            classes.insert(0, given[row]);
            let mut chosen: Vec<f64> = classes.iter().map(|&class| logs[class]).collect();
            let rest = (0..logs.len()).filter(|class| !classes[..length - 1].contains(class));
            chosen[length - 1] = log_sum_exp(&rest.map(|class| logs[class]).collect::<Vec<_>>());

            let best = chosen[first_largest(&chosen)];
            for ((candidate, class), log) in shortlist.iter_mut().zip(classes).zip(chosen) {
                let log_odds =
                    -TRUSTED_LOG_ODDS * ((best - log).min(1e4) / TRUSTED_LOG_ODDS).ln_1p();
                *candidate = Candidate { class: numbers[class] as u32, log_odds: log_odds as f32 };
            }
        });
        Self { length, candidates }
    }

    pub fn of(&self, row: usize) -> &[Candidate] {
        &self.candidates[row * self.length..][..self.length]
    }

    /// The place of the candidate that stands for a class.
    pub fn place(&self, row: usize, class: usize) -> usize {
        let is_it = |candidate: &Candidate| candidate.class as usize == class;
        self.of(row).iter().position(is_it).unwrap_or(self.length - 1)
    }

    /// The probability that the audit gives to a row's label.
    pub fn confidence(&self, row: usize) -> f32 {
        let odds = |candidate: &Candidate| candidate.log_odds.exp();
        odds(&self.of(row)[0]) / self.of(row).iter().map(odds).sum::<f32>()
    }
}
