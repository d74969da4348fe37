//! Which columns hold free text to make features of.

use crate::content::declared::Type;
use crate::error::{Result, fault};
use crate::options::ReadOptions;
use crate::remedy::Remedy;
use crate::roles::columns::Roles;
use crate::roles::label_choice::Preview;
use crate::roles::layout::Layout;
use crate::roles::names::names_identifier;

impl Roles {
    /// Takes the columns that the model or the user names. Fails if one already has another role.
    pub fn take_free_text(
        &mut self,
        layout: &Layout,
        ignored: &[usize],
        options: &ReadOptions,
    ) -> Result<()> {
        let wanted = options.text_columns();
        if options.expected.is_some() {
            // New rows may come without the columns that stood beside the text in training.
            let is_alone = layout.kinds.len() == 1 && wanted.len() == 1;
            let is_unnamed = layout.names.is_none();
            self.free_text =
                if is_alone && is_unnamed { vec![0] } else { layout.columns(wanted)? };
            return Ok(());
        }
        self.free_text = layout.columns(wanted)?;
        self.free_text.sort_unstable();
        self.free_text.dedup();
        let encoded = layout.columns(options.categories.iter().filter(|name| *name != "all"))?;
        let mut taken = self.label.iter().chain(&self.weight).chain(ignored).chain(&encoded);
        match taken.find(|column| self.free_text.contains(column)) {
            Some(&column) => {
                let option = options.wording.of(Remedy::Text);
                Err(fault(format!("it is named by {option} and for something else"))
                    .at(layout.place(column)))
            }
            None => Ok(()),
        }
    }

    /// Takes the only column that may be free text, and says whether there was one.
    pub fn assume_free_text(&mut self, preview: &Preview, options: &ReadOptions) -> bool {
        let layout = preview.layout;
        let mut candidates = self.text.clone();
        candidates.retain(|&column| {
            let profile = preview.profile(column);
            let is_other = profile.is_numbers()
                || profile.has_few_values()
                || layout.name(column).is_some_and(names_identifier);
            *layout.holds(column) != Type::Keys && (profile.is_prose() || !is_other)
        });
        if candidates.len() > 1 {
            candidates.retain(|&column| preview.profile(column).is_prose());
        }
        let [only] = candidates[..] else { return false };
        self.text.retain(|&column| column != only);
        self.free_text.push(only);
        self.notes.push(format!(
            "{} is taken as free text, as there is no other feature ({} names others)",
            layout.place(only),
            options.wording.of(Remedy::Text)
        ));
        true
    }
}
