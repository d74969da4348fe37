//! The HTML report. Start at `render`. Users' text reaches the page only through the template
//! engine or the plotting library, and both escape it.

pub(crate) mod findings;
pub(crate) mod render;
pub(crate) mod sections;
pub(crate) mod verdict;
