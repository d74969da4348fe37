//! What a user should know about a result, as values that each front end words.

use crate::fitting::subset::Subset;
use crate::input::data::Data;
use crate::input::label_copies::label_copies;
use crate::input::method::Method;
use crate::input::settings::Settings;
use crate::input::stretches::stretches;
use crate::model::fitted::Model;
use crate::wording::{counted, quoted, some_of};
use swlda_audit::Audit;
use swlda_core::Monitor;
use swlda_core::internal::Gain;
use swlda_core::saliency::graph::EXACT_LIMIT;
use swlda_stats::neighbor_correlation;

/// What to say of a fit or an audit that found no signal.
pub const NO_SIGNAL: &str =
    "held-out rows give no clear evidence that the features separate the classes";

const NEIGHBORS_ALIKE: &str = "neighbouring rows are alike beyond what their class explains, as \
                               in a recording, which can flatter an accuracy and hide wrong labels";

const CLASSES_FOLLOW_ORDER: &str = "neighbouring rows are alike and a class has only one run of \
                                    rows, so even stretches cannot tell that class from drift";

/// Something that a user should know about a fit or an analysis, though it is not an error.
///
/// It prints as a sentence that states the fact. A front end adds the remedy in its own terms.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Caution {
    /// No feature varies, so the model gives every row the priors.
    NoVaryingFeature,
    /// An adaptive fit found no clear evidence that the features separate the classes.
    NoSignal,
    /// An audit found no such evidence.
    NoSignalToAudit,
    /// An adaptive fit chose to leave the features unscaled.
    LeftUnscaled,
    /// These features were constant in training. Their places in the data count from 0.
    ConstantFeatures { places: Vec<usize>, names: Vec<String> },
    /// These categories had only one level besides missing values, so they give no feature.
    SingleLevelCategories { names: Vec<String> },
    /// The means of the classes span fewer dimensions than their number allows.
    LowRank { rank: usize, classes: usize },
    /// These classes have only one row each.
    SingleRowClasses { names: Vec<String> },
    /// This many classes were so large that their graphs were approximated.
    ApproximateGraphs { classes: usize },
    /// These classes of a test set have no training rows.
    UnseenTestClasses { names: Vec<String> },
    /// These classes, each given with its number of rows, have fewer rows than there are folds.
    SmallClasses { folds: usize, classes: Vec<(String, usize)> },
    /// This many rows have a copy, exact or near, on the other side of a split.
    StraddlingCopies { rows: usize },
    /// The classical tests were run on rows that come in groups.
    TestsIgnoreGroups,
    /// The classical tests were run on rows whose missing values were filled.
    TestsCountFills,
    /// These features have one value in each class, and another in every other class.
    FeaturesRepeatLabel { names: Vec<String> },
    /// Neighbouring rows are alike beyond what their classes explain, and have no groups.
    NeighborsAlike,
    /// Neighbouring rows are alike, and stretches cannot help, as some class has only one run.
    ClassesFollowOrder,
    /// With unequal priors, this method found under a fifth of the rows of these small classes.
    RarelyPredicted { method: Method, names: Vec<String> },
    /// Held-out rows are predicted clearly better once the skewed features are transformed.
    UnskewingGains,
    /// A fit transformed this many skewed features.
    Unskewed { features: usize },
}

