//! The library's enums as values of flags, with their doc comments as help.

use clap::builder::PossibleValue;
use strum::{EnumMessage, VariantArray};
use workbench::facility::Form;
use workbench::formats::{Kind, Layout, Syntax};
use workbench::import::{LogFormat, Mark};
use workbench::report::{Format, ReplayFigure};
use workbench::study::Extension;
use workbench::{Mapping, Measure, Objective, ProofWanted, Solver, Statement, Uhcmfl};

macro_rules! choices {
    ($($choice:ty),* $(,)?) => {$(
        impl clap::ValueEnum for $choice {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                // `--ratio` stands for the claim `conjecture`.
(<&str>::from(self) != "conjecture").then(|| PossibleValue::new(<&str>::from(self)).help(self.get_documentation().unwrap_or_default()))
            }
        }
    )*};
}

choices![
    Objective,
    Extension,
    Solver,
    Mapping,
    Measure,
    Statement,
    Uhcmfl,
    Form,
    Layout,
    Kind,
    Syntax,
    Format,
    Mark,
    LogFormat,
    ReplayFigure,
    ProofWanted
];
