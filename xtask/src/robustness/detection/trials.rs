//! The trials of the detection part, and which sets each is run on.

use crate::robustness::conditions::{Condition, Rows};
use crate::robustness::sets::Set;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

/// A set with more features is no table, but images, text or embeddings.
const MOST_TABLE_FEATURES: usize = 300;
const MANY_CLASSES: usize = 50;

/// What is done to a set before its bad rows are sought.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Trial {
    /// Nothing, as the set came with wrong labels.
    RealErrors,
    /// Nothing, so that every flag is false.
    Clean,
    /// Nothing, and only the rows of the rare class are scored.
    RareClass,
    FewFlips,
    ManyFlips,
    Confusions,
    Corruption,
    /// Labels are flipped in a set of many classes.
    ManyClasses,
}

impl Trial {
    /// The trials in which a table is given wrong labels.
    pub const WRONG_LABELS: [Self; 3] = [Self::FewFlips, Self::ManyFlips, Self::Confusions];

    /// Those that suit a set.
    pub fn of(set: &Set) -> Vec<Self> {
        if set.truth.is_some() {
            vec![Self::RealErrors]
        } else if set.has_rare_class() {
            vec![Self::RareClass]
        } else if set.data.width <= MOST_TABLE_FEATURES {
            Self::WRONG_LABELS.into_iter().chain([Self::Corruption, Self::Clean]).collect()
        } else if set.data.class_names.len() >= MANY_CLASSES {
            vec![Self::ManyClasses]
        } else {
            Vec::new()
        }
    }

    /// The fault that is made, and the share of the rows that get it.
    fn fault(self) -> (Condition, f64) {
        match self {
            Self::RealErrors | Self::Clean | Self::RareClass => (Condition::Clean, 0.0),
            Self::FewFlips => (Condition::Flipped, 0.03),
            Self::ManyFlips => (Condition::Flipped, 0.15),
            Self::Confusions => (Condition::Confused, 0.1),
            Self::Corruption => (Condition::Corrupted, 0.1),
            Self::ManyClasses => (Condition::Flipped, 0.05),
        }
    }

    /// How often its fault is drawn anew. One draw of a few wrong labels gives a rough figure.
    pub fn draws(self) -> usize {
        if Self::WRONG_LABELS.contains(&self) { 3 } else { 1 }
    }

    /// Its heading in a table.
    pub fn name(self) -> String {
        let (condition, share) = self.fault();
        format!("{:.0}% {}", 100.0 * share, condition.name())
    }

    /// Whether cleanlab takes part. Its label scores are not meant for corrupted rows, and tuning
    /// its models on many classes takes too long.
    pub fn has_peers(self) -> bool {
        !matches!(self, Self::Corruption | Self::ManyClasses)
    }

    /// The set's rows as they are tried, and which of them are bad.
    pub fn rows(self, set: &Set, seed: u64) -> (Rows<'_>, Vec<bool>) {
        let mut rows = Rows::of(&set.data, (0..set.data.row_count()).collect());
        let (condition, share) = self.fault();
        let is_bad = match &set.truth {
            Some(truth) => truth.iter().zip(&rows.classes).map(|(a, b)| a != b).collect(),
            None => rows.spoil_share(condition, share, &mut ChaCha8Rng::seed_from_u64(seed)),
        };
        (rows, is_bad)
    }

    /// The rows on which the findings are scored.
    pub fn scored_rows(self, classes: &[usize]) -> Vec<usize> {
        let in_first = classes.iter().filter(|&&class| class == 0).count();
        let rare = usize::from(2 * in_first > classes.len());
        (0..classes.len()).filter(|&row| self != Self::RareClass || classes[row] == rare).collect()
    }
}
