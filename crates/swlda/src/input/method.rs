//! The methods, and their names.

use serde::{Deserialize, Serialize};
use swlda_core::{BetweenKind, Error, WithinKind};

/// A way to fit a model. In `SwldaIJ`, I picks the paper's between-class scatter and J its
/// within-class scatter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Method {
    /// Fisher's LDA.
    Lda,
    /// The pairwise weighting of Loog, Duin and Haeb-Umbach.
    Loog,
    /// The relevance weighting of Tang and others.
    Tang,
    /// The weighting of Jarchi and Boostani.
    Jarchi,
    /// S_b⁽¹⁾ with S_w⁽¹⁾.
    Swlda11,
    /// S_b⁽²⁾ with S_w⁽¹⁾.
    Swlda21,
    /// S_b⁽³⁾ with S_w⁽¹⁾.
    Swlda31,
    /// S_b⁽⁴⁾ with S_w⁽¹⁾.
    Swlda41,
    /// S_b⁽¹⁾ with S_w⁽²⁾.
    Swlda12,
    /// S_b⁽²⁾ with S_w⁽²⁾.
    Swlda22,
    /// S_b⁽³⁾ with S_w⁽²⁾.
    Swlda32,
    /// S_b⁽⁴⁾ with S_w⁽²⁾.
    Swlda42,
    /// This project's extension: saliency from held-out evidence, which resists bad rows.
    #[default]
    Adaptive,
    /// `adaptive` on heat-kernel features, for curved boundaries. Its models hold training rows.
    AdaptiveKernel,
}

/// The kinds of method. Each method names its own, so that a new one cannot be overlooked.
pub(crate) enum Family {
    Baseline(Baseline),
    Published(BetweenKind, WithinKind),
    Adaptive,
    AdaptiveKernel,
}

/// The methods that the paper compares itself with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Baseline {
    Lda,
    Loog,
    Tang,
    Jarchi,
}

impl Method {
    /// Every linear method: the baselines, the published variants in the paper's order, and
    /// `adaptive`.
    pub const ALL: &[Self] = &[
        Self::Lda,
        Self::Loog,
        Self::Tang,
        Self::Jarchi,
        Self::Swlda11,
        Self::Swlda21,
        Self::Swlda31,
        Self::Swlda41,
        Self::Swlda12,
        Self::Swlda22,
        Self::Swlda32,
        Self::Swlda42,
        Self::Adaptive,
    ];

    /// The name used on the command line and in model files, such as `swlda-41`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lda => "lda",
            Self::Loog => "loog",
            Self::Tang => "tang",
            Self::Jarchi => "jarchi",
            Self::Swlda11 => "swlda-11",
            Self::Swlda21 => "swlda-21",
            Self::Swlda31 => "swlda-31",
            Self::Swlda41 => "swlda-41",
            Self::Swlda12 => "swlda-12",
            Self::Swlda22 => "swlda-22",
            Self::Swlda32 => "swlda-32",
            Self::Swlda42 => "swlda-42",
            Self::Adaptive => "adaptive",
            Self::AdaptiveKernel => "adaptive-kernel",
        }
    }

    /// Whether the method builds class graphs and scores its rows.
    pub fn has_saliency(self) -> bool {
        match self.family() {
            Family::Baseline(_) => false,
            Family::Published(..) | Family::Adaptive | Family::AdaptiveKernel => true,
        }
    }

    /// Whether the method tunes itself on held-out rows.
    pub fn is_adaptive(self) -> bool {
        match self.family() {
            Family::Baseline(_) | Family::Published(..) => false,
            Family::Adaptive | Family::AdaptiveKernel => true,
        }
    }

    /// [`ALL`](Self::ALL), and then the methods that are not linear.
    pub fn every() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().chain([Self::AdaptiveKernel])
    }

    pub(crate) fn family(self) -> Family {
        use BetweenKind::{CenterPairs, Centers, Means, RowsToCenters};
        use WithinKind::{Saliency, SaliencyAndRelevance};
        match self {
            Self::Swlda11 => Family::Published(Means, Saliency),
            Self::Swlda21 => Family::Published(Centers, Saliency),
            Self::Swlda31 => Family::Published(CenterPairs, Saliency),
            Self::Swlda41 => Family::Published(RowsToCenters, Saliency),
            Self::Swlda12 => Family::Published(Means, SaliencyAndRelevance),
            Self::Swlda22 => Family::Published(Centers, SaliencyAndRelevance),
            Self::Swlda32 => Family::Published(CenterPairs, SaliencyAndRelevance),
            Self::Swlda42 => Family::Published(RowsToCenters, SaliencyAndRelevance),
            Self::Lda => Family::Baseline(Baseline::Lda),
            Self::Loog => Family::Baseline(Baseline::Loog),
            Self::Tang => Family::Baseline(Baseline::Tang),
            Self::Jarchi => Family::Baseline(Baseline::Jarchi),
            Self::Adaptive => Family::Adaptive,
            Self::AdaptiveKernel => Family::AdaptiveKernel,
        }
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::every().find(|method| method.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::every().map(Self::name).collect();
            Error::Invalid(format!(
                "there is no method {name:?}; the methods are {}",
                names.join(", ")
            ))
        })
    }
}

impl TryFrom<String> for Method {
    type Error = Error;

    fn try_from(name: String) -> Result<Self, Error> {
        name.parse()
    }
}

impl From<Method> for String {
    fn from(method: Method) -> Self {
        method.name().into()
    }
}
