//! The x axis of an experiment: the first parameter that varies.

use crate::formats::import::{Length, Size};
use crate::report::chart::Axis;
use crate::study::sweep::{Experiment, Scale, Source};

/// The axis, and the place on it of each point.
pub fn across(experiment: &Experiment) -> (Axis, Vec<f64>) {
    let labels = experiment.points.iter().map(|point| point.values.first().map_or("", String::as_str));
    let distinct: indexmap::IndexSet<&str> = labels.clone().collect();
    let unit = distinct.last().map_or("", |last| last.trim_start_matches(|c: char| !c.is_alphabetic()));
    let in_unit = |unit| {
        labels.clone().map(|label| amount(label, unit)).collect::<Option<Vec<f64>>>().map(|it| (it, unit))
    };
    let name = experiment.parameters.first().map_or("nothing varies", String::as_str);
    let numbers = in_unit("").or_else(|| in_unit(unit)).filter(|_| name != "instance");

    let (noun, usual_unit) = meaning(name, &experiment.points[0].source);
    let unit = numbers.as_ref().map(|it| it.1).filter(|unit| !unit.is_empty()).unwrap_or(usual_unit);
    let label = if unit.is_empty() { noun.into() } else { format!("{noun} ({unit})") };
    let mut axis = Axis::new(experiment.look.x_label.clone().unwrap_or(label));
    if let Some((places, _)) = numbers {
        axis.range = experiment.look.x_range;
        axis.is_logarithmic = experiment.look.x_scale == Some(Scale::Log) && places.iter().all(|&x| x > 0.0);
        return (axis, places);
    }
    let places = labels.clone().map(|label| distinct.get_index_of(label).unwrap_or(0) as f64).collect();
    let stem = |label: &str| std::path::Path::new(label).with_extension("").display().to_string();
    axis.categories =
        distinct.into_iter().map(|it| if name == "instance" { stem(it) } else { it.into() }).collect();
    (axis, places)
}

/// A value such as "500MB" as a multiple of a unit such as "GB".
fn amount(label: &str, unit: &str) -> Option<f64> {
    if let Ok(number) = label.strip_suffix(unit).unwrap_or("").trim().parse::<f64>() {
        return number.is_finite().then_some(number);
    }
    let both = [label, &format!("1 {unit}")].map(String::from);
    match (both.each_ref().map(|it| it.parse::<Size>()), both.each_ref().map(|it| it.parse::<Length>())) {
        ([Ok(Size::Bytes(bytes)), Ok(Size::Bytes(one))], _) => Some(bytes.to_f64() / one.to_f64()),
        (_, [Ok(Length(metres)), Ok(Length(one))]) if !unit.is_empty() => Some(metres / one),
        _ => None,
    }
}

/// What a parameter is called on an axis, and its unit. Only in a scenario is it known that sizes count files.
fn meaning<'a>(parameter: &'a str, source: &Source) -> (&'a str, &'static str) {
    let units = match source {
        Source::Scenario(it) if it.size_spread > 0.0 => ["mean files"; 2],
        Source::Scenario(_) => ["files", "requests"],
        _ => [""; 2],
    };
    match parameter {
        "storage" => ("storage of a station", units[0]),
        "bandwidth" => ("bandwidth of a station", units[1]),
        "zipf" => ("Zipf shape", ""),
        "radius" => ("radius of the cell", "m"),
        "range" => ("range of a station", "m"),
        "requests" | "requests_per_user" => ("requests of a user", ""),
        "total_requests" => ("requests in all", ""),
        "size_spread" => ("spread of the files' sizes", "σ of the logarithm"),
        "delay" => ("delay at a station", ""),
        "mbs_delay" => ("delay at the MBS", ""),
        "hop_delay" => ("delay between two stations", ""),
        "cooperation" => ("reach of cooperation", "m"),
        "compute" => ("compute capacity of a station", ""),
        "uplink" => ("uplink capacity of a station", ""),
        "uses" => ("resources that a request uses", ""),
        other => (other, ""),
    }
}