impl Caution {
    /// The cautions about a fitted model.
    pub fn of_model(model: &Model) -> Vec<Self> {
        let constant = model.dropped_features();
        if constant.len() == model.feature_count() {
            return vec![Self::NoVaryingFeature];
        }
        let training = model.training();
        let mut cautions = Vec::new();
        if training.adaptation.as_ref().is_some_and(|found| !found.separates) {
            cautions.push(Self::NoSignal);
        }
        if model.settings().choose_scaling && !model.settings().standardize {
            cautions.push(Self::LeftUnscaled);
        }
        if let Some(unskewing) = model.unskewing() {
            cautions.push(Self::Unskewed { features: unskewing.features().len() });
        }
        if !constant.is_empty() {
            cautions.push(Self::ConstantFeatures {
                places: constant.iter().map(|&feature| model.offered_place(feature)).collect(),
                names: constant.iter().map(|&feature| model.feature_name(feature)).collect(),
            });
        }
        let single = model.categories().iter().filter(|category| category.indicator_count() == 0);
        let names: Vec<String> = single.map(|category| category.column.clone()).collect();
        if !names.is_empty() {
            cautions.push(Self::SingleLevelCategories { names });
        }
        let rank = model.discriminant().rank();
        let classes = model.class_names().len();
        if rank + 1 < classes {
            cautions.push(Self::LowRank { rank, classes });
        }
        let names: Vec<String> = std::iter::zip(model.class_names(), &training.class_rows)
            .filter(|&(_, &rows)| rows == 1)
            .map(|(name, _)| name.clone())
            .collect();
        if !names.is_empty() {
            cautions.push(Self::SingleRowClasses { names });
        }
        if training.approximated_classes > 0 {
            cautions.push(Self::ApproximateGraphs { classes: training.approximated_classes });
        }
        cautions
    }

    /// The cautions about an audit.
    pub fn of_audit(audit: &Audit) -> Vec<Self> {
        if audit.separates { Vec::new() } else { vec![Self::NoSignalToAudit] }
    }

    /// The cautions about labels that are to be checked.
    pub fn of_labels(data: &Data) -> Vec<Self> {
        let names: Vec<String> =
            label_copies(data).into_iter().map(|feature| data.feature_name(feature)).collect();
        let repeats = (!names.is_empty()).then_some(Self::FeaturesRepeatLabel { names });
        repeats.into_iter().chain(Self::of_order(data)).collect()
    }

    /// The caution about rows that seem to be in time order, unless their groups allow for it.
    pub fn of_order(data: &Data) -> Option<Self> {
        let classes = data.classes();
        let has_lone_run = || {
            let mut runs = vec![0; data.class_names().len()];
            classes.chunk_by(|a, b| a == b).for_each(|run| runs[run[0]] += 1);
            runs.contains(&1)
        };
        let caution = match data.groups() {
            None => Self::NeighborsAlike,
            Some(groups) if groups == stretches(classes) && has_lone_run() => {
                Self::ClassesFollowOrder
            }
            Some(_) => return None,
        };
        let rows: Vec<usize> = data.counted_rows().collect();
        neighbor_correlation(data.rows(), classes, &rows).map(|_| caution)
    }

    /// The caution that `adaptive` would gain by unskewing, if `settings` are silent on that. It
    /// takes two quick fits to a sample of the rows, unless no feature is skewed.
    pub fn of_skew(data: &Data, settings: &Settings, monitor: Monitor) -> Option<Self> {
        if settings.method != Method::Adaptive
            || settings.unskew.is_some()
            || data.texts().is_some()
        {
            return None;
        }
        let subset = Subset::new(data, |_| true);
        let table = subset.table(settings.fill_missing);
        subset
            .unskewing_with(Gain::Clear, &table, settings, monitor)
            .ok()?
            .map(|_| Self::UnskewingGains)
    }

    /// The cautions about the classical [`statistics`](crate::statistics) of this data.
    pub fn of_statistics(data: &Data) -> Vec<Self> {
        let mut cautions = Vec::from_iter(Self::of_order(data));
        if data.groups().is_some() {
            cautions.push(Self::TestsIgnoreGroups);
        }
        let mut spare = Vec::new();
        let has_gap = |row| data.rows().row(row, &mut spare).iter().any(|value| value.is_nan());
        if data.counted_rows().any(has_gap) {
            cautions.push(Self::TestsCountFills);
        }
        cautions
    }

