//! The studies that run by name: the paper's, and three in the style of the work that followed it.

use std::path::Path;

use super::{paper, readings};
use crate::base::error::Result;
use crate::formats::Input;

const LATER: [(&str, &str); 3] = [
    ("delay", include_str!("delay.toml")),
    ("bytes", include_str!("bytes.toml")),
    ("services", include_str!("services.toml")),
];

/// A study's text: a file, or else a built-in study. These are `paper`, each of its figures such as
/// `fig6a`, its `readings`, and `delay`, `bytes` and `services`.
pub fn definition(name: &Path) -> Result<Input> {
    let built_in = |name: &str| match LATER.iter().find(|study| study.0 == name) {
        Some((_, text)) => Input::from_reader(name, text.as_bytes()).ok(),
        None if name == "readings" => Input::from_reader(name, readings::study().as_bytes()).ok(),
        None => paper::study(name),
    };
    name.to_str().filter(|_| !name.is_file()).and_then(built_in).map_or_else(|| Input::read(name), Ok)
}
