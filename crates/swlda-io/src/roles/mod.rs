//! Decides, once for all formats, what is a label, an identifier or a feature. Start at `columns`.
//! Uses `content`, and knows of no format.

pub(crate) mod categories;
pub(crate) mod columns;
pub(crate) mod decimal;
pub(crate) mod declared;
pub(crate) mod for_model;
pub(crate) mod free_text;
pub(crate) mod header;
pub(crate) mod identifiers;
pub(crate) mod label_choice;
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod names;
pub(crate) mod orientation;
pub(crate) mod pattern;
pub(crate) mod profile;
pub(crate) mod row_names;
pub(crate) mod sheet;
pub(crate) mod variables;
