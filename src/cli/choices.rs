//! The library's enums as values of flags, with their doc comments as help.

use clap::builder::PossibleValue;
use strum::{EnumMessage, VariantArray};

macro_rules! choices {
    ($($choice:ty),* $(,)?) => {$(
        impl clap::ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(PossibleValue::new(<&str>::from(self)).help(self.get_documentation().unwrap_or_default()))
            }
        }
    )*};
}

choices![workbench::Solver];
