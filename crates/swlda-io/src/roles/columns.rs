//! Decides what each column of a table is for.

use crate::content::number::parse_plain;
use crate::content::record::Record;
use crate::error::{Result, fault, listed};
use crate::options::{Decimal, ReadOptions};
use crate::roles::for_model::for_model;
use crate::roles::identifiers::is_identifier;
use crate::roles::label_choice::{Glimpse, LabelChoice};
use crate::roles::layout::{Kind, Layout};
use crate::roles::names::is_label_name;

#[derive(Default)]
pub(crate) struct Roles {
    /// In the order in which they are wanted.
    pub features: Vec<usize>,
    pub categories: Vec<usize>,
    /// One column, several of indicators, or none.
    pub label: Vec<usize>,
    pub weight: Option<usize>,
    pub group: Option<usize>,
    /// Columns left out because they hold text.
    pub text: Vec<usize>,
    /// Columns left out because they count or name the rows.
    pub identifiers: Vec<usize>,
    /// The features that are words for 0 and 1.
    pub booleans: Vec<usize>,
    pub notes: Vec<String>,
    /// Why another column may be the label.
    pub label_doubt: Option<String>,
}

impl Roles {
    pub fn new(glimpse: &Glimpse, options: &ReadOptions) -> Result<Self> {
        let layout = glimpse.layout;
        let (mut roles, ignored) =
            (Self::as_given(layout, options)?, layout.columns(&options.ignore)?);
        let is_free = |column: &usize| {
            !(roles.label.contains(column)
                || [roles.weight, roles.group].contains(&Some(*column))
                || ignored.contains(column))
        };
        // A data frame may be indexed by its labels.
        let is_class_index = |column: usize| {
            options.index.is_none()
                && options.expected.is_none()
                && layout.kinds[column] == Kind::Text
                && glimpse.profile(column).looks_like_classes()
        };
        let mut free: Vec<usize>;
        (roles.identifiers, free) = (0..layout.kinds.len())
            .filter(is_free)
            .partition(|&column| column < layout.index_columns && !is_class_index(column));
        if let Some(expected) = &options.expected {
            let user_chose = !expected.labelled && (options.label.is_some() || !ignored.is_empty());
            (roles.features, roles.categories) =
                for_model(glimpse, expected, free.clone(), user_chose)?;
            roles.booleans = roles
                .features
                .iter()
                .copied()
                .filter(|&column| layout.kinds[column] == Kind::Text)
                .collect();
            free.retain(|column| {
                !roles.features.contains(column) && !roles.categories.contains(column)
            });
            roles.find_label(glimpse, &mut free, options)?;
            let mut unused = [free, roles.identifiers.clone(), ignored].concat();
            unused.sort_unstable();
            roles.note(
                layout,
                "not used by the model",
                unused.iter().copied().filter(|&column| column < layout.least_cells),
                "",
            );
            roles.identifiers = unused;
            return Ok(roles);
        }
        let chosen = layout.columns(options.categories.iter().filter(|name| *name != "all"))?;
        roles.categories = free.extract_if(.., |column| chosen.contains(column)).collect();
        roles.find_identifiers(glimpse, &mut free, options)?;
        roles.find_label(glimpse, &mut free, options)?;
        roles.sort_features(glimpse, free, options)?;
        let identifiers: Vec<usize> = roles
            .identifiers
            .iter()
            .copied()
            .filter(|&column| layout.kinds[column] != Kind::Empty)
            .collect();
        roles.note(layout, "an index", identifiers, " (--keep COL makes it a feature)");
        roles.note(layout, "text", roles.text.clone(), " (--categories encodes such columns)");
        roles.note(layout, "asked", ignored, "");
        Ok(roles)
    }

