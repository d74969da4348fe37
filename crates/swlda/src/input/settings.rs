//! What to fit, and the defaults that depend on the method.

use crate::input::method::Method;
use serde::{Deserialize, Serialize};
use swlda_core::saliency::{GraphKind, GraphSettings, Kernel};
use swlda_core::{Ablation, Shrinkage};

/// How likely each class is before a row is seen. Priors affect prediction. The adaptive
/// methods are also tuned for them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Priors {
    /// The same for every class.
    Equal,
    /// The class frequencies in training.
    Empirical,
    /// One for each of [`Data::class_names`](crate::Data::class_names). They are divided by their
    /// sum.
    Given(Vec<f64>),
}

/// How many features a model keeps: those with the largest F.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Select {
    /// This many, or all that vary if they are fewer.
    Count(usize),
    /// Those that pass a false discovery rate of 5%, or fewer if held-out rows do as well.
    Auto,
}

impl std::str::FromStr for Select {
    type Err = swlda_core::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(count @ 1..) => Ok(Self::Count(count)),
            _ if text == "auto" => Ok(Self::Auto),
            _ => Err(swlda_core::Error::Invalid(format!(
                "the features to select must be a number from 1, or auto, not {text:?}"
            ))),
        }
    }
}

/// Whether skewed features, such as counts, get a transform that is like a logarithm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unskew {
    /// They do if held-out rows are then predicted better.
    Auto,
    /// They do.
    Yes,
    /// They stay as they are.
    No,
}

/// What to fit. Set fields directly or with the methods of the same names; `None` leaves the
/// choice to the method.
///
/// ```
/// use swlda::{GraphKind, Method, Settings, Shrinkage};
///
/// let settings = Settings::new(Method::Swlda41).graph(GraphKind::Knn).shrinkage(Shrinkage::Auto);
/// assert!(settings.standardize);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// [`Method::Adaptive`] by default.
    pub method: Method,
    /// The class graphs. They are full by default, unless `neighbors` is set.
    pub graph: GraphKind,
    /// The k of k-NN graphs. Setting it chooses those graphs, whatever `graph` says. By default it
    /// is a tenth of the class, from 1 to 5.
    pub neighbors: Option<usize>,
    /// The heat kernel of the graphs. By default it is the paper's, and for `adaptive` the
    /// Gaussian.
    pub kernel: Option<Kernel>,
    /// How many components to keep, for projecting and for classifying; by default all.
    pub components: Option<usize>,
    /// How the ridge is chosen. By default it is [`Shrinkage::Rule`], and for `adaptive`
    /// [`Shrinkage::Auto`].
    pub shrinkage: Option<Shrinkage>,
    /// The class priors. By default they are equal, and for `adaptive` empirical.
    pub priors: Option<Priors>,
    /// Whether features are scaled to unit variance; true by default.
    pub standardize: bool,
    /// Whether the adaptive methods may leave the features unscaled where held-out rows do clearly
    /// better so. True until [`standardize`](Self::standardize()) is called.
    #[serde(default)]
    pub choose_scaling: bool,
    /// Keeps only some features; by default all.
    #[serde(default)]
    pub select: Option<Select>,
    /// Whether skewed features are transformed. By default they are not, and for `adaptive-kernel`
    /// it is [`Unskew::Auto`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unskew: Option<Unskew>,
    /// Whether NaN means "missing" and takes the feature's training mean; false by default.
    pub fill_missing: bool,
    /// Whether classes above [`EXACT_LIMIT`](crate::EXACT_LIMIT) rows get exact graphs too.
    pub exact: bool,
    /// The most bytes that one exact graph may take; 8 GiB by default.
    pub memory_limit: u64,
    /// A part of the method to leave out, to measure what it does.
    pub ablation: Option<Ablation>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(Method::default())
    }
}

