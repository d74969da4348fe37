//! The decisions that depend on the size of a table and can change a result.
//!
//! A small table gets the exact computation throughout. `docs/large-tables.md` shows the same
//! rules as a table; keep the two in step. Choices that only save time or memory, such as the
//! sizes of blocks, stay with the code that they serve.

use serde::{Deserialize, Serialize};
use swlda_numeric::dense::LARGE_SIDE;

/// The size of a training set.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Shape {
    /// The number of rows.
    pub rows: usize,
    /// The number of features that vary.
    pub features: usize,
    /// The number of coordinates that the scatters have: about the lesser of rows and features.
    pub dimension: usize,
    /// The number of classes.
    pub classes: usize,
    /// The number of rows in the largest class.
    pub largest_class: usize,
    /// Whether the rows were given groups.
    pub has_groups: bool,
}

/// Which shortcuts a table of some [`Shape`] gets. A field that ends in `_rows` is the most rows
/// that one step looks at; a larger table is sampled for it.
#[derive(Debug, Clone)]
pub struct Plan {
    /// The shape that the plan was made for.
    pub shape: Shape,
    /// The copies of a row are held out with it, unless the table has more different rows than
    /// this. Among so many, a copy has too little pull on a linear model to be worth looking for.
    pub distinct_rows: usize,
    /// The rows on which the ridge, the scaling and the round are chosen.
    pub tuning_rows: usize,
    /// The rows on which a faint signal is sought, and scores known for every row are calibrated.
    pub calibration_rows: usize,
    /// The rows on which the flip rates are estimated again, if many labels may be flipped.
    pub settling_rows: usize,
    /// The rows on which typicality is calibrated.
    pub typicality_rows: usize,
    /// Those rows are drawn from this many of the first. In a table's sample, the rest are extra
    /// rows of its rare classes.
    pub uniform_rows: usize,
    /// The rows from which each feature's span is estimated, to find wild values.
    pub span_rows: usize,
    /// The rows of each class from which its usual distance is estimated, to find outliers.
    pub median_rows: usize,
    /// The rows from which rare features are told from common ones.
    pub summary_rows: usize,
    /// Held-out lengths are sketched if there are at least this many units, and never if `None`.
    pub units_for_a_sketch: Option<usize>,
    /// Whether a row that plainly fits its class is spared the comparison with every other class.
    pub screens_classes: bool,
    /// Whether `adaptive` smooths the rows' weights on the class graphs. In a large class, a row's
    /// neighbours add nothing to its own evidence, and cost more than the fit.
    pub uses_class_graphs: bool,
    /// The most fits that `adaptive` makes, the first of which has equal weights.
    pub most_rounds: usize,
    /// Whether the last round judges the rows again. That costs as much as the fit itself.
    pub judges_last_round: bool,
    /// The decisions of `adaptive-kernel`.
    pub kernel: KernelPlan,
    /// The decisions of the audit.
    pub audit: AuditPlan,
}

/// The part of a [`Plan`] that only `adaptive-kernel` uses.
#[derive(Debug, Clone)]
pub struct KernelPlan {
    /// Replaces [`Plan::tuning_rows`]. The straight and the curved model are compared on these.
    pub tuning_rows: usize,
    /// The landmarks of the model.
    pub landmarks: usize,
    /// The rows on which the kernel's width is chosen.
    pub width_rows: usize,
    /// The landmarks with which the width is chosen.
    pub width_landmarks: usize,
}

/// The part of a [`Plan`] that only the audit uses.
#[derive(Debug, Clone)]
pub struct AuditPlan {
    /// Whether the views include regressions and a forest. They blur very many classes, and would
    /// need rows of each, with a score for each.
    pub uses_regressions: bool,
    /// The rows that the regressions learn from, and on which the views are weighed.
    pub anchor_rows: usize,
    /// Whether the votes of neighbours and of the forest must prove their worth on the anchors,
    /// before all the other rows get them.
    pub tests_votes: bool,
    /// The rows on which each regression's ridge is chosen.
    pub ridge_rows: usize,
    /// The rows on which the discriminant is weighed against the views.
    pub weighing_rows: usize,
    /// The most features that the forest looks at. With all the words of a text, it would learn the
    /// mistakes that the labels make.
    pub forest_features: usize,
    /// The landmarks of each heat kernel.
    pub landmarks: usize,
    /// Whether neighbours are found by angle. With many features, lengths say little.
    pub neighbors_by_angle: bool,
    /// If this is set, neighbours are sought along so many principal axes.
    pub neighbor_axes: Option<usize>,
    /// Whether the search for neighbours may miss some.
    pub approximates_neighbors: bool,
}

