//! Units: sets of rows that must be held out together, because one would give the others away.
//! The rows of a group, such as one subject, form a unit, and so do the copies of a row.

use petgraph::unionfind::UnionFind;
use swlda_saliency::graph::petgraph;

/// A partition of the rows into units, at least one of which has several rows.
#[derive(Debug, Clone)]
pub struct Units {
    /// Each row's unit.
    pub numbers: Vec<u32>,
    /// Each unit's rows, in order.
    pub members: Vec<Vec<usize>>,
    /// The sets of rows that are copies, each in rising order. Each lies within one unit.
    pub copies: Vec<Vec<usize>>,
    /// For each row, how many rows of its class are copies of it, itself included.
    pub(crate) copy_counts: Vec<u32>,
    /// For each row, the one of those that stands for them all.
    pub(crate) originals: Vec<usize>,
}

impl Units {
    /// Joins the rows of each group, and each set of `copies`, whose first row in each of the
    /// `classes` stands for the others. Returns `None` if every row still stands alone.
    pub(crate) fn new(
        classes: &[usize],
        groups: Option<&[usize]>,
        mut copies: Vec<Vec<usize>>,
    ) -> Option<Self> {
        let row_count = classes.len();
        if copies.is_empty() && groups.is_none() {
            return None;
        }
        let mut joined = UnionFind::new(row_count);
        let mut first_of_group = vec![None; row_count];
        for (row, &group) in groups.into_iter().flatten().enumerate() {
            joined.union(*first_of_group[group].get_or_insert(row), row);
        }
        let mut copy_counts = vec![1; row_count];
        let mut originals: Vec<usize> = (0..row_count).collect();
        for set in &mut copies {
            set.sort_by_key(|&row| classes[row]);
            for alike in set.chunk_by(|&a, &b| classes[a] == classes[b]) {
                for &row in alike {
                    joined.union(set[0], row);
                    copy_counts[row] = alike.len() as u32;
                    originals[row] = alike[0];
                }
            }
            set.sort_unstable();
        }

        let mut units =
            Units { numbers: Vec::new(), members: Vec::new(), copies, copy_counts, originals };
        let mut number_of_root = vec![None; row_count];
        for (row, root) in joined.into_labeling().into_iter().enumerate() {
            let number = *number_of_root[root].get_or_insert(units.members.len());
            if number == units.members.len() {
                units.members.push(Vec::new());
            }
            units.members[number].push(row);
            units.numbers.push(number as u32);
        }
        (units.members.len() < row_count).then_some(units)
    }

    /// How many of these `rows` stand for themselves.
    pub(crate) fn count_distinct(&self, rows: impl Iterator<Item = usize>) -> usize {
        rows.filter(|&row| self.originals[row] == row).count()
    }

    /// The rows of this row's unit, itself included.
    pub fn of(&self, row: usize) -> &[usize] {
        &self.members[self.numbers[row] as usize]
    }
}

/// A row's unit. Without `units`, each row is its own.
pub fn unit_of(units: Option<&Units>, row: usize) -> usize {
    units.map_or(row, |units| units.numbers[row] as usize)
}

/// How many rows of a row's class are copies of it, itself included.
pub(crate) fn copy_count(units: Option<&Units>, row: usize) -> f64 {
    units.map_or(1.0, |units| units.copy_counts[row].into())
}

/// Sorts the positions in `rows` into one rising list for each unit.
pub fn places_by_unit(units: Option<&Units>, rows: &[usize]) -> Vec<Vec<usize>> {
    let unit = |place: usize| units.map_or(place, |units| units.numbers[rows[place]] as usize);
    let mut places: Vec<usize> = (0..rows.len()).collect();
    places.sort_by_key(|&place| unit(place));
    places.chunk_by(|&a, &b| unit(a) == unit(b)).map(<[usize]>::to_vec).collect()
}
