//! The flags that say how rows are held out.

use anyhow::{Context, Result};
use swlda::{Data, Folds};

#[derive(Clone, Copy)]
enum FoldCount {
    Count(usize),
    LeaveOneOut,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cross-validation")]
pub struct FoldFlags {
    /// How many folds; loo holds out each row, or each group, in turn
    #[arg(long, default_value = "5", value_name = "K|loo", value_parser = fold_count)]
    folds: FoldCount,
    /// The seed that shuffles the rows
    #[arg(long, default_value_t = 0, value_name = "S")]
    seed: u64,
    /// Put the k-th row of each class in fold k mod K
    #[arg(long, conflicts_with = "seed")]
    no_shuffle: bool,
}

fn fold_count(text: &str) -> Result<FoldCount> {
    let count = text
        .parse::<u32>()
        .ok()
        .filter(|&count| count >= 2)
        .map(|count| FoldCount::Count(count as usize));
    count
        .or(text.eq_ignore_ascii_case("loo").then_some(FoldCount::LeaveOneOut))
        .context("give a number from 2, or loo")
}

impl FoldFlags {
    pub fn seed(&self) -> Option<u64> {
        (!self.no_shuffle).then_some(self.seed)
    }

    /// `None` for leave-one-out.
    pub fn count(&self) -> Option<usize> {
        match self.folds {
            FoldCount::Count(count) => Some(count),
            FoldCount::LeaveOneOut => None,
        }
    }

    pub fn split(&self, data: &Data) -> Result<Folds, swlda::Error> {
        Folds::for_data(data, self.count(), self.seed())
    }
}
