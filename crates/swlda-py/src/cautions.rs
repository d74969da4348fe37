//! Words the library's cautions, with remedies in terms of Python's arguments.

use swlda::{Caution, Model};

/// A message, and whether it is a warning and not only a note.
pub type Worded = (String, bool);

pub fn worded(cautions: impl IntoIterator<Item = Caution>) -> Vec<Worded> {
    let word = |caution: Caution| {
        // Approximate graphs have always been a warning in Python, and programs may expect that.
        let is_warning =
            caution.is_warning() || matches!(caution, Caution::ApproximateGraphs { .. });
        (format!("{caution}{}", remedy(&caution)), is_warning)
    };
    cautions.into_iter().map(word).collect()
}

/// Features without names are called x0, x1 and so on, as in scikit-learn.
pub fn about_model(model: &Model) -> Vec<Worded> {
    let mut cautions = Caution::of_model(model);
    for caution in &mut cautions {
        if let Caution::ConstantFeatures { places, names } = caution
            && model.offered_names().is_none()
        {
            *names = places.iter().map(|place| format!("x{place}")).collect();
        }
    }
    worded(cautions)
}

fn remedy(caution: &Caution) -> &'static str {
    match caution {
        Caution::LeftUnscaled => "; standardize=True scales them",
        Caution::ApproximateGraphs { .. } => "; exact=True turns this off",
        Caution::StraddlingCopies { .. } => {
            "; remove the copies, or keep them together with groups="
        }
        Caution::TestsIgnoreGroups => "; use swlda.evaluate with groups= and permutations=999",
        Caution::TestsCountFills => "; missing=\"drop\" does not",
        Caution::NeighborsAlike => {
            "; hold out whole runs with groups=, or unbroken stretches with contiguous=True"
        }
        Caution::RarelyPredicted { .. } => "; priors=\"equal\" gives each class the same say",
        Caution::UnskewingGains => "; unskew=\"auto\" takes one where it helps",
        Caution::Unskewed { .. } => "; unskew=False turns this off",
        _ => "",
    }
}
