//! The flags that say what to fit.

use crate::flags::usage::BadUsage;
use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::num::NonZeroUsize;
use swlda::{GraphKind, Kernel, Method, Priors, Select, Settings, Shrinkage, Unskew};

const UNSKEW_CHOICES: [(&str, Unskew); 3] =
    [("auto", Unskew::Auto), ("yes", Unskew::Yes), ("no", Unskew::No)];

#[derive(clap::Args)]
#[command(next_help_heading = "Fitting")]
pub struct MethodFlags {
    /// The class graphs [default: full]
    #[arg(long, value_parser = one_of([("full", GraphKind::Full), ("knn", GraphKind::Knn)]))]
    graph: Option<GraphKind>,
    /// k for k-NN graphs; implies --graph knn [default: a tenth of the class, from 1 to 5]
    #[arg(long, value_name = "K")]
    neighbors: Option<NonZeroUsize>,
    /// The heat kernel [default: paper; gaussian for adaptive]
    #[arg(long, value_parser = one_of([("paper", Kernel::Paper), ("gaussian", Kernel::Gaussian)]))]
    kernel: Option<Kernel>,
    /// How many discriminant directions to keep [default: all]
    #[arg(long, value_name = "D")]
    components: Option<NonZeroUsize>,
    /// The ridge, as a share of the mean within-class variance [default: only if singular;
    /// auto for adaptive]
    #[arg(long, value_name = "G|auto", value_parser = shrinkage, allow_negative_numbers = true)]
    shrinkage: Option<Shrinkage>,
    /// Class priors; a list is in the classes' sorted order [default: equal; empirical for
    /// adaptive]
    #[arg(long, value_name = "equal|empirical|LIST", value_parser = priors)]
    #[arg(allow_hyphen_values = true)]
    priors: Option<Priors>,
    /// Keep only the K features with the largest F, or as many as held-out rows need
    #[arg(long, value_name = "K|auto")]
    select: Option<Select>,
    /// Give skewed features a transform like a logarithm; auto does if held-out rows gain
    /// [default: no; auto for adaptive-kernel]
    #[arg(long, value_parser = one_of(UNSKEW_CHOICES))]
    unskew: Option<Unskew>,
    /// Scale features to unit variance [default: yes, unless adaptive does clearly better
    /// without]
    #[arg(long, conflicts_with = "no_standardize")]
    standardize: bool,
    /// Do not scale features to unit variance
    #[arg(long)]
    no_standardize: bool,
    /// The column or variable of row weights; 0 removes a row
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,
    /// Build exact graphs also for classes of more than 2000 rows
    #[arg(long)]
    exact: bool,
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::every().map(Method::name))
        .try_map(|name| name.parse::<Method>())
}

/// Parses one of these words as the value beside it.
fn one_of<T, const N: usize>(choices: [(&'static str, T); N]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.map(|(word, _)| word)).try_map(move |given: String| {
        let choice = choices.into_iter().find(|(word, _)| *word == given);
        choice.map(|(_, value)| value).context("it is not one of the possible values")
    })
}

fn shrinkage(text: &str) -> Result<Shrinkage> {
    if text == "auto" {
        return Ok(Shrinkage::Auto);
    }
    let gamma = text.parse().ok().filter(|gamma| (0.0..f64::INFINITY).contains(gamma));
    gamma.map(Shrinkage::Fixed).context("give a number that is at least 0, or auto")
}

fn priors(text: &str) -> Result<Priors> {
    let prior = |(at, item): (usize, &str)| {
        let value: f64 = item
            .trim()
            .parse()
            .ok()
            .context("give equal, empirical, or one number for each class, such as 0.7,0.3")?;
        ensure!((0.0..f64::INFINITY).contains(&value), swlda::Error::BadPrior { class: at, value });
        Ok(value)
    };
    match text {
        "equal" => Ok(Priors::Equal),
        "empirical" => Ok(Priors::Empirical),
        _ => text.split(',').enumerate().map(prior).collect::<Result<_>>().map(Priors::Given),
    }
}

impl MethodFlags {
    /// The flags that were given, though none of these methods uses them.
    pub fn unused(&self, methods: &[Method]) -> Vec<&'static str> {
        let of_graphs = [
            ("--graph", self.graph.is_some()),
            ("--neighbors", self.neighbors.is_some()),
            ("--kernel", self.kernel.is_some()),
            ("--exact", self.exact),
        ];
        let has_graphs = methods.iter().any(|method| method.has_saliency());
        of_graphs
            .into_iter()
            .filter_map(|(flag, is_given)| (is_given && !has_graphs).then_some(flag))
            .collect()
    }

    pub fn settings(&self, method: Method) -> Result<Settings> {
        ensure!(
            self.graph != Some(GraphKind::Full) || self.neighbors.is_none(),
            BadUsage("--neighbors applies to --graph knn, not to the full graph".into())
        );
        let mut settings = Settings::new(method).exact(self.exact);
        if self.standardize || self.no_standardize {
            settings = settings.standardize(self.standardize);
        }
        settings.select = self.select;
        settings.unskew = self.unskew;
        if let Some(graph) = self.graph {
            settings.graph = graph;
        }
        settings.neighbors = self.neighbors.map(usize::from);
        settings.kernel = self.kernel;
        settings.components = self.components.map(usize::from);
        settings.shrinkage = self.shrinkage;
        settings.priors = self.priors.clone();
        Ok(settings)
    }
}
