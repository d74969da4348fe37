//! The fits that start from a first pass, and ask for more as they need them.

use crate::adaptive::evidence::Evidence;
use crate::adaptive::fit::finish_linear;
use crate::adaptive::options::{AdaptiveFit, AdaptiveOptions, FitContext};
use crate::adaptive::priors::sample_under;
use crate::adaptive::rounds::run_rounds_on;
use crate::adaptive::table::{Judgement, Table};
use crate::adaptive::weights::rarity_discounts;
use crate::adaptive::wild_values::{WildValues, if_solvable};
use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::held_out::sample::Sample;
use crate::model::discriminant::Discriminant;
use crate::paper::class_graphs::ClassSaliency;
use crate::passes::judge::Judge;
use crate::passes::sampled::{Sampled, Totals, weight_unit};
use crate::passes::survey::Survey;
use crate::passes::weighing::{Scorer, Weighing};
use crate::solve::scatters::Scatters;
use crate::tune::shrinkage::{Shrinkage, solve};
use crate::tune::trial::Trial;
use crate::tune::typicality::with_typicality_from;
use swlda_numeric::monitor::Monitor;

/// Reads the whole table once more, with its rows weighted in this way.
pub type Reader<'r> = &'r mut dyn FnMut(&Weighing) -> Result<Totals, Error>;

/// Plain LDA, with typicality, from the first pass alone.
///
/// # Errors
/// As [`solve`].
pub fn fit_lda_in_passes(
    totals: &Totals,
    survey: Survey,
    standardize: bool,
    (shrinkage, context): (Shrinkage, FitContext),
    monitor: Monitor,
) -> Result<Discriminant, Error> {
    if shrinkage == Shrinkage::Auto {
        totals.check_squares()?;
    }
    let sampled = Sampled::new(survey);
    let ones = vec![1.0; sampled.row_count()];
    let prepared = sampled.prepare(totals, &ones, standardize, monitor)?;
    let scatters = Scatters::plain(&prepared)?;
    let discriminant = solve(&prepared, &scatters, shrinkage)?;
    let priors = context.priors_of(&prepared);
    let mut discriminant = with_typicality_from(discriminant, &priors, &prepared, &scatters, None)?;
    restate_ridge(&mut discriminant, &prepared);
    Ok(discriminant)
}

/// `adaptive`, from the first pass and as many more as it needs. The fit's scores are only the
/// sample's, and the [`Scorer`] gives those of any rows.
///
/// # Errors
/// As [`solve`], or the first of `read`.
pub fn fit_adaptive_in_passes(
    (totals, survey): (Totals, Survey),
    read: Reader,
    standardize: bool,
    (options, context): (&AdaptiveOptions, FitContext),
    monitor: Monitor,
) -> Result<(AdaptiveFit, Scorer), Error> {
    totals.check_squares()?;
    let sampled = Sampled::new(survey);
    let factors = vec![1.0; sampled.row_count()];
    let class_rows = totals.statistics.class_rows().to_vec();
    let mut table = InPasses {
        sampled: &sampled,
        read,
        weighing: Weighing { discounts: rarity_discounts(&class_rows), ..Weighing::default() },
        passes: vec![Pass { totals, factors }],
        monitor,
    };
    let prepared = table.weighted(0, standardize)?;
    let mut sample = Sample::new(&prepared);
    let base = table.without_wild_values(&prepared)?.unwrap_or_else(|| prepared.clone());
    let mut outcome = run_rounds_on(&mut table, &base, sample.clone(), options)?;

    sample.discount_outliers(|row| outcome.evidence[row].inlier_probability());
    if let Some(sample) = sample_under(&sample, context.priors) {
        let tilted = Weighing { tilts: Some(outcome.tilts(&sample)), ..table.weighing.clone() };
        let (pass, _) = table.run(&tilted)?;
        outcome.refit_to(table.prepare(&pass, outcome.weighted.standardize)?, &sample, options)?;
    }
    let mut fit = finish_linear(&prepared, outcome, options, context)?;
    restate_ridge(&mut fit.discriminant, &prepared);
    let counts_after = |reweightings: usize| &table.passes[reweightings].totals.counts;
    let last = counts_after(table.weighing.judges.len());
    fit.adaptation.wrong_labels = last.wrong_labels;
    fit.adaptation.outliers = last.outliers;
    let factors = counts_after(table.weighing.reweightings).factors.clone();
    Ok((fit, Scorer { weighing: table.weighing, factors, class_rows }))
}

