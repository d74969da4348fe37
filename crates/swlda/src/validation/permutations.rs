//! Whether a cross-validated accuracy could be chance.

use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::encoded::Encoded;
use crate::input::folds::Folds;
use crate::input::settings::Settings;
use crate::validation::evaluate::{Evaluation, cross_validate};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use swlda_core::internal::places_by_unit;
use swlda_core::{Error, Monitor};

/// For each of `observed`, the probability that shuffled labels do at least as well.
///
/// Everything is done again for each shuffle: the folds, scaling, selection and tuning. Equal
/// accuracies are ranked by log-loss, so that p is uniform on pure noise. The least possible p is
/// 1/(`permutations` + 1).
///
/// Groups, and copies, that have one label swap labels as wholes. Those with several have
/// them shuffled within.
///
/// # Errors
/// If `permutations` is 0, the folds are not this data's, or the monitor cancels.
pub fn permutation_test(
    data: &Data,
    observed: &[Evaluation],
    folds: &Folds,
    permutations: usize,
    seed: u64,
    monitor: Monitor,
) -> Result<Vec<f64>, Error> {
    if permutations == 0 {
        return Err(Error::Invalid("a permutation test needs at least 1 permutation".into()));
    }
    if data.reviewed.is_some() {
        return Err(Error::Invalid(
            "a permutation test cannot shuffle a reviewer's answers; test the corrected labels"
                .into(),
        ));
    }
    Error::check_length("rows in the folds", folds.assignment().len(), data.classes().len())?;
    let units = exchangeable_units(&Encoded::learn(data, |_| true, monitor)?.data(), folds)?;
    let done = AtomicUsize::new(0);
    let settings: Vec<Settings> = observed.iter().map(|result| result.settings.clone()).collect();
    let merit = |result: &Evaluation| (result.confusion.correct(), -result.log_loss);
    // The fits of a shuffle can be cancelled, but report no progress of their own.
    let only_cancel = |_| match monitor.check() {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    };
    // For each method, whether it does at least as well on this shuffle.
    let run_shuffle = |number: usize| -> Result<Vec<bool>, Error> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(1 + number as u64);
        let mut shuffled = data.clone();
        shuffle_labels(&mut shuffled.classes, &units, &mut random);
        let folds = folds.remade(&shuffled)?;
        let results = cross_validate(&shuffled, &settings, &folds, Monitor::new(&only_cancel));
        monitor.report("permutations", done.fetch_add(1, Ordering::Relaxed) + 1, permutations)?;
        Ok(match results {
            Ok(results) => std::iter::zip(&results, observed)
                .map(|(shuffled, observed)| merit(shuffled) >= merit(observed))
                .collect(),
            // A shuffle that cannot be fitted counts against the result.
            Err(_) => vec![true; observed.len()],
        })
    };
    let shuffles: Vec<Vec<bool>> =
        (0..permutations).into_par_iter().map(run_shuffle).collect::<Result<_, _>>()?;
    let p_value = |method: usize| {
        let as_good = shuffles.iter().filter(|shuffle| shuffle[method]).count();
        (1 + as_good) as f64 / (1 + permutations) as f64
    };
    Ok((0..observed.len()).map(p_value).collect())
}

/// The rows of each group or set of copies.
fn exchangeable_units(data: &Data, folds: &Folds) -> Result<Vec<Vec<usize>>, Error> {
    let grouped = folds.groups(data).map(|groups| data.clone().with_groups(groups)).transpose()?;
    let subset = Subset::new(grouped.as_ref().unwrap_or(data), |_| true);
    let set = subset.training_set(data.rows())?;
    let units = places_by_unit(set.units(), &(0..set.row_count()).collect::<Vec<_>>());
    Ok(units.iter().map(|rows| rows.iter().map(|&row| set.source_row(row)).collect()).collect())
}

fn shuffle_labels(classes: &mut [usize], units: &[Vec<usize>], random: &mut ChaCha8Rng) {
    let (pure, mixed): (Vec<_>, Vec<_>) =
        units.iter().partition(|rows| rows.iter().all(|&row| classes[row] == classes[rows[0]]));
    let mut labels: Vec<usize> = pure.iter().map(|rows| classes[rows[0]]).collect();
    labels.shuffle(random);
    for (rows, label) in pure.into_iter().zip(labels) {
        for &row in rows {
            classes[row] = label;
        }
    }
    for rows in mixed {
        let mut labels: Vec<usize> = rows.iter().map(|&row| classes[row]).collect();
        labels.shuffle(random);
        for (&row, label) in rows.iter().zip(labels) {
            classes[row] = label;
        }
    }
}
