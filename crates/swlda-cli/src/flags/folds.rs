//! The flags that say how rows are held out.

use anyhow::{Context, Result};
use swlda::{Holdout, Protocol};

#[derive(clap::Args)]
#[command(next_help_heading = "Cross-validation")]
pub struct FoldFlags {
    /// How many folds; loo holds out each row, or each group, in turn
    #[arg(long, default_value = "5", value_name = "K|loo", value_parser = holdout)]
    folds: Holdout,
    /// The seed that shuffles the rows [default: 0]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Put the k-th row of each class in fold k mod K
    #[arg(long, conflicts_with = "seed")]
    no_shuffle: bool,
}

fn holdout(text: &str) -> Result<Holdout> {
    if text.eq_ignore_ascii_case("loo") {
        return Ok(Holdout::LeaveOneOut);
    }
    let count = text.parse::<u32>().ok().filter(|&count| count >= 2);
    count.map(|count| Holdout::Folds(count as usize)).context("give a number from 2, or loo")
}

impl FoldFlags {
    /// The flags that were given, though nothing is shuffled.
    pub fn unused(&self, has_test_set: bool, has_permutations: bool) -> Vec<&'static str> {
        let is_fixed = has_test_set || self.folds == Holdout::LeaveOneOut;
        let seed = (self.seed.is_some() && !has_permutations).then_some("--seed");
        seed.into_iter()
            .chain(self.no_shuffle.then_some("--no-shuffle"))
            .filter(|_| is_fixed)
            .collect()
    }

    pub fn protocol(&self) -> Protocol {
        let mut protocol = Protocol::default();
        protocol.holdout = self.folds;
        protocol.seed = (!self.no_shuffle).then_some(self.seed.unwrap_or(0));
        protocol
    }
}