/// A model's ridge refers to a scatter whose total weight is the number of rows in the table.
fn restate_ridge(discriminant: &mut Discriminant, sampled: &Prepared) {
    discriminant.parts.ridge *= sampled.plan.shape.rows as f64 / sampled.set.row_count() as f64;
}

/// What one pass found, and the factors that it put on the sampled rows' weights.
struct Pass {
    totals: Totals,
    factors: Vec<f64>,
}

/// A table of which only a sample is at hand.
struct InPasses<'r, 'a> {
    sampled: &'a Sampled,
    read: Reader<'r>,
    weighing: Weighing,
    /// The pass before any reweighting, and one for each judge.
    passes: Vec<Pass>,
    monitor: Monitor<'a>,
}

impl<'a> InPasses<'_, 'a> {
    /// Makes a pass, and also gives the evidence against the sampled rows.
    fn run(&mut self, weighing: &Weighing) -> Result<(Pass, Vec<Evidence>), Error> {
        let weighed = weighing.apply(&self.sampled.part()?, self.monitor)?;
        Ok((Pass { totals: (self.read)(weighing)?, factors: weighed.factors }, weighed.evidence))
    }

    fn prepare(&self, pass: &Pass, standardize: bool) -> Result<Prepared<'a>, Error> {
        self.sampled.prepare(&pass.totals, &pass.factors, standardize, self.monitor)
    }

    /// Starts again with less weight on the rows that have a wild value, if there may be any.
    fn without_wild_values(&mut self, rows: &Prepared) -> Result<Option<Prepared<'a>>, Error> {
        let Some((wild_values, _)) = WildValues::find(rows)? else { return Ok(None) };
        let weighing = Weighing { wild_values: Some(wild_values), ..self.weighing.clone() };
        let (pass, _) = self.run(&weighing)?;
        let tamed = if_solvable(self.prepare(&pass, rows.standardize))?;
        if tamed.is_some() {
            self.weighing = weighing;
            self.passes = vec![pass];
        }
        Ok(tamed)
    }
}

impl<'a> Table<'a> for InPasses<'_, 'a> {
    fn judge(
        &mut self,
        weighted: &Prepared,
        sample: &Sample,
        trial: &Trial,
    ) -> Result<Judgement, Error> {
        let Pass { totals, factors } = &self.passes[self.weighing.judges.len()];
        let weights = self.sampled.part()?.weights_times(factors);
        let judge =
            Judge::new(weighted, &weights, weight_unit(totals, weights.len()), sample, trial)?;
        let mut weighing = std::mem::take(&mut self.weighing);
        weighing.judges.push(judge);
        weighing.reweightings = weighing.judges.len();
        let (pass, evidence) = self.run(&weighing)?;
        let highest_odds = pass.totals.counts.highest_odds;
        self.weighing = weighing;
        self.passes.push(pass);
        Ok(Judgement { evidence, highest_odds })
    }

    /// The pass that judged the rows has already added them up with their new weights.
    fn reweight(&mut self, _: &[Evidence], _: &Prepared) -> Result<(), Error> {
        Ok(())
    }

    fn weighted(&self, reweightings: usize, standardize: bool) -> Result<Prepared<'a>, Error> {
        self.prepare(&self.passes[reweightings], standardize)
    }

    fn keep(&mut self, reweightings: usize, set: &TrainingSet) -> ClassSaliency {
        self.weighing.reweightings = reweightings;
        ClassSaliency::proportional(set, |row| self.passes[reweightings].factors[row])
    }
}
