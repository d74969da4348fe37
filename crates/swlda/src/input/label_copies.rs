//! Finds features that are the label in another form, such as its code.

use crate::input::data::Data;

/// With fewer rows than this beyond one for each class, a feature may follow the label by chance.
const FEWEST_REPEATS: usize = 30;

/// The features that have one value in each class, and another in every other class.
pub(crate) fn label_copies(data: &Data) -> Vec<usize> {
    let features = data.rows();
    let mut first_rows = vec![None; data.class_names().len()];
    let mut candidates: Vec<usize> = (0..features.width()).collect();
    for row in data.counted_rows() {
        let first = *first_rows[data.classes()[row]].get_or_insert(row);
        candidates.retain(|&at| features.cell(row, at) == features.cell(first, at));
    }
    let first_rows: Vec<usize> = first_rows.into_iter().flatten().collect();
    if data.counted_rows().count() < first_rows.len() + FEWEST_REPEATS {
        return Vec::new();
    }
    candidates.retain(|&at| {
        let mut values: Vec<f64> = first_rows.iter().map(|&row| features.cell(row, at)).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.windows(2).all(|pair| pair[0] != pair[1])
    });
    candidates
}
