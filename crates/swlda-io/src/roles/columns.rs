//! Decides what each column of a table is for.

use crate::content::record::find_named;
use crate::dataset::column_place;
use crate::error::{Result, fault, listed, quoted};
use crate::options::{Expected, ReadOptions};
use crate::roles::labels::is_label_name;
use crate::roles::layout::{Kind, Layout};

#[derive(Default)]
pub(crate) struct Roles {
    /// In the order in which they are wanted.
    pub features: Vec<usize>,
    pub label: Option<usize>,
    pub weight: Option<usize>,
    pub group: Option<usize>,
    /// Columns left out because they hold text.
    pub text: Vec<usize>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names
            .as_ref()
            .and_then(|names| names.get(column))
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    pub fn place(&self, column: usize) -> String {
        column_place(column, self.name(column))
    }

    /// What a feature is called in a table that has a header.
    pub fn feature_name(&self, column: usize) -> String {
        self.name(column).map_or_else(|| self.place(column), String::from)
    }

    fn column(&self, wanted: &str) -> Result<usize> {
        find_named(wanted, self.names.as_deref().unwrap_or_default(), self.kinds.len()).ok_or_else(
            || {
                let known = self.names.as_ref().map_or_else(
                    || format!("numbered 1 to {}", self.kinds.len()),
                    |names| listed(names.iter().map(|name| quoted(name))),
                );
                fault(format!("there is no column {}; the columns are {known}", quoted(wanted)))
            },
        )
    }
}

impl Roles {
    pub fn new(layout: &Layout, options: &ReadOptions) -> Result<Self> {
        let given = |wanted: &Option<String>| {
            wanted.as_deref().map(|wanted| layout.column(wanted)).transpose()
        };
        let mut roles = Self {
            label: given(&options.label)?,
            weight: given(&options.weights)?,
            group: given(&options.group)?,
            ..Self::default()
        };
        let ignored = options
            .ignore
            .iter()
            .map(|wanted| layout.column(wanted))
            .collect::<Result<Vec<_>>>()?;
        let claimed = [roles.label, roles.weight, roles.group];
        let unclaimed = (0..layout.kinds.len()).filter(|column| !claimed.contains(&Some(*column)));
        let (index, mut free): (Vec<usize>, Vec<usize>) = unclaimed
            .filter(|column| !ignored.contains(column))
            .partition(|&column| column < layout.index_columns);

        if let Some(expected) = &options.expected {
            let features =
                for_model(layout, expected, free, options.label.is_some() || !ignored.is_empty())?;
            let unused = (0..layout.least_cells).filter(|column| !features.contains(column));
            roles.note(layout, "not used by the model", unused);
            return Ok(Self { features, notes: roles.notes, ..Self::default() });
        }
        if roles.label.is_none() && options.wants_own_labels() {
            let named: Vec<usize> = free
                .iter()
                .copied()
                .filter(|&column| layout.name(column).is_some_and(is_label_name))
                .collect();
            if named.len() > 1 {
                let places = listed(named.iter().map(|&column| layout.place(column)));
                return Err(fault(format!(
                    "several columns are named like a label ({places}); choose one with --label, and --ignore the rest"
                )));
            }
            roles.label = named.first().copied().or_else(|| {
                free.iter().copied().rfind(|&column| layout.kinds[column] != Kind::Empty)
            });
            free.retain(|&column| Some(column) != roles.label);
        }
        (roles.text, roles.features) =
            free.into_iter().partition(|&column| layout.kinds[column] == Kind::Text);
        if roles.features.iter().all(|&column| layout.kinds[column] == Kind::Empty) {
            return Err(fault(
                "there is no column of numbers besides the label; check --delimiter, --decimal and --label",
            ));
        }
        roles.note(
            layout,
            "an index",
            index.into_iter().filter(|&column| layout.kinds[column] != Kind::Empty),
        );
        roles.note(layout, "text", roles.text.clone());
        roles.note(layout, "asked", ignored);
        Ok(roles)
    }

    pub fn note(&mut self, layout: &Layout, why: &str, columns: impl IntoIterator<Item = usize>) {
        let places = listed(columns.into_iter().map(|column| layout.place(column)));
        self.notes.extend((!places.is_empty()).then(|| format!("left out as {why}: {places}")));
    }
}

/// A model's features: by name, else where they stood in training, else the columns of numbers.
fn for_model(
    layout: &Layout,
    expected: &Expected,
    mut free: Vec<usize>,
    user_chose: bool,
) -> Result<Vec<usize>> {
    if let (Some(wanted), Some(_)) = (&expected.feature_names, &layout.names) {
        let columns: std::collections::HashMap<String, usize> =
            (0..layout.kinds.len()).map(|column| (layout.feature_name(column), column)).collect();
        let absent = listed(
            wanted.iter().filter(|name| !columns.contains_key(*name)).map(|name| quoted(name)),
        );
        if absent.is_empty() {
            return Ok(wanted.iter().map(|name| columns[name]).collect());
        }
        return Err(fault(format!("the model needs columns that are missing here: {absent}")));
    }
    let as_trained = expected.feature_columns.as_ref().filter(|used| {
        used.len() == layout.least_cells && !user_chose && layout.index_columns == 0
    });
    if let Some(used) = as_trained {
        return Ok((0..used.len()).filter(|&column| used[column]).collect());
    }
    free.retain(|&column| {
        layout.kinds[column] != Kind::Text && !layout.name(column).is_some_and(is_label_name)
    });
    while free.len() > expected.width
        && free.last().is_some_and(|&last| layout.kinds[last] == Kind::Empty)
    {
        free.pop();
    }
    // A last column may be the label, unless the label is seen to be elsewhere.
    let label_is_last =
        expected.feature_columns.as_ref().is_none_or(|used| used.last() == Some(&false));
    if free.len() == expected.width + 1
        && free.len() + layout.index_columns == layout.least_cells
        && label_is_last
    {
        free.pop();
    }
    if free.len() == expected.width {
        return Ok(free);
    }
    Err(fault(format!(
        "the data has {} features, but the model takes {}; --ignore leaves columns out",
        free.len(),
        expected.width
    )))
}
