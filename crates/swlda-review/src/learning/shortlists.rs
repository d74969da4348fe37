//! The few classes that each row might belong to. They keep the memory linear in the rows.

use rayon::prelude::*;
use swlda_audit::internal::{Leading, MOST_LEADING};
use swlda_numeric::summaries::first_largest;

/// A row has at most this many candidates.
pub(crate) const MOST_CANDIDATES: usize = MOST_LEADING;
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
    /// `numbers` has the number that each of the audit's classes gets here.
    pub fn new(leading: &[Leading], numbers: &[usize]) -> Self {
        let length = numbers.len().min(MOST_CANDIDATES);
        let mut candidates = vec![Candidate::default(); leading.len() * length];
        candidates.par_chunks_mut(length).zip(leading).for_each(|(shortlist, leading)| {
            let leaders = leading.leaders();
            let classes = leaders.iter().map(|leader| leader.class as usize);
            let mut chosen: Vec<f64> =
                leaders.iter().map(|leader| leader.log_probability.into()).collect();
            chosen[length - 1] = leading.log_rest.into();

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
