//! Decides what each column of a table is for.

use crate::content::declared::{Role, Type};
use crate::content::number::parse_plain;
use crate::content::record::Record;
use crate::error::{Result, fault};
use crate::options::{Decimal, Expected, Missing, ReadOptions};
use crate::remedy::Remedy;
use crate::roles::for_model::for_model;
use crate::roles::identifiers::is_identifier;
use crate::roles::label_choice::Preview;
use crate::roles::layout::{Kind, Layout, transposed_hint};
use crate::roles::names::{is_label_name, only_identifies};
use crate::roles::pattern::Pattern;
use std::cell::LazyCell;
use swlda_cells::MOST_UNASKED_LEVELS;

/// This many of the columns that are left out as text are shown without being asked for.
const MOST_SHOWN_TEXTS: usize = 3;

/// The use of each column of a table. Columns are counted from 0.
#[derive(Default)]
pub(crate) struct Roles {
    /// The columns of numbers, in the order in which they are wanted.
    pub features: Vec<usize>,
    /// The columns to encode as indicators.
    pub categories: Vec<usize>,
    /// The columns of free text to make features of.
    pub free_text: Vec<usize>,
    /// The label's one column, or its several indicator columns, or none.
    pub label: Vec<usize>,
    pub weight: Option<usize>,
    pub group: Option<usize>,
    /// The pattern that takes labels or groups from the cells of a column, and that column.
    pub pattern: Option<(Pattern, usize)>,
    /// Columns left out because they hold text.
    pub text: Vec<usize>,
    /// Columns left out because they count or name the rows.
    pub identifiers: Vec<usize>,
    /// The columns from which the rows' names are picked.
    pub names: Vec<usize>,
    /// The columns whose cells are kept for showing.
    pub shown: Vec<usize>,
    /// The features that are words for 0 and 1.
    pub booleans: Vec<usize>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Why another column may be the label.
    pub label_doubt: Option<String>,
}

impl Roles {
    /// Gives the columns that the user named their roles, and judges the rest.
    pub fn new(preview: &Preview, options: &ReadOptions) -> Result<Self> {
        let layout = preview.layout;
        let pattern = Pattern::new(options)?.filter(|_| options.wants_labels());
        let mut roles = Self::as_given(layout, pattern.as_ref(), options)?;
        if let Some(pattern) = pattern {
            roles.take_pattern(preview, pattern, options)?;
        }
        let is_label = |column: &usize| {
            roles.label.contains(column)
                || roles.label.is_empty() && layout.name(*column).is_some_and(is_label_name)
        };
        if options.wants_own_labels() && roles.names.iter().any(is_label) {
            let place = layout.places(&roles.names);
            return Err(fault(format!("{place} holds the labels, so it cannot name the rows")));
        }
        let ignored = layout.columns_or_parts(&options.ignore)?;
        roles.take_free_text(layout, &ignored, options)?;
        // A data frame may be indexed by its labels.
        let is_class_index = |column: usize| {
            options.index.is_none()
                && options.expected.is_none()
                && layout.kinds[column] == Kind::Text
                && preview.profile(column).looks_like_classes()
        };
        // The columns that have no role yet.
        let mut free = Vec::new();
        for column in 0..layout.kinds.len() {
            let is_given = roles.label.contains(&column)
                || [roles.weight, roles.group].contains(&Some(column))
                || ignored.contains(&column)
                || roles.names.contains(&column)
                || roles.free_text.contains(&column);
            if is_given {
                continue;
            }
            if roles.pattern.as_ref().is_some_and(|(_, own)| *own == column)
                || column < layout.index_columns && !is_class_index(column)
            {
                roles.identifiers.push(column);
            } else {
                free.push(column);
            }
        }
        roles.take_declared(layout, &mut free, options)?;
        match &options.expected {
            Some(expected) => roles.judge_for_model(preview, expected, free, &ignored, options)?,
            None => roles.judge_for_training(preview, free, &ignored, options)?,
        }
        if options.id.is_some() {
            roles.identifiers.extend(&roles.names);
        } else if options.names_rows {
            roles.names = [&roles.identifiers[..], &roles.text, &ignored].concat();
            // An ignored column of numbers is mostly a measurement.
            roles.names.retain(|&column| {
                !ignored.contains(&column)
                    || layout.kinds[column] == Kind::Text
                    || identifies_rows(preview, column)
            });
        }
        if options.traces_rows {
            roles.shown = layout.columns(&options.show)?;
            let unasked = roles
                .free_text
                .iter()
                .chain(&roles.text)
                .filter(|column| !roles.shown.contains(column));
            roles.shown.extend(unasked.copied().take(MOST_SHOWN_TEXTS).collect::<Vec<_>>());
        }
        roles.check_decoded(layout)?;
        Ok(roles)
    }

