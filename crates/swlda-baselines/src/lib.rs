//! Classical LDA and three weighted variants. Each only builds scatters for [`swlda_core::solve`].
//!
//! Below, u_i is the weight of row i in the within-class scatter, π_c is the frequency of class c,
//! δ is the difference of two class means and L is its length.
//!
//! ```
//! use swlda_core::{Monitor, Prepared, Shrinkage, Space, TrainingSet, faer::mat, solve};
//!
//! let rows = mat![[0.0], [1.0], [5.0], [6.0]];
//! let set = TrainingSet::new(rows.as_ref(), None, vec![0, 0, 1, 1])?;
//! let prepared = Prepared::new(set, true, Space::Auto, Monitor::default())?;
//! let model = solve(&prepared, &swlda_baselines::tang(&prepared)?, Shrinkage::Rule)?;
//! assert_eq!(model.predict(rows.as_ref())?, [0, 0, 1, 1]);
//! # Ok::<(), swlda_core::Error>(())
//! ```
//!
//! Each function fails if all class means coincide or the monitor cancels.

use faer::Mat;
use swlda_core::{Between, Discriminant, Error, Prepared, Scatters, Shrinkage, Within, solve};

/// Class means that coincide are taken to be this far apart, as a share of the largest distance
/// between two means, so that nothing is divided by zero.
const CLOSEST_MEANS: f64 = 1e-6;

/// Fisher's LDA, equations 1 to 3 of the SwLDA paper: u_i = 1, and S_b = Σ N_c (μ_c − μ)(μ_c − μ)ᵀ.
pub fn lda(prepared: &Prepared) -> Result<Scatters, Error> {
    Scatters::plain(prepared)
}

/// Loog, Duin and Haeb-Umbach (2001): u_i = 1/N, and each pair of classes weighs
/// π_c π_j·erf(Δ/2√2)/2Δ², Δ being their Mahalanobis distance under `lda` with this `shrinkage`.
pub fn loog(prepared: &Prepared, shrinkage: Shrinkage) -> Result<Scatters, Error> {
    let squared =
        squared_centroid_distances(&solve(prepared, &lda(prepared)?, shrinkage)?, |_| 1.0)?;
    let closest = CLOSEST_MEANS * squared.norm_max().sqrt();
    let between = pairwise_between(prepared, |first, second| {
        let distance = squared[(second, first)].sqrt().max(closest);
        libm::erf(distance / (2.0 * std::f64::consts::SQRT_2)) / (2.0 * distance * distance)
    })?;
    let share = vec![1.0 / prepared.set().row_count() as f64; prepared.set().class_count()];
    Ok(Scatters::new(prepared, Within::by_class(prepared, &share)?, between))
}

/// Tang, Suganthan, Yao and Qin (2005), as equations 4 and 5 print it: u_i = π_c Σ_j 1/L_cj, and
/// each pair weighs π_c π_j L_cj.
pub fn tang(prepared: &Prepared) -> Result<Scatters, Error> {
    let distances = prepared.mean_distances()?;
    let between = pairwise_between(prepared, |first, second| distances[(second, first)])?;
    with_class_relevance(prepared, prepared.relevance()?, between)
}

/// Jarchi and Boostani (2008), equations 6 to 9:
/// u_i = π_c / Σ_j Δ_cj, and each pair weighs π_c π_j / Δ_cj. Here
/// Δ = wᵀS_B w / wᵀS_T w for w = S_T⁻¹δ, with the ridge that `shrinkage` gives `lda` in S_T.
pub fn jarchi(prepared: &Prepared, shrinkage: Shrinkage) -> Result<Scatters, Error> {
    // Along LDA's own components S_B is diag(λ′) and S_T is diag(1 + λ′), and δ lies in their span.
    let plain = solve(prepared, &lda(prepared)?, shrinkage)?;
    let between_part =
        squared_centroid_distances(&plain, |separation| separation / (1.0 + separation).powi(2))?;
    let total_part = squared_centroid_distances(&plain, |separation| 1.0 / (1.0 + separation))?;
    let coinciding = CLOSEST_MEANS.powi(4) * total_part.norm_max();
    let quotient = |first: usize, second: usize| match total_part[(second, first)] {
        total if total > coinciding => between_part[(second, first)] / total,
        _ => plain.eigenvalues()[0],
    };
    let classes = 0..plain.class_count();
    let others = |class| classes.clone().filter(move |&other| other != class);
    let relevance = classes
        .clone()
        .map(|class| others(class).map(|other| quotient(class, other)).sum::<f64>().recip());
    let between = pairwise_between(prepared, |first, second| quotient(first, second).recip())?;
    with_class_relevance(prepared, relevance.collect(), between)
}

/// The squared distances between the class centroids. Each component counts `weight(λ′)` times,
/// where λ′ is its ratio of between-class to within-class scatter.
fn squared_centroid_distances(
    model: &Discriminant,
    weight: impl Fn(f64) -> f64,
) -> Result<Mat<f64>, Error> {
    let centroids = model.centroids();
    let separations = model.separations();
    let stretched = Mat::from_fn(centroids.nrows(), centroids.ncols(), |class, component| {
        centroids[(class, component)] * weight(separations[component]).sqrt()
    });
    let mut distances = swlda_core::saliency::graph::distances(stretched.as_ref())?;
    for column in distances.col_iter_mut() {
        for distance in column.iter_mut() {
            *distance *= *distance;
        }
    }
    Ok(distances)
}

/// The between-class scatter in which each pair of classes weighs π_c π_j times its `weight`.
fn pairwise_between(
    prepared: &Prepared,
    weight: impl Fn(usize, usize) -> f64,
) -> Result<Between, Error> {
    let frequencies = prepared.class_frequencies();
    Between::pairwise(prepared, |first, second| {
        frequencies[first] * frequencies[second] * weight(first, second)
    })
}

/// The scatters in which each row of class c weighs π_c times the `relevance` of that class.
fn with_class_relevance(
    prepared: &Prepared,
    relevance: Vec<f64>,
    between: Between,
) -> Result<Scatters, Error> {
    let factors = relevance.into_iter().zip(prepared.class_frequencies());
    let factors: Vec<f64> = factors.map(|(relevance, frequency)| relevance * frequency).collect();
    Ok(Scatters::new(prepared, Within::by_class(prepared, &factors)?, between))
}
