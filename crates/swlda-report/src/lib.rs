//! Charts and a self-contained HTML report for swlda models.
