//! Words the library's cautions, with remedies in terms of Python's arguments.

use swlda::{Caution, Model};

pub fn worded(cautions: impl IntoIterator<Item = Caution>) -> Vec<String> {
    cautions.into_iter().map(|caution| format!("{caution}{}", remedy(&caution))).collect()
}

/// Features without names are called x0, x1 and so on, as in scikit-learn.
pub fn about_model(model: &Model) -> Vec<String> {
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
        _ => "",
    }
}