    /// The label, weight, group and identifier that the options name.
    fn as_given(layout: &Layout, pattern: Option<&Pattern>, options: &ReadOptions) -> Result<Self> {
        let given = |wanted: &Option<String>| {
            wanted.as_deref().map(|wanted| layout.column(wanted)).transpose()
        };
        // With a file of labels, the label is one of its columns, and the group may be.
        let has_sheet = options.labels_file.is_some() && options.wants_labels();
        let group = if pattern.is_some_and(Pattern::gives_group) {
            None
        } else if has_sheet {
            given(&options.group).ok().flatten()
        } else {
            given(&options.group)?
        };
        let label = match &options.label {
            // A name may have a comma in it, so the whole is tried before its parts.
            Some(wanted) if !has_sheet => match layout.column(wanted) {
                Ok(column) => vec![column],
                Err(_) => layout.columns(wanted.split(','))?,
            },
            _ => Vec::new(),
        };
        let names = Vec::from_iter(given(&options.id)?);
        Ok(Self { label, weight: given(&options.weights)?, group, names, ..Self::default() })
    }

    /// Applies the pattern to the column that was named as the label or the identifier, or else to
    /// the first column of names that it matches throughout.
    fn take_pattern(
        &mut self,
        preview: &Preview,
        pattern: Pattern,
        options: &ReadOptions,
    ) -> Result<()> {
        let layout = preview.layout;
        let is_matched = |&column: &usize| {
            (layout.kinds[column] == Kind::Text || column < layout.index_columns)
                && preview.rows.iter().all(|row| pattern.matches(row.cell(column)))
        };
        let named = if pattern.gives_label() { self.label.pop() } else { None };
        let column = named
            .or(self.names.first().copied())
            .or_else(|| (0..layout.kinds.len()).find(is_matched));
        let Some(column) = column else {
            let option = options.wording.of(Remedy::LabelPattern);
            if layout.names.iter().flatten().any(|name| is_label_name(name))
                && !pattern.gives_group()
            {
                self.warnings.push(format!("ignored, as it matches no column of names: {option}"));
                return Ok(());
            }
            let hint = options.samples.is_none().then(|| transposed_hint(options.wording));
            return Err(
                fault(format!("{option} matches no column of names in every row")).with_hint(hint)
            );
        };
        self.pattern = Some((pattern, column));
        Ok(())
    }

    /// The pattern that gives the labels, and its column.
    pub fn label_pattern(&self) -> Option<&(Pattern, usize)> {
        self.pattern.as_ref().filter(|(pattern, _)| pattern.gives_label())
    }

    /// Whether the table holds labels.
    pub fn has_labels(&self) -> bool {
        !self.label.is_empty() || self.label_pattern().is_some()
    }

    fn judge_for_training(
        &mut self,
        preview: &Preview,
        mut free: Vec<usize>,
        ignored: &[usize],
        options: &ReadOptions,
    ) -> Result<()> {
        let layout = preview.layout;
        let chosen = layout.columns(options.categories.iter().filter(|name| *name != "all"))?;
        self.categories = free.extract_if(.., |column| chosen.contains(column)).collect();
        self.find_identifiers(preview, &mut free, options)?;
        self.find_label(preview, &mut free, options)?;
        self.sort_features(preview, free, options)?;

        let mut identifiers = self.identifiers.clone();
        identifiers.retain(|&column| layout.kinds[column] != Kind::Empty);
        let aside: Vec<usize> = identifiers
            .extract_if(.., |column| layout.role(*column) == Some(Role::Aside))
            .collect();
        let to_keep = format!(" ({} makes it a feature)", options.wording.of(Remedy::Keep));
        let to_encode =
            format!(" ({} encodes such columns)", options.wording.of(Remedy::Categories));
        self.note_left_out(layout, "an index", &identifiers, &to_keep);
        self.note_left_out(layout, "the file says", &aside, &to_keep);
        let (prose, words): (Vec<usize>, Vec<usize>) =
            self.text.iter().partition(|&&column| preview.profile(column).is_prose());
        let to_use = format!(" ({} makes features of it)", options.wording.of(Remedy::Text));
        self.note_left_out(layout, "text", &words, &to_encode);
        self.note_left_out(layout, "free text", &prose, &to_use);
        self.note_left_out(layout, "asked", ignored, "");
        Ok(())
    }

