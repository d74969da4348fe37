use crate::model::Training;
use crate::{
    Ablation, Data, Error, Method, Model, Monitor, Priors, RowScore, RowScores, Settings, missing,
};
use swlda_core::saliency::GraphSettings;
use swlda_core::{Prepared, Space, Swlda, TrainingSet, fit_adaptive, solve};

/// A fitted model, and what the method made of the rows it was fitted on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The model.
    pub model: Model,
    /// One score for each row of the data, if the method [has saliency](Method::has_saliency).
    /// A row of weight 0 scores 0 throughout. Suggested classes index [`Data::class_names`].
    pub scores: Option<RowScores>,
}

/// Fits several models to the same data, sharing the standardisation, graphs, saliency and
/// scatters that they have in common. Each equals the one that [`Settings::fit`] gives.
///
/// # Errors
/// The first that [`Settings::fit`] would give.
pub fn fit_each(data: &Data, settings: &[Settings], monitor: Monitor) -> Result<Vec<Fit>, Error> {
    let mut fits = Vec::new();
    let keep = |_, fit: Result<Fit, Error>| fit.map(|fit| fits.push(fit));
    fit_rows(data, |_| true, settings, monitor, keep)?;
    Ok(fits)
}

pub(crate) fn fit_one(data: &Data, settings: &Settings, monitor: Monitor) -> Result<Fit, Error> {
    Ok(fit_each(data, std::slice::from_ref(settings), monitor)?.remove(0))
}

/// Fits each of `settings` in turn to the rows that are `chosen`, and hands `receive` its index
/// and outcome.
pub(crate) fn fit_rows<E>(
    data: &Data,
    chosen: impl Fn(usize) -> bool,
    settings: &[Settings],
    monitor: Monitor,
    mut receive: impl FnMut(usize, Result<Fit, Error>) -> Result<(), E>,
) -> Result<(), E> {
    let selection = Selection::new(data, chosen);
    let mut index = 0;
    for alike in
        settings.chunk_by(|a, b| (a.standardize, a.fill_missing) == (b.standardize, b.fill_missing))
    {
        let fills = alike[0].fill_missing.then(|| selection.observed_means());
        let filled = fills
            .as_ref()
            .and_then(|fills| missing::filled(data.features(), |column| fills[column]));
        let features = filled.as_ref().map_or(data.features(), |filled| filled.transpose());
        let prepared = (selection.training_set(features))
            .and_then(|set| Prepared::new(set, alike[0].standardize, Space::Auto, monitor));
        let mut shared =
            prepared.as_ref().map(|prepared| Shared { prepared, saliencies: Vec::new() });
        for settings in alike {
            let shared = shared.as_mut().map_err(|error| error.clone());
            receive(
                index,
                shared.and_then(|shared| shared.fit(&selection, settings, fills.clone())),
            )?;
            index += 1;
        }
    }
    Ok(())
}

/// The rows that a fit learns from, and the classes found among them.
struct Selection<'a> {
    data: &'a Data<'a>,
    /// `None` for all.
    rows: Option<Vec<usize>>,
    classes: Vec<usize>,
}

impl<'a> Selection<'a> {
    fn new(data: &'a Data<'a>, chosen: impl Fn(usize) -> bool) -> Self {
        let taken = (0..data.classes().len()).filter(|&row| chosen(row) && data.counts(row));
        let mut present = vec![false; data.class_names().len()];
        taken.clone().for_each(|row| present[data.classes()[row]] = true);
        let rows = (taken.clone().count() < data.classes().len()).then(|| taken.collect());
        Self { data, rows, classes: (0..present.len()).filter(|&class| present[class]).collect() }
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        let count = self.rows.as_ref().map_or(self.data.classes().len(), Vec::len);
        (0..count).map(|at| self.rows.as_ref().map_or(at, |rows| rows[at]))
    }

    fn observed_means(&self) -> Vec<f64> {
        let weight = |row: usize| self.data.weights.as_ref().map_or(1.0, |weights| weights[row]);
        let columns = self.data.features().col_iter();
        columns
            .map(|column| missing::observed_mean(self.rows().map(|row| (column[row], weight(row)))))
            .collect()
    }

