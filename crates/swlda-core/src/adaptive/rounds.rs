//! The loop of `adaptive`: fit the weighted rows, judge each row, reweight, and keep one round.

use crate::adaptive::evidence::{Evidence, NEGLIGIBLE_ODDS};
use crate::adaptive::options::{Ablation, AdaptiveOptions};
use crate::adaptive::round::Round;
use crate::adaptive::table::{InMemory, Judgement, Table};
use crate::adaptive::wild_values::without_wild_values;
use crate::data::prepared::Prepared;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::held_out::scores::HeldOutScores;
use crate::paper::class_graphs::ClassSaliency;
use crate::tune::compare::{Margin, beats, first_as_good};
use swlda_numeric::dense::LARGE_SIDE;

/// There is another round only if the last one took this share off the Brier score.
const WORTHWHILE_GAIN: Margin = Margin::share(0.02);
/// A row with these odds against it is plainly bad.
const OVERWHELMING_ODDS: f64 = 20.0;
/// Among few rows, honest ones often look bad. With N rows, a reweighting must win by this many
/// over N more standard errors, and the log-odds of a plainly bad row rise by this many over N.
const FEW_ROWS_BAR: (f64, f64) = (30.0, 200.0);
/// Taking the weight from plainly bad rows may cost this much of the total Brier score, which is
/// half a misclassified row.
const HARMLESS_LOSS: f64 = 1.0;

/// The round that was kept, and what all the rounds found.
pub(crate) struct Outcome<'a> {
    pub round: Round,
    /// How many reweightings led to that round.
    pub reweightings: usize,
    /// The rows as that round weighted and scaled them.
    pub weighted: Prepared<'a>,
    /// Those weights, summing to 1 within each class.
    pub saliency: ClassSaliency,
    /// The evidence against each row, from the last round that judged them.
    pub evidence: Vec<Evidence>,
    /// The share of wrong labels, as the last round estimated it.
    pub label_noise: f64,
    /// Whether some round told the classes apart.
    pub separates: bool,
}

/// A round that may be kept.
struct Candidate<'a> {
    round: Round,
    /// It is `None` if keeping the rows' scatter would take much memory. It can be made again.
    weighted: Option<Prepared<'a>>,
}

/// The state that one round hands to the next.
struct Search<'s, 'a> {
    options: &'s AdaptiveOptions,
    table: &'s mut dyn Table<'a>,
    /// The rows with the weights that every round starts from.
    base: &'s Prepared<'a>,
    standardize: bool,
    sample: Sample,
    candidates: Vec<Candidate<'a>>,
    judgement: Judgement,
    label_noise: f64,
    separates: bool,
}

/// Runs the rounds and scores them on `sample`. If `known_outliers` are given, they are the rows'
/// log-odds of being outliers, and neither outliers nor wild values are sought.
pub(crate) fn run_rounds<'a>(
    prepared: &Prepared<'a>,
    sample: Sample,
    options: &AdaptiveOptions,
    known_outliers: Option<&[f32]>,
) -> Result<Outcome<'a>, Error> {
    let most_rounds = prepared.plan.most_rounds;
    prepared.monitor.report("rounds", 0, most_rounds)?;
    let reweights = options.ablation != Some(Ablation::UniformWeights);
    let seeks_wild_values = reweights && known_outliers.is_none();
    let tamed = if seeks_wild_values { without_wild_values(prepared)? } else { None };
    let (base, wild_factors) = match tamed {
        Some((base, factors)) => (base, Some(factors)),
        // The scatter is made before the copy, so that other fits to these rows can share it.
        None => prepared.plain_within().map(|_| (prepared.clone(), None))?,
    };

    let mut table = InMemory::new(&base, options, known_outliers);
    let mut outcome = run_rounds_on(&mut table, &base, sample, options)?;
    if let Some(factors) = wild_factors {
        let weight = |row: usize| outcome.saliency.probabilities[row] * factors[row];
        let combined = ClassSaliency::proportional(&prepared.set, weight);
        outcome.saliency.probabilities = combined.probabilities;
    }
    prepared.monitor.report("rounds", most_rounds, most_rounds)?;
    Ok(outcome)
}

/// Runs the rounds on any `table`. `base` holds its rows before the first reweighting.
pub(crate) fn run_rounds_on<'a>(
    table: &mut dyn Table<'a>,
    base: &Prepared<'a>,
    sample: Sample,
    options: &AdaptiveOptions,
) -> Result<Outcome<'a>, Error> {
    let evidence = vec![Evidence::NONE; base.set.row_count()];
    let mut search = Search {
        options,
        table,
        base,
        standardize: base.standardize,
        sample,
        candidates: Vec::new(),
        judgement: Judgement { evidence, highest_odds: 0.0 },
        label_noise: 0.0,
        separates: false,
    };
    search.run()?;
    search.into_outcome()
}