impl Settings {
    /// The defaults for `method`.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            graph: GraphKind::Full,
            neighbors: None,
            kernel: None,
            components: None,
            shrinkage: None,
            priors: None,
            standardize: true,
            choose_scaling: true,
            select: None,
            unskew: None,
            fill_missing: false,
            exact: false,
            memory_limit: GraphSettings::default().memory_limit,
            ablation: None,
        }
    }

    /// Sets the kind of class graph.
    pub fn graph(self, graph: GraphKind) -> Self {
        Self { graph, ..self }
    }

    /// Chooses k-NN graphs with this k.
    pub fn neighbors(self, neighbors: usize) -> Self {
        Self { neighbors: Some(neighbors), ..self }
    }

    /// Sets the kernel.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    /// Sets the number of components.
    pub fn components(self, components: usize) -> Self {
        Self { components: Some(components), ..self }
    }

    /// Sets how the ridge is chosen.
    pub fn shrinkage(self, shrinkage: Shrinkage) -> Self {
        Self { shrinkage: Some(shrinkage), ..self }
    }

    /// Sets the class priors.
    pub fn priors(self, priors: Priors) -> Self {
        Self { priors: Some(priors), ..self }
    }

    /// Sets whether features are scaled.
    pub fn standardize(self, standardize: bool) -> Self {
        Self { standardize, choose_scaling: false, ..self }
    }

    /// Sets how many features are kept.
    pub fn select(self, select: Select) -> Self {
        Self { select: Some(select), ..self }
    }

    /// Sets whether skewed features are transformed.
    pub fn unskew(self, unskew: Unskew) -> Self {
        Self { unskew: Some(unskew), ..self }
    }

    /// Sets whether missing values are filled.
    pub fn fill_missing(self, fill_missing: bool) -> Self {
        Self { fill_missing, ..self }
    }

    /// Sets whether large classes get exact graphs.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Leaves a part of the method out.
    pub fn ablation(self, ablation: Ablation) -> Self {
        Self { ablation: Some(ablation), ..self }
    }

    pub(crate) fn graph_settings(&self) -> GraphSettings {
        let kernel = self.kernel.unwrap_or(self.by_method(Kernel::Gaussian, Kernel::Paper));
        let kind = if self.neighbors.is_some() { GraphKind::Knn } else { self.graph };
        let mut graph = GraphSettings::default().kind(kind).kernel(kernel).exact(self.exact);
        graph.neighbors = self.neighbors;
        graph.memory_limit = self.memory_limit;
        graph
    }

    pub(crate) fn shrinkage_or_default(&self) -> Shrinkage {
        self.shrinkage.unwrap_or(self.by_method(Shrinkage::Auto, Shrinkage::Rule))
    }

    pub(crate) fn priors_or_default(&self) -> Priors {
        self.priors.clone().unwrap_or(self.by_method(Priors::Empirical, Priors::Equal))
    }

    pub(crate) fn unskew_or_default(&self) -> Unskew {
        let usual = if self.method == Method::AdaptiveKernel { Unskew::Auto } else { Unskew::No };
        self.unskew.unwrap_or(usual)
    }

    /// The priors that a model is tuned for, of these of the data's `classes`. They are
    /// `None` if they are the frequencies, or are faulty, which the making of the model reports.
    pub(crate) fn tuning_priors(&self, classes: &[usize]) -> Option<Vec<f64>> {
        let priors: Vec<f64> = match self.priors_or_default() {
            Priors::Empirical => return None,
            Priors::Equal => vec![1.0; classes.len()],
            Priors::Given(all) => {
                classes.iter().map(|&class| all.get(class).copied()).collect::<Option<_>>()?
            }
        };
        let total: f64 = priors.iter().sum();
        (total.is_normal() && priors.iter().all(|&prior| prior >= 0.0)).then_some(priors)
    }

    /// The same settings with the method's defaults written out, as a model records them.
    pub(crate) fn resolved(&self) -> Self {
        let graph = self.graph_settings();
        Self {
            graph: graph.kind,
            kernel: Some(graph.kernel),
            shrinkage: Some(self.shrinkage_or_default()),
            priors: Some(self.priors_or_default()),
            choose_scaling: self.choose_scaling && self.standardize && self.method.is_adaptive(),
            ..self.clone()
        }
    }

    fn by_method<T>(&self, adaptive: T, others: T) -> T {
        if self.method.is_adaptive() { adaptive } else { others }
    }
}
