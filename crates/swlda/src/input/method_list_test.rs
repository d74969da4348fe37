//! Parsing, the help and the tests all take their methods from [`Method::every`], so it must be
//! complete. Only this crate can check that, since other crates cannot match a `Method` in full.

use crate::Method;

/// Lists the variants that it is given. It does not compile if one is left out.
macro_rules! all_variants {
    ($($variant:ident),+) => {
        match Method::default() {
            $(Method::$variant)|+ => [$(Method::$variant),+],
        }
    };
}

#[test]
fn every_lists_each_method_once() {
    let variants = all_variants![
        Lda,
        Loog,
        Tang,
        Jarchi,
        Swlda11,
        Swlda21,
        Swlda31,
        Swlda41,
        Swlda12,
        Swlda22,
        Swlda32,
        Swlda42,
        Adaptive,
        AdaptiveKernel
    ];
    assert_eq!(Method::every().collect::<Vec<_>>(), variants);
}
