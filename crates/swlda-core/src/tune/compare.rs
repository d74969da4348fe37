//! The one rule by which a model replaces another: its losses on the same held-out rows must be
//! lower, by a margin.

/// Where no standard error sets a margin, totals within this share of each other count as equal,
/// so that rounding never decides.
const ROUNDING: f64 = 1e-9;

/// How much lower a challenger's total loss must be. The three parts are added.
#[derive(Debug, Clone, Copy)]
pub struct Margin {
    /// A number of standard errors of the paired difference.
    standard_errors: f64,
    /// An amount of loss. A negative one lets the challenger win though it does a little worse.
    loss: f64,
    /// A share of the holder's total.
    share: f64,
}

impl Margin {
    /// Any improvement wins.
    pub const NONE: Self = Self { standard_errors: 0.0, loss: 0.0, share: ROUNDING };

    /// A margin of this many standard errors.
    pub const fn standard_errors(standard_errors: f64) -> Self {
        Self { standard_errors, loss: 0.0, share: 0.0 }
    }

    /// A margin of this much total loss.
    pub const fn loss(loss: f64) -> Self {
        Self { loss, ..Self::NONE }
    }

    /// A margin of this share of the holder's total loss.
    pub const fn share(share: f64) -> Self {
        Self { share, ..Self::NONE }
    }
}

/// Whether the losses of `challenger` beat those of `holder` by the margin. All three slices have
/// one entry for each row.
pub fn beats(challenger: &[f64], holder: &[f64], weights: &[f64], margin: Margin) -> bool {
    let rows = challenger.iter().zip(holder).zip(weights);
    let variance: f64 = rows.map(|((new, old), weight)| (weight * (new - old)).powi(2)).sum();
    let holder_total = total(holder, weights);
    let needed =
        margin.standard_errors * variance.sqrt() + margin.loss + margin.share * holder_total;
    holder_total - total(challenger, weights) > needed
}

fn total(losses: &[f64], weights: &[f64]) -> f64 {
    losses.iter().zip(weights).map(|(loss, weight)| loss * weight).sum()
}

/// The first of the `candidates` that the best of them does not beat by the margin. List the
/// simplest first: with a margin of one standard error, this is the one-standard-error rule.
pub fn first_as_good(candidates: &[&[f64]], weights: &[f64], margin: Margin) -> usize {
    let by_total = |a: &&&[f64], b: &&&[f64]| total(a, weights).total_cmp(&total(b, weights));
    let Some(best) = candidates.iter().min_by(by_total) else { return 0 };
    candidates.iter().position(|losses| !beats(best, losses, weights, margin)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_challenger_must_clear_the_margin() {
        // The total falls by 4, and its standard error is 2.
        let holder = [2.0; 4];
        let challenger = [1.0; 4];
        let wins = |margin| beats(&challenger, &holder, &[1.0; 4], margin);
        assert!(wins(Margin::standard_errors(1.9)) && !wins(Margin::standard_errors(2.1)));
        assert!(wins(Margin::loss(3.9)) && !wins(Margin::loss(4.1)));
        assert!(wins(Margin::share(0.49)) && !wins(Margin::share(0.51)));
        assert!(!beats(&holder, &holder, &[1.0; 4], Margin::NONE));
        assert!(beats(&holder, &challenger, &[1.0; 4], Margin::loss(-4.1)));
    }

    #[test]
    fn rows_count_by_their_weights() {
        assert!(beats(&[0.0, 3.0], &[1.0, 1.0], &[5.0, 1.0], Margin::NONE));
        assert!(!beats(&[0.0, 3.0], &[1.0, 1.0], &[1.0, 1.0], Margin::NONE));
    }

    #[test]
    fn the_first_candidate_within_the_margin_is_chosen() {
        let candidates: [&[f64]; 3] = [&[3.0; 4], &[2.0, 0.5, 1.0, 1.0], &[1.0; 4]];
        let choose = |margin| first_as_good(&candidates, &[1.0; 4], margin);
        assert_eq!(choose(Margin::NONE), 2);
        assert_eq!(choose(Margin::standard_errors(1.0)), 1);
        assert_eq!(choose(Margin::standard_errors(3.0)), 0);
    }
}
