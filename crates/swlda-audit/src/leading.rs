//! The few classes that each row might belong to. Keeping only those makes memory grow with the
//! rows alone.

use swlda_numeric::summaries::log_sum_exp;
use swlda_numeric::vector::vectorized;

/// A row has at most this many leading classes.
pub const MOST_LEADING: usize = 10;

/// One of a row's leading classes.
#[derive(Debug, Clone, Copy, Default)]
pub struct Leader {
    /// Its number.
    pub class: u32,
    /// The logarithm of its probability.
    pub log_probability: f32,
}

/// One row's given class, and then its likeliest others in falling order.
#[derive(Debug, Clone, Copy, Default)]
pub struct Leading {
    leaders: [Leader; MOST_LEADING],
    length: u8,
    /// The log-probability of the last leader and of all the classes that are left out, together.
    pub log_rest: f32,
}

impl Leading {
    /// `posterior` has the log-probability of each class, and is overwritten.
    pub(crate) fn new(given: usize, posterior: &mut [f64]) -> Self {
        let length = posterior.len().min(MOST_LEADING);
        let mut best = [(given, f64::NEG_INFINITY); MOST_LEADING];
        let best = &mut best[..length];
        best[0].1 = posterior[given];
        for (class, &value) in posterior.iter().enumerate() {
            if value > best[length - 1].1 && class != given {
                let place = 1 + best[1..].partition_point(|held| held.1 >= value);
                best[place..].rotate_right(1);
                best[place] = (class, value);
            }
        }
        let mut leaders = [Leader::default(); MOST_LEADING];
        for (leader, &(class, value)) in leaders.iter_mut().zip(&*best) {
            *leader = Leader { class: class as u32, log_probability: value.max(-1e30) as f32 };
        }
        for &(class, _) in &best[..length - 1] {
            posterior[class] = f64::NEG_INFINITY;
        }
        let log_rest = vectorized(
            #[inline(always)]
            || log_sum_exp(posterior),
        );
        Self { leaders, length: length as u8, log_rest: log_rest.max(-1e30) as f32 }
    }

    /// The given class comes first.
    pub fn leaders(&self) -> &[Leader] {
        &self.leaders[..self.length.into()]
    }

    /// Of all `classes`, those below this log-probability may have been left out. It owes nothing
    /// to the row's label, as the last leader's would.
    pub(crate) fn floor(&self, classes: usize) -> f32 {
        if classes <= MOST_LEADING {
            return f32::NEG_INFINITY;
        }
        let [given, .., last_but_one, last] = self.leaders.map(|leader| leader.log_probability);
        given.max(last).min(last_but_one)
    }

    /// A class's log-probability, or `floor` if that is higher or the class is left out.
    pub(crate) fn at_least(&self, floor: f32, class: usize) -> f32 {
        let leader = self.leaders().iter().find(|leader| leader.class as usize == class);
        leader.map_or(floor, |leader| leader.log_probability.max(floor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_label_and_the_likeliest_others_are_kept_and_no_probability_is_lost() {
        for classes in [2, MOST_LEADING, 31] {
            let sizes: Vec<f64> =
                (0..classes).map(|class| (1 + class * 7 % classes) as f64).collect();
            let total: f64 = sizes.iter().sum();
            let mut posterior: Vec<f64> = sizes.iter().map(|size| (size / total).ln()).collect();
            let leading = Leading::new(0, &mut posterior);

            let kept: Vec<f64> =
                leading.leaders().iter().map(|at| sizes[at.class as usize]).collect();
            let others = (2..=classes).rev().take(MOST_LEADING - 1).map(|size| size as f64);
            assert_eq!(kept, [1.0].into_iter().chain(others).collect::<Vec<_>>());
            let before_last = &leading.leaders()[..kept.len() - 1];
            let logs = before_last.iter().map(|at| at.log_probability).chain([leading.log_rest]);
            assert!((logs.map(f32::exp).sum::<f32>() - 1.0).abs() < 1e-6);
        }
    }
}
