//! The roles that follow from what a format declares.

use crate::content::declared::{Need, Role, Type};
use crate::error::{Result, fault};
use crate::options::{Category, Decimal, ReadOptions};
use crate::remedy::Remedy;
use crate::roles::columns::Roles;
use crate::roles::labels::TextColumn;
use crate::roles::layout::Layout;
use crate::roles::names::is_label_name;

impl Roles {
    /// Takes the columns whose roles the format gives out of the `free` ones. What the user says
    /// comes first.
    pub fn take_declared(
        &mut self,
        layout: &Layout,
        free: &mut Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let is_named_label = |column: usize| layout.name(column).is_some_and(is_label_name);
        // Labels that cannot be read must be refused, and no other column used in their place.
        if options.wants_own_labels() && !self.has_labels() {
            let mut named = free.iter().copied().filter(|&column| is_named_label(column));
            if let (Some(only), None) = (named.next(), named.next())
                && matches!(layout.holds(only), Type::Unread(_))
            {
                self.label = vec![only];
                return self.check_decoded(layout);
            }
        }
        let unread: Vec<usize> = free
            .extract_if(.., |column| matches!(layout.holds(*column), Type::Unread(_)))
            .collect();
        for column in unread {
            if let Type::Unread(why) = layout.holds(column) {
                self.notes.push(format!("left out {}, which holds {why}", layout.place(column)));
            }
        }
        if !options.wants_labels() {
            return Ok(());
        }
        let with_role = |free: &[usize], role: Role| -> Vec<usize> {
            free.iter().copied().filter(|&column| layout.role(column) == Some(role)).collect()
        };
        if !self.has_labels()
            && options.wants_own_labels()
            && let [label] = with_role(free, Role::Label)[..]
        {
            self.label = vec![label];
        }
        if self.weight.is_none()
            && let [weight] = with_role(free, Role::Weight)[..]
        {
            self.weight = Some(weight);
            self.notes.push(format!(
                "the rows are weighted by {}, as the file says ({} leaves it out)",
                layout.place(weight),
                options.wording.of(Remedy::Ignore)
            ));
        }
        free.retain(|column| !self.label.contains(column) && self.weight != Some(*column));
        if options.expected.is_none() {
            let asked = layout.columns(options.categories.iter().filter(|name| *name != "all"))?;
            let may_be_label = |column: usize| self.label.is_empty() && is_named_label(column);
            let is_no_feature = |column: &mut usize| match layout.role(*column) {
                _ if asked.contains(column) || may_be_label(*column) => false,
                Some(Role::Index) => options.index != Some(false),
                role => role == Some(Role::Aside),
            };
            self.identifiers.extend(free.extract_if(.., is_no_feature));
        }
        Ok(())
    }

    /// Fails if a column that has a use is one that is not decoded.
    pub fn check_decoded(&self, layout: &Layout) -> Result<()> {
        for (column, need) in self.needs(layout).into_iter().enumerate() {
            if let Type::Unread(why) = layout.holds(column)
                && need != Need::Nothing
            {
                return Err(
                    fault(format!("it cannot be used, as it holds {why}")).at(layout.place(column))
                );
            }
        }
        Ok(())
    }

    /// What the features, the labels and their like need of each column.
    pub fn needs(&self, layout: &Layout) -> Vec<Need> {
        let mut needs = vec![Need::Nothing; layout.kinds.len()];
        for &column in &self.features {
            needs[column] = Need::Number;
        }
        let as_cells = self
            .label
            .iter()
            .chain(self.pattern.iter().map(|(_, column)| column))
            .chain(&self.weight)
            .chain(&self.group);
        for &column in as_cells.chain(&self.categories).chain(&self.free_text).chain(&self.shown) {
            needs[column] = Need::Cell;
        }
        needs
    }
}

impl Layout {
    /// The category that a column declares, with its levels in the usual order.
    pub fn declared_category(&self, column: usize) -> Option<Category> {
        let Type::Levels(levels) = self.holds(column) else { return None };
        let mut cells = self.empty_cells(column);
        levels.iter().for_each(|level| cells.push(level.trim()));
        let levels = cells.into_classes(Decimal::Point, &|_| false).names;
        (!levels.is_empty()).then(|| Category::new(self.option_value(&[column]), levels))
    }

    /// Somewhere to gather the cells of a column.
    pub fn empty_cells(&self, column: usize) -> TextColumn {
        TextColumn::new(self.holds(column).is_verbatim())
    }
}
