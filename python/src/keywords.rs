//! Keyword arguments as text, read as the program reads its flags.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use strum::VariantArray;
use workbench::{Error, Guarantee, Parameters, Result, Settings, time_limit};

/// One that is `None` in Python is left out, and keeps the library's default.
#[derive(FromPyObject)]
pub struct Keywords(pub BTreeMap<String, String>);

impl Keywords {
    pub fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let parse =
            |text: &String| text.parse().map_err(|error| Error::Input(format!("{name}={text}: {error}")));
        self.0.get(name).map(parse).transpose()
    }

    /// The same for an enum, with its values in the error.
    pub fn choice<T: FromStr + VariantArray + Display>(&self, name: &str) -> Result<Option<T>> {
        self.0.get(name).map(|text| variant(name, text)).transpose()
    }

    /// The same for several values, parted by commas.
    pub fn choices<T: FromStr + VariantArray + Display>(&self, name: &str) -> Result<Vec<T>> {
        self.0
            .get(name)
            .iter()
            .flat_map(|text| text.split_terminator(','))
            .map(|text| variant(name, text))
            .collect()
    }

    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        settings.solver = self.choice("solver")?.unwrap_or_default();
        settings.threads = self.get("threads")?;
        settings.seed = self.get("seed")?.unwrap_or(settings.seed);
        let seconds = self.get("time_limit")?.filter(|&seconds| seconds != f64::INFINITY);
        settings.time_limit = seconds.map(time_limit).transpose()?;
        settings.check().map(|()| settings)
    }

    pub fn parameters(&self) -> Result<Parameters> {
        let mut parameters = Parameters::default();
        parameters.c = self.get("c")?.unwrap_or(parameters.c);
        parameters.gap = self.get("gap")?.unwrap_or(parameters.gap);
        parameters.mapping = self.choice("mapping")?.unwrap_or_default();
        parameters.proof = self.choice("proof")?.unwrap_or_default();
        Ok(parameters)
    }

    pub fn conjecture(&self) -> Result<Option<Guarantee>> {
        let measure = self.choice("measure")?.unwrap_or_default();
        self.get("ratio")?.map(|ratio| Guarantee::new(measure, ratio)).transpose()
    }
}

fn variant<T: FromStr + VariantArray + Display>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|_| {
        let values: Vec<String> = T::VARIANTS.iter().map(|value| format!("\"{value}\"")).collect();
        Error::Input(format!("{name} is {text:?}; it must be one of {}", values.join(", ")))
    })
}