    fn judge_for_model(
        &mut self,
        preview: &Preview,
        expected: &Expected,
        mut free: Vec<usize>,
        ignored: &[usize],
        options: &ReadOptions,
    ) -> Result<()> {
        let layout = preview.layout;
        let user_chose = !expected.labelled && (options.label.is_some() || !ignored.is_empty());
        (self.features, self.categories) =
            for_model(preview, expected, free.clone(), user_chose, options.wording)?;
        // A feature that holds words was Boolean in training, or else will be refused.
        self.booleans = self.features.clone();
        self.booleans.retain(|&column| layout.kinds[column] != Kind::Numbers);
        free.retain(|column| !self.features.contains(column) && !self.categories.contains(column));
        self.find_label(preview, &mut free, options)?;

        // Any column that the model does not use may name the rows for a file of labels.
        self.identifiers.extend(free);
        self.identifiers.extend(ignored);
        self.identifiers.sort_unstable();
        let mut unused = self.identifiers.clone();
        unused.retain(|&column| column < layout.least_cells);
        self.note_left_out(layout, "not used by the model", &unused, "");
        Ok(())
    }

    /// Moves the columns that count or name the rows from `free` to the identifiers.
    fn find_identifiers(
        &mut self,
        preview: &Preview,
        free: &mut Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let layout = preview.layout;
        let kept = layout.columns_or_parts(&options.keep)?;
        free.extend(self.identifiers.extract_if(.., |column| kept.contains(column)));
        free.sort_unstable();
        let needs_label = !self.has_labels() && options.wants_own_labels();
        let identifies = |&column: &usize| {
            let is_exempt = kept.contains(&column)
                || matches!(layout.holds(column), Type::Levels(_))
                || column == 0 && options.index == Some(false)
                || layout.name(column).is_some_and(is_label_name);
            // Labels are often called class_id, or take turns as a counter would.
            let may_be_label = || {
                needs_label
                    && Some(&column) == free.last()
                    && preview.profile(column).objection().is_none()
            };
            // Among thousands of genes, some will look like an identifier by chance.
            let is_gene = layout.column_lines.is_some()
                && column > 0
                && !layout.name(column).is_some_and(only_identifies);
            !is_exempt && !is_gene && identifies_rows(preview, column) && !may_be_label()
        };
        let found: Vec<usize> = free.iter().copied().filter(identifies).collect();
        let is_other =
            |column: &&usize| !found.contains(column) && layout.kinds[**column] != Kind::Empty;
        let others =
            free.iter().filter(is_other).count() + self.categories.len() + self.free_text.len();
        // A table's only measurement is no identifier.
        if others > usize::from(needs_label) {
            free.retain(|column| !found.contains(column));
            self.identifiers.extend(found);
        }
        Ok(())
    }

    /// Takes the label from `free`, if one is wanted from this table and the user named none.
    fn find_label(
        &mut self,
        preview: &Preview,
        free: &mut Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        if !options.wants_own_labels() {
            self.label.clear();
            self.pattern.take_if(|(pattern, _)| !pattern.gives_group());
        } else if !self.has_labels() {
            let mut choice = preview.choose_label(free, options.wording)?;
            if let [label] = choice.columns[..]
                && options.samples.is_none()
                && options.expected.is_none()
            {
                choice.warning =
                    preview.check_orientation(label, options.wording)?.or(choice.warning);
            }
            free.retain(|column| !choice.columns.contains(column));
            self.label = choice.columns;
            self.label_doubt = choice.warning;
            self.notes.extend(choice.note);
        }
        Ok(())
    }

