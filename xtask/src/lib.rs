//! Project chores: reproduce, robustness, bench and ci.