    /// Whether it casts doubt on the result. The others only report how the result came about.
    pub fn is_warning(&self) -> bool {
        match self {
            Self::LeftUnscaled
            | Self::UnskewingGains
            | Self::Unskewed { .. }
            | Self::ConstantFeatures { .. }
            | Self::LowRank { .. }
            | Self::ApproximateGraphs { .. } => false,
            Self::NoVaryingFeature
            | Self::NoSignal
            | Self::NoSignalToAudit
            | Self::SingleLevelCategories { .. }
            | Self::SingleRowClasses { .. }
            | Self::UnseenTestClasses { .. }
            | Self::SmallClasses { .. }
            | Self::StraddlingCopies { .. }
            | Self::TestsIgnoreGroups
            | Self::NeighborsAlike
            | Self::ClassesFollowOrder
            | Self::RarelyPredicted { .. }
            | Self::FeaturesRepeatLabel { .. }
            | Self::TestsCountFills => true,
        }
    }

    fn sentence(&self) -> String {
        match self {
            Self::NoVaryingFeature => {
                "no feature varies between the rows, so every row gets the priors".into()
            }
            Self::NoSignal => {
                format!(
                    "{NO_SIGNAL}, so no label is doubted and probabilities stay near the priors"
                )
            }
            Self::NoSignalToAudit => format!("{NO_SIGNAL}, so no label is doubted"),
            Self::LeftUnscaled => {
                "the features were left unscaled, which did better on held-out rows".into()
            }
            Self::ConstantFeatures { names, .. } => {
                format!("dropped as constant: {}", some_of(names.iter().cloned()))
            }
            Self::SingleLevelCategories { names } => format!(
                "categories with only one level, once marks such as NA and - count as missing, are \
                 not used: {}",
                some_of(names.iter().map(quoted))
            ),
            Self::LowRank { rank, classes } => format!(
                "the class means have rank {rank}, so there are fewer components than the usual {}",
                classes.saturating_sub(1)
            ),
            Self::SingleRowClasses { names } => {
                format!("classes with only one row: {}", some_of(names.iter().map(quoted)))
            }
            Self::ApproximateGraphs { classes } => format!(
                "approximate graphs were used for {} of more than {EXACT_LIMIT} rows",
                counted(*classes, "class")
            ),
            Self::UnseenTestClasses { names } => format!(
                "test classes that training lacks count as errors: {}",
                some_of(names.iter().map(quoted))
            ),
            Self::SmallClasses { folds, classes } => {
                let sized = classes
                    .iter()
                    .map(|(name, rows)| format!("{name:?} ({})", counted(*rows, "row")));
                format!(
                    "classes with fewer rows than the {folds} folds are absent from some: {}",
                    some_of(sized)
                )
            }
            Self::StraddlingCopies { rows } => format!(
                "{rows} rows are exact copies (duplicates) or near copies that straddle folds, \
                 which flatters the accuracy"
            ),
            Self::TestsIgnoreGroups => {
                "these tests take the rows as independent, so with groups their p-values are too \
                 small"
                    .into()
            }
            Self::FeaturesRepeatLabel { names } => format!(
                "features that only repeat the label hide every wrong one: {}",
                some_of(names.iter().map(quoted))
            ),
            Self::NeighborsAlike => NEIGHBORS_ALIKE.into(),
            Self::ClassesFollowOrder => CLASSES_FOLLOW_ORDER.into(),
            Self::RarelyPredicted { method, names } => format!(
                "the accuracy of {method} hides classes that are never or seldom predicted \
                 rightly: {}",
                some_of(names.iter().map(quoted))
            ),
            Self::UnskewingGains => {
                "some features are skewed, and held-out rows do clearly better with a logarithm"
                    .into()
            }
            Self::Unskewed { features } => {
                format!(
                    "unskewed {} by a transform like a logarithm",
                    counted(*features, "feature")
                )
            }
            Self::TestsCountFills => {
                "filled values count as observed, which distorts these tests".into()
            }
        }
    }
}

impl std::fmt::Display for Caution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.sentence())
    }
}
