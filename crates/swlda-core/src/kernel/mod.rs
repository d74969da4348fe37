//! Curved boundaries: heat-kernel similarities to landmark rows, in front of `adaptive`. Start at
//! `fit`. Uses `adaptive`.

pub(crate) mod fit;
pub(crate) mod heat;
pub(crate) mod landmarks;
pub(crate) mod width;
