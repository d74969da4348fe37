//! The fitted model and its file. Start at `fitted`. Uses `input` and `frame`.

pub(crate) mod atomic;
pub(crate) mod file;
pub(crate) mod fitted;
pub(crate) mod metadata;
pub(crate) mod predict;
pub(crate) mod stages;
