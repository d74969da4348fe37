//! Decides, once for all formats, what is a label, an identifier or a feature. Start at `columns`.
//! Uses `content`, and knows of no format.

pub(crate) mod columns;
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod variables;