    /// Sorts the remaining columns into numbers, Booleans, categories and text.
    fn sort_features(
        &mut self,
        preview: &Preview,
        free: Vec<usize>,
        options: &ReadOptions,
    ) -> Result<()> {
        let layout = preview.layout;
        let encodes_all = options.categories.iter().any(|name| name == "all");
        let kept = layout.columns_or_parts(&options.keep)?;
        let mut digits = Vec::new();
        let mut with_gaps = Vec::new();
        for column in free {
            let profile = LazyCell::new(|| preview.profile(column));
            let holds = layout.holds(column);
            let is_category = match holds {
                _ if kept.contains(&column) && holds.is_verbatim() && profile.is_numbers() => {
                    self.features.push(column);
                    continue;
                }
                Type::Levels(_) if !encodes_all && has_refused_gaps(preview, column, options) => {
                    with_gaps.push(column);
                    continue;
                }
                Type::Levels(levels) => levels.len() <= MOST_UNASKED_LEVELS,
                _ if !encodes_all => false,
                Type::Keys => false,
                _ if holds.is_verbatim() || layout.role(column) == Some(Role::Factor) => {
                    profile.has_few_values() && !profile.is_boolean()
                }
                _ => profile.is_category(),
            };
            if is_category {
                self.categories.push(column);
            } else if layout.kinds[column] != Kind::Text {
                self.features.push(column);
            } else if *holds == Type::Booleans || profile.is_boolean() {
                self.booleans.push(column);
                self.features.push(column);
            } else {
                self.text.push(column);
                digits.extend(profile.is_numbers().then_some(column));
            }
        }
        if !with_gaps.is_empty() {
            self.warnings.push(format!(
                "left out, as values are missing: {} ({} keeps such columns)",
                layout.places(&with_gaps),
                options.wording.of(Remedy::FillMissing)
            ));
        }
        if self.features.is_empty() && self.categories.is_empty() && self.free_text.is_empty() {
            self.text.retain(|column| !digits.contains(column));
            self.features = digits;
        } else if !digits.is_empty() {
            self.warnings.push(format!(
                "stored as text, though it looks like numbers: {} ({} makes it a feature)",
                layout.places(&digits),
                options.wording.of(Remedy::Keep)
            ));
        }
        self.categories.sort_unstable();
        if self.categories.is_empty()
            && self.free_text.is_empty()
            && self.features.iter().all(|&column| layout.kinds[column] == Kind::Empty)
            && !self.assume_free_text(preview, options)
        {
            return Err(fault(format!(
                "there is no column of numbers besides the label; check {}, {} and {}, or take \
                 free text with {} and a few words with {}",
                options.wording.of(Remedy::Delimiter),
                options.wording.of(Remedy::Decimal),
                options.wording.of(Remedy::Label),
                options.wording.of(Remedy::Text),
                options.wording.of(Remedy::Categories)
            ))
            .with_hint(self.warnings.pop()));
        }
        if !self.booleans.is_empty() {
            self.notes.push(format!(
                "read as 0 and 1: {} ({} leaves columns out)",
                layout.places(&self.booleans),
                options.wording.of(Remedy::Ignore)
            ));
        }
        Ok(())
    }

    /// Notes why these columns were left out, unless there are none. `advice` ends the note.
    pub fn note_left_out(&mut self, layout: &Layout, why: &str, columns: &[usize], advice: &str) {
        if !columns.is_empty() {
            self.notes.push(format!("left out as {why}: {}{advice}", layout.places(columns)));
        }
    }
}

/// Whether a column lacks some values, and nothing says what to do about that.
fn has_refused_gaps(preview: &Preview, column: usize, options: &ReadOptions) -> bool {
    options.missing == Missing::Refuse && preview.rows.iter().any(|row| row.cell(column).is_empty())
}

/// Whether a column holds only whole numbers, and they count or name the rows.
fn identifies_rows(preview: &Preview, column: usize) -> bool {
    let whole_number = |row: &&Record| {
        parse_plain(row.cell(column), Decimal::Point).filter(|value| value.fract() == 0.0)
    };
    let values: Option<Vec<f64>> = preview.rows.iter().map(whole_number).collect();
    values.is_some_and(|values| is_identifier(&values, preview.layout.name(column), column == 0))
}