impl<'a> Search<'_, 'a> {
    fn run(&mut self) -> Result<(), Error> {
        let reweights = self.options.ablation != Some(Ablation::UniformWeights);
        let (mut weighted, mut round) = self.first_round()?;
        loop {
            let is_last = self.is_last(&round);
            self.learn_from(&mut round, &weighted, is_last)?;
            let has_doubts = self.judgement.highest_odds > NEGLIGIBLE_ODDS;
            if is_last || !reweights || !has_doubts {
                self.candidates.push(Candidate { round, weighted: Some(weighted) });
                return Ok(());
            }

            let done = self.candidates.len() + 1;
            self.base.monitor.report("rounds", done, self.base.plan.most_rounds)?;
            self.table.reweight(&self.judgement.evidence, &weighted)?;
            let start = round.warm_start();
            let kept = Some(weighted).filter(|weighted| weighted.dimension() <= LARGE_SIDE);
            self.candidates.push(Candidate { round, weighted: kept });

            let next = self.table.weighted(done, self.standardize).and_then(|weighted| {
                let round = Round::new(&weighted, &self.sample, self.options.shrinkage, start)?;
                Ok((weighted, round))
            });
            (weighted, round) = match next {
                // The new weights may leave nothing to separate, or nothing to hold out.
                Err(Error::SameMeans | Error::NoVaryingFeature) => return Ok(()),
                Ok((_, round)) if round.trial.is_none() => return Ok(()),
                next => next?,
            };
        }
    }

    /// The round with equal weights. It also settles whether the features are scaled.
    fn first_round(&mut self) -> Result<(Prepared<'a>, Round), Error> {
        let round = Round::new(self.base, &self.sample, self.options.shrinkage, None)?;
        if self.options.choose_scaling
            && self.standardize
            && let Some(unscaled) = round.better_unscaled(self.base, &self.sample)?
        {
            self.standardize = false;
            return Ok(unscaled);
        }
        Ok((self.base.clone(), round))
    }

    /// Whether no round is worth running after this new one.
    fn is_last(&self, round: &Round) -> bool {
        let weights = &self.sample.weights;
        let gains_little = |before: &Candidate| {
            !beats(round.losses(), before.round.losses(), weights, WORTHWHILE_GAIN)
        };
        round.trial.is_none()
            || self.candidates.len() + 1 >= self.base.plan.most_rounds
            || self.candidates.last().is_some_and(gains_little)
    }

    /// Settles a round's calibration, and judges the rows by its model.
    fn learn_from(
        &mut self,
        round: &mut Round,
        weighted: &Prepared,
        is_last: bool,
    ) -> Result<(), Error> {
        self.separates = round.settle(weighted, self.base, &self.sample, self.separates)?;
        let Some(trial) = &mut round.trial else { return Ok(()) };
        // With many classes the scores are large, and nothing needs them after that.
        trial.scores = HeldOutScores::default();
        self.label_noise = trial.calibration.shown_noise();
        if !is_last || self.base.plan.judges_last_round {
            self.judgement = self.table.judge(weighted, &self.sample, trial)?;
            self.sample.discount_outliers(|row| self.judgement.evidence[row].inlier_probability());
        }
        Ok(())
    }

    /// The earliest round within one standard error of the best. One bad row among many changes
    /// the score too little for that, so where a row is plainly bad, the first reweighting need
    /// only be harmless.
    fn choose(&self) -> usize {
        let weights = &self.sample.weights;
        let losses: Vec<&[f64]> = self.candidates.iter().map(|each| each.round.losses()).collect();
        let rows = self.base.distinct_rows() as f64;
        let errors = 1.0 + FEW_ROWS_BAR.0 / rows;
        let odds = OVERWHELMING_ODDS * (FEW_ROWS_BAR.1 / rows).exp();
        let chosen = first_as_good(&losses, weights, Margin::standard_errors(errors));
        let has_bad_row = self.judgement.highest_odds > odds;
        let is_harmless =
            losses.len() > 1 && beats(losses[1], losses[0], weights, Margin::loss(-HARMLESS_LOSS));
        if has_bad_row && is_harmless { chosen.max(1) } else { chosen }
    }

    fn into_outcome(mut self) -> Result<Outcome<'a>, Error> {
        let reweightings = self.choose();
        let Candidate { round, weighted } = self.candidates.swap_remove(reweightings);
        self.candidates.clear();
        let weighted = match weighted {
            Some(weighted) => weighted,
            None => self.table.weighted(reweightings, self.standardize)?,
        };
        let saliency = self.table.keep(reweightings, &self.base.set);
        let Self { judgement: Judgement { evidence, .. }, label_noise, separates, .. } = self;
        Ok(Outcome { round, reweightings, weighted, saliency, evidence, label_noise, separates })
    }
}
