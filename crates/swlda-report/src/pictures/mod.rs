//! SVG charts and PNG thumbnails. Uses `text`.

pub(crate) mod canvas;
pub(crate) mod confusion;
pub(crate) mod curves;
pub(crate) mod geometry;
pub(crate) mod labeller;
pub(crate) mod plane;
pub(crate) mod thumbnails;
