//! Serves the page on which a person reviews labels. The command line and Python share it.
//!
//! `listener` speaks HTTP, `guard` turns away whatever did not come from the page, and `routes`
//! hands the rest to the `session`. `card` and `pictures` describe a row. The page is in `assets`.

mod card;
mod error;
mod guard;
mod listener;
mod pictures;
mod routes;
mod session;
mod subject;

pub use error::ServeError;
pub use routes::Server;
pub use subject::Subject;
