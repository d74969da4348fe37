//! The Python package swlda.
