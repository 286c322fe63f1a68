//! How an engine declares its tuning constants.

/// Declares the struct `Tuning` and its value `TUNING`, so that each field's reason stands beside
/// its value. Tolerances and rounding margins do not belong there: proofs rest on them.
macro_rules! tuning {
    ($($(#[$reason:meta])+ $name:ident: $kind:ty = $value:expr,)*) => {
        /// These steer the work. They decide how soon plans and bounds come.
        pub struct Tuning {
            $($(#[$reason])+ pub $name: $kind,)*
        }

        pub const TUNING: Tuning = Tuning { $($name: $value,)* };
    };
}

pub(crate) use tuning;