impl Plan {
    /// The plan for a table of this shape.
    pub fn new(shape: Shape) -> Self {
        let Shape { rows, features, dimension, classes, has_groups, .. } = shape;
        let screens_classes = classes >= 500.max(4 * dimension) && rows * classes >= 1 << 25;
        let has_costly_rounds = screens_classes || dimension > LARGE_SIDE;
        let plan = Self {
            shape,
            distinct_rows: if has_groups { usize::MAX } else { 2000 + 100 * dimension },
            tuning_rows: rows,
            calibration_rows: 20_000.min((1 << 24) / classes),
            settling_rows: 4096.min((1 << 17) / classes),
            // This many rows place the 5% point of typicality to within 0.7%.
            typicality_rows: 1024,
            uniform_rows: rows,
            span_rows: 256,
            median_rows: 512,
            summary_rows: ((1 << 22) / features.max(1)).clamp(100, 4096),
            // With ten rows for each coordinate, a row's length hardly affects its nearest class.
            units_for_a_sketch: (dimension >= 192).then_some(10 * dimension),
            screens_classes,
            uses_class_graphs: true,
            most_rounds: if has_costly_rounds { 2 } else { 3 },
            judges_last_round: true,
            kernel: KernelPlan::new(shape),
            audit: AuditPlan::new(shape),
        };
        plan.tuned_on(usual_tuning_rows(shape))
    }

    /// The plan for a table that is read in passes, and of which only a sample is at hand.
    pub(crate) fn for_passes(shape: Shape, uniform_rows: usize) -> Self {
        Self { uniform_rows, distinct_rows: 0, judges_last_round: false, ..Self::new(shape) }
    }

    /// The same plan with this many tuning rows, and with all that follows from their number.
    pub fn tuned_on(&self, tuning_rows: usize) -> Self {
        let is_small = self.shape.rows <= tuning_rows;
        Self {
            tuning_rows,
            uses_class_graphs: is_small && self.shape.largest_class <= 100,
            judges_last_round: is_small,
            ..self.clone()
        }
    }
}

/// Only a few numbers are tuned, so a sixteenth of the rows is ample. Fewer are taken where each
/// costs much, and fewer still with very many classes, since each row then says more.
fn usual_tuning_rows(Shape { rows, dimension, classes, .. }: Shape) -> usize {
    const VALUES: usize = 1 << 19;
    let affordable = VALUES / dimension.max(classes);
    let usual = affordable.min(rows / 16).clamp(1024, 4096);
    usual.min((VALUES / classes).max(384))
}

impl KernelPlan {
    fn new(shape: Shape) -> Self {
        Self {
            tuning_rows: 2048,
            // The table of 32-bit features stays within 320 MB up to 400,000 rows.
            landmarks: (80_000_000 / shape.rows).clamp(200, 1000),
            width_rows: 2500,
            width_landmarks: 600,
        }
    }
}

impl AuditPlan {
    fn new(Shape { rows, features, dimension, classes, .. }: Shape) -> Self {
        const VALUES: usize = 1 << 23;
        const AXES: usize = 64;
        let uses_regressions = classes <= 256 || rows * classes <= 2 * VALUES;
        let anchor_rows = (VALUES / dimension.max(1)).clamp(4000, 12_000);
        Self {
            uses_regressions,
            anchor_rows: if uses_regressions {
                anchor_rows
            } else {
                anchor_rows.min(VALUES / 2 / classes)
            },
            tests_votes: uses_regressions && rows > 50_000,
            ridge_rows: 1000,
            weighing_rows: 5000.min(VALUES / 2 / classes),
            forest_features: 300,
            landmarks: (rows / 4).clamp(250, 500),
            neighbors_by_angle: features > 50,
            neighbor_axes: (rows * dimension > VALUES && dimension > AXES).then_some(AXES),
            approximates_neighbors: rows > 8000,
        }
    }
}