    fn as_given(layout: &Layout, options: &ReadOptions) -> Result<Self> {
        let given = |wanted: &Option<String>| {
            wanted.as_deref().map(|wanted| layout.column(wanted)).transpose()
        };
        let several = |wanted: &String| {
            layout.columns(&wanted.split(',').map(String::from).collect::<Vec<_>>())
        };
        // With a file of labels, the label is one of its columns, and the group may be.
        let has_sheet = options.labels_file.is_some() && options.wants_labels();
        let label = options.label.as_ref().filter(|_| !has_sheet).map(|wanted| {
            layout.column(wanted).map(|column| vec![column]).or_else(|_| several(wanted))
        });
        let group =
            if has_sheet { given(&options.group).ok().flatten() } else { given(&options.group)? };
        Ok(Self {
            label: label.transpose()?.unwrap_or_default(),
            weight: given(&options.weights)?,
            group,
            ..Self::default()
        })
    }

    fn find_identifiers(
        &mut self,
        glimpse: &Glimpse,
        free: &mut Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let (layout, kept) = (glimpse.layout, glimpse.layout.columns(&options.keep)?);
        free.extend(self.identifiers.extract_if(.., |column| kept.contains(column)));
        free.sort_unstable();
        let identifies = |&column: &usize| {
            let whole = |row: &&Record| {
                parse_plain(row.cell(column), Decimal::Point).filter(|value| value.fract() == 0.0)
            };
            let values = || glimpse.rows.iter().map(whole).collect::<Option<Vec<f64>>>();
            let is_spared = kept.contains(&column)
                || column == 0 && options.index == Some(false)
                || layout.name(column).is_some_and(is_label_name);
            // Labels are often called class_id, or take turns as a counter would.
            let may_be_label =
                self.label.is_empty() && options.wants_own_labels() && Some(&column) == free.last();
            !is_spared
                && values()
                    .is_some_and(|values| is_identifier(&values, layout.name(column), column == 0))
                && !(may_be_label && glimpse.profile(column).objection().is_none())
        };
        let found: Vec<usize> = free.iter().copied().filter(identifies).collect();
        let others = free
            .iter()
            .filter(|column| !found.contains(column) && layout.kinds[**column] != Kind::Empty)
            .count()
            + self.categories.len();
        // A table's only measurement is no identifier.
        if others > usize::from(self.label.is_empty() && options.wants_own_labels()) {
            free.retain(|column| !found.contains(column));
            self.identifiers.extend(found);
        }
        Ok(())
    }

    fn find_label(
        &mut self,
        glimpse: &Glimpse,
        free: &mut Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        if !options.wants_own_labels() {
            self.label.clear();
        } else if self.label.is_empty() {
            let LabelChoice { columns, note, warning } = glimpse.choose_label(free)?;
            free.retain(|column| !columns.contains(column));
            self.notes.extend(note);
            (self.label, self.label_doubt) = (columns, warning);
        }
        Ok(())
    }

    fn sort_features(
        &mut self,
        glimpse: &Glimpse,
        free: Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let (layout, encodes_all) =
            (glimpse.layout, options.categories.iter().any(|name| name == "all"));
        for column in free {
            match layout.kinds[column] {
                _ if encodes_all && glimpse.profile(column).is_category() => {
                    self.categories.push(column)
                }
                Kind::Text if glimpse.profile(column).is_boolean() => {
                    self.booleans.push(column);
                    self.features.push(column);
                }
                Kind::Text => self.text.push(column),
                _ => self.features.push(column),
            }
        }
        self.categories.sort_unstable();
        if self.categories.is_empty()
            && self.features.iter().all(|&column| layout.kinds[column] == Kind::Empty)
        {
            return Err(fault(
                "there is no column of numbers besides the label; check --delimiter, --decimal and --label, or encode text with --categories",
            ));
        }
        let booleans = listed(self.booleans.iter().map(|&column| layout.place(column)));
        self.notes.extend(
            (!booleans.is_empty())
                .then(|| format!("read as 0 and 1: {booleans} (--ignore leaves columns out)")),
        );
        Ok(())
    }

    pub fn note(
        &mut self,
        layout: &Layout,
        why: &str,
        columns: impl IntoIterator<Item = usize>,
        remedy: &str,
    ) {
        let places = listed(columns.into_iter().map(|column| layout.place(column)));
        self.notes
            .extend((!places.is_empty()).then(|| format!("left out as {why}: {places}{remedy}")));
    }
}
