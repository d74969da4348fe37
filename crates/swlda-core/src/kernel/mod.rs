//! Curved boundaries: heat-kernel similarities to landmark rows, in front of `adaptive`. Start at
//! `fit`. This folder uses `adaptive`.

pub(crate) mod curved;
pub(crate) mod fit;
pub(crate) mod heat;
pub(crate) mod landmarks;
pub(crate) mod pick;
pub(crate) mod reach;
pub(crate) mod width;
