//! What a study says about the look of its figures and tables. No run depends on it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::base::error::{Result, invalid};
use crate::methods::Methods;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Linear,
    Log,
}

/// The table `[figure]`. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Look {
    /// What legends and tables call each method.
    pub names: IndexMap<String, String>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub x_range: Option<[f64; 2]>,
    pub y_range: Option<[f64; 2]>,
    /// Of the y axis in the figure of the gaps.
    pub gap_range: Option<[f64; 2]>,
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
    pub width: Option<f64>,
    pub height: Option<f64>,
}

impl Look {
    /// With what `outer` has where this is silent.
    pub fn or(self, outer: Self) -> Self {
        Self {
            names: outer.names.into_iter().chain(self.names).collect(),
            x_label: self.x_label.or(outer.x_label),
            y_label: self.y_label.or(outer.y_label),
            x_range: self.x_range.or(outer.x_range),
            y_range: self.y_range.or(outer.y_range),
            gap_range: self.gap_range.or(outer.gap_range),
            x_scale: self.x_scale.or(outer.x_scale),
            y_scale: self.y_scale.or(outer.y_scale),
            width: self.width.or(outer.width),
            height: self.height.or(outer.height),
        }
    }

    pub fn check(&self, own: &Methods) -> Result<()> {
        for (at, (method, name)) in self.names.iter().enumerate() {
            own.find(method.strip_suffix(" literal").unwrap_or(method))
                .map_err(|error| error.at("`names`"))?;
            if self.names.values().take(at).any(|other| other == name) {
                return Err(invalid!("`names` gives two methods the same name"));
            }
        }
        let ranges = [
            ("x_range", self.x_range, self.x_scale),
            ("y_range", self.y_range, self.y_scale),
            ("gap_range", self.gap_range, None),
        ];
        for (key, range, scale) in ranges {
            let Some([low, high]) = range else { continue };
            if !(low.abs().max(high.abs()) < 1e100 && high - low > 1e-6 * high.abs()) {
                return Err(invalid!("`{key}` must be two numbers, the lower first"));
            }
            if scale == Some(Scale::Log) && low <= 0.0 {
                return Err(invalid!("`{key}` must lie above 0, since its scale is logarithmic"));
            }
        }
        for (key, length, least) in [("width", self.width, 40.0), ("height", self.height, 15.0)] {
            if length.is_some_and(|length| !(least..=1000.0).contains(&length)) {
                return Err(invalid!("`{key}` is in millimetres, from {least} to 1000"));
            }
        }
        Ok(())
    }

    /// What to call a series.
    pub fn name(&self, series: &str) -> String {
        let literal = || Some(format!("{} literal", self.names.get(series.strip_suffix(" literal")?)?));
        self.names.get(series).cloned().or_else(literal).unwrap_or_else(|| series.into())
    }
}