    fn training_set<'m>(&self, features: faer::MatRef<'m, f64>) -> Result<TrainingSet<'m>, Error> {
        let mut numbers = vec![0; self.data.class_names().len()];
        self.classes.iter().enumerate().for_each(|(number, &class)| numbers[class] = number);
        let classes = self.rows().map(|row| numbers[self.data.classes()[row]]).collect();
        let set = TrainingSet::new(features, self.rows.clone(), classes)?;
        match &self.data.weights {
            Some(weights) => set.weighted(self.rows().map(|row| weights[row]).collect()),
            None => Ok(set),
        }
    }

    fn priors(&self, prepared: &Prepared, settings: &Settings) -> Result<Vec<f64>, Error> {
        Ok(match settings.priors_or_default() {
            Priors::Equal => vec![1.0; self.classes.len()],
            Priors::Empirical => prepared.class_frequencies(),
            Priors::Given(priors) => {
                Error::check_length("priors", priors.len(), self.data.class_names().len())?;
                if let Some(class) =
                    priors.iter().position(|prior| !(0.0..f64::INFINITY).contains(prior))
                {
                    return Err(Error::BadPrior { class, value: priors[class] });
                }
                self.classes.iter().map(|&class| priors[class]).collect()
            }
        })
    }

    /// Restates scores in terms of all the data's rows and classes.
    fn widen(&self, mut scores: RowScores) -> RowScores {
        for score in &mut scores.rows {
            score.suggested = score.suggested.map(|class| self.classes[class]);
        }
        if let Some(rows) = &self.rows {
            let all = vec![RowScore::default(); self.data.classes().len()];
            let taken = std::mem::replace(&mut scores.rows, all);
            rows.iter().zip(taken).for_each(|(&row, score)| scores.rows[row] = score);
        }
        scores
    }
}

/// What fits to the same rows have in common.
struct Shared<'p> {
    prepared: &'p Prepared<'p>,
    /// By graph; `None` for uniform saliency.
    saliencies: Vec<(Option<GraphSettings>, Swlda<'p>)>,
}

impl<'p> Shared<'p> {
    fn fit(
        &mut self,
        selection: &Selection,
        settings: &Settings,
        fills: Option<Vec<f64>>,
    ) -> Result<Fit, Error> {
        let (prepared, shrinkage) = (self.prepared, settings.shrinkage_or_default());
        let priors = selection.priors(prepared, settings)?;
        if settings.neighbors == Some(0) {
            return Err(swlda_core::saliency::GraphError::NoNeighbors.into());
        }
        let baseline =
            |scatters| Ok::<_, Error>((solve(prepared, &scatters?, shrinkage)?, None, None));
        let (discriminant, scores, adaptation) = match (settings.method, settings.method.variant())
        {
            (_, Some((between, within))) => {
                let swlda = self.saliency(settings)?;
                (
                    solve(prepared, &swlda.scatters(between, within)?, shrinkage)?,
                    Some(swlda.scores()?),
                    None,
                )
            }
            (Method::Adaptive, _) => {
                let fit = fit_adaptive(
                    prepared,
                    &settings.graph_settings(),
                    shrinkage,
                    settings.ablation,
                )?;
                (fit.discriminant, Some(fit.scores), Some(fit.adaptation))
            }
            (Method::Loog, _) => baseline(swlda_baselines::loog(prepared, shrinkage))?,
            (Method::Tang, _) => baseline(swlda_baselines::tang(prepared))?,
            (Method::Jarchi, _) => baseline(swlda_baselines::jarchi(prepared, shrinkage))?,
            _ => baseline(swlda_baselines::lda(prepared))?,
        };
        let components = settings.components.unwrap_or(discriminant.component_count());
        let training = Training {
            class_rows: prepared.set().members().iter().map(Vec::len).collect(),
            approximated_classes: scores.as_ref().map_or(0, |scores| scores.approximated_classes),
            adaptation,
        };
        let model = Model {
            settings: settings.resolved(),
            classes: selection
                .classes
                .iter()
                .map(|&class| selection.data.class_names()[class].clone())
                .collect(),
            features: selection.data.feature_names.clone(),
            image_size: None,
            metadata: Default::default(),
            training,
            fills,
            transform_components: components,
            discriminant: discriminant.with_components(components)?.with_priors(&priors)?,
        };
        Ok(Fit { model, scores: scores.map(|scores| selection.widen(scores)) })
    }

    fn saliency(&mut self, settings: &Settings) -> Result<&Swlda<'p>, Error> {
        let graph = match settings.ablation {
            None => Some(settings.graph_settings()),
            Some(Ablation::UniformWeights) => None,
            Some(_) => {
                return Err(Error::Invalid(format!(
                    "{} cannot run without its graph",
                    settings.method
                )));
            }
        };
        let at = self
            .saliencies
            .iter()
            .position(|(known, _)| *known == graph)
            .unwrap_or(self.saliencies.len());
        if at == self.saliencies.len() {
            let swlda = match &graph {
                Some(graph) => Swlda::new(self.prepared, graph),
                None => Swlda::uniform(self.prepared),
            };
            self.saliencies.push((graph, swlda?));
        }
        Ok(&self.saliencies[at].1)
    }
}
