//! The flags that say what to fit.

use crate::flags::usage::BadUsage;
use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::num::NonZeroUsize;
use swlda::{GraphKind, Kernel, Method, Priors, Select, Settings, Shrinkage};

#[derive(clap::Args)]
#[command(next_help_heading = "Fitting")]
pub struct MethodFlags {
    /// The class graphs [default: full]
    #[arg(long, value_parser = ["full", "knn"])]
    graph: Option<String>,
    /// k for k-NN graphs; implies --graph knn [default: a tenth of the class, from 1 to 5]
    #[arg(long, value_name = "K")]
    neighbors: Option<NonZeroUsize>,
    /// The heat kernel [default: paper; gaussian for adaptive]
    #[arg(long, value_parser = ["paper", "gaussian"])]
    kernel: Option<String>,
    /// How many discriminant directions to keep [default: all]
    #[arg(long, value_name = "D")]
    components: Option<NonZeroUsize>,
    /// The ridge, as a share of the mean within-class variance [default: only if singular; auto for adaptive]
    #[arg(long, value_name = "G|auto", value_parser = shrinkage, allow_negative_numbers = true)]
    shrinkage: Option<Shrinkage>,
    /// Class priors; a list is in the classes' sorted order [default: equal; empirical for adaptive]
    #[arg(long, value_name = "equal|empirical|LIST", value_parser = priors, allow_hyphen_values = true)]
    priors: Option<Priors>,
    /// Keep only the K features with the largest F, or as many as held-out rows need
    #[arg(long, value_name = "K|auto")]
    select: Option<Select>,
    /// Scale features to unit variance [default: yes, unless adaptive does clearly better without]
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

fn shrinkage(text: &str) -> Result<Shrinkage> {
    let fixed = text
        .parse()
        .ok()
        .filter(|gamma| (0.0..f64::INFINITY).contains(gamma))
        .map(Shrinkage::Fixed);
    fixed
        .or((text == "auto").then_some(Shrinkage::Auto))
        .context("give a number that is at least 0, or auto")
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
    pub fn settings(&self, method: Method) -> Result<Settings> {
        ensure!(
            self.graph.as_deref() != Some("full") || self.neighbors.is_none(),
            BadUsage("--neighbors applies to --graph knn, not to the full graph".into())
        );
        let mut settings = Settings::new(method).exact(self.exact);
        if self.standardize || self.no_standardize {
            settings = settings.standardize(self.standardize);
        }
        settings.select = self.select;
        if self.graph.as_deref() == Some("knn") || self.neighbors.is_some() {
            settings.graph = GraphKind::Knn;
        }
        settings.neighbors = self.neighbors.map(usize::from);
        settings.kernel = self
            .kernel
            .as_ref()
            .map(|kernel| if kernel == "paper" { Kernel::Paper } else { Kernel::Gaussian });
        settings.components = self.components.map(usize::from);
        settings.shrinkage = self.shrinkage;
        settings.priors = self.priors.clone();
        Ok(settings)
    }
}
