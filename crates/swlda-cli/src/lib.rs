//! The swlda command: linear discriminant analysis that resists bad rows and points them out.
