//! GeoJSON points as a table, with a row for each feature and a column for each property of use.

use geojson::{Feature, GeoJson, GeometryValue, JsonValue};
use indexmap::IndexSet;

use super::{Reading, Role};
use crate::base::error::{Result, invalid};
use crate::base::text::quoted;
use crate::formats::Input;

/// As CSV with one line a feature, and the names of its columns. A feature that is no point has its kind in place of a position.
pub fn as_table(input: &Input, roles: &[Role], reading: &Reading) -> Result<(Input, Vec<String>)> {
    let features = input.parse(features)?;
    let keys = features.iter().flat_map(|it| it.properties_iter().map(|(key, _)| key.clone()));
    let keys: Vec<String> = keys.collect::<IndexSet<_>>().into_iter().collect();
    let useful: IndexSet<usize> = roles.iter().flat_map(|&role| reading.candidates(role, &keys)).collect();
    let mut header: Vec<&str> = useful.iter().map(|&at| keys[at].as_str()).collect();
    let has_own_ids = features.iter().all(|it| it.id.is_some())
        && !header.iter().any(|key| key.to_lowercase().trim_start_matches('@') == "id");
    header.extend(has_own_ids.then_some("id"));
    let mut csv = csv::Writer::from_writer(Vec::new());
    let mut write =
        |cells: Vec<String>| csv.write_record(cells.iter().map(|cell| cell.replace(['\n', '\r'], " ")));
    let broken = |error: &dyn std::fmt::Display| invalid!("{}: {error}", input.name);
    for feature in &features {
        let mut cells = match feature.geometry.as_ref().map(|geometry| &geometry.value) {
            Some(GeometryValue::Point { coordinates: point }) => coordinates(point.as_slice()),
            Some(GeometryValue::MultiPoint { coordinates: points }) if points.len() == 1 => {
                coordinates(points[0].as_slice())
            }
            other => vec![other.map_or("no geometry", GeometryValue::type_name).into(), String::new()],
        };
        cells.extend(useful.iter().map(|&at| feature.property(&keys[at]).map(text).unwrap_or_default()));
        cells.extend(has_own_ids.then(|| text(&serde_json::to_value(&feature.id).unwrap_or_default())));
        write(cells).map_err(|it| broken(&it))?;
    }
    let text = String::from_utf8_lossy(&csv.into_inner().map_err(|it| broken(&it))?).into();
    let header = ["lon", "lat"].iter().chain(&header).map(ToString::to_string).collect();
    Ok((
        Input {
            name: input.name.clone(),
            stem: input.stem.clone(),
            text,
            guessed_encoding: input.guessed_encoding,
        },
        header,
    ))
}

fn coordinates(point: &[f64]) -> Vec<String> {
    (0..2).map(|axis| point.get(axis).map(f64::to_string).unwrap_or_default()).collect()
}

fn text(value: &JsonValue) -> String {
    match value {
        JsonValue::Null => String::new(),
        JsonValue::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn features(text: &str) -> Result<Vec<Feature>> {
    match text.parse().map_err(|error| invalid!("not valid GeoJSON: {error}"))? {
        GeoJson::FeatureCollection(collection) => {
            let system = collection
                .foreign_members
                .as_ref()
                .and_then(|it| it.get("crs")?["properties"]["name"].as_str());
            // The names of WGS84, and of the European and American systems that lie within metres of it.
            match system
                .filter(|name| !["CRS84", "4326", "4258", "4269"].iter().any(|code| name.ends_with(code)))
            {
                Some(name) => {
                    Err(invalid!("the coordinates are in {}; convert them to WGS84 degrees", quoted(name)))
                }
                None => Ok(collection.features),
            }
        }
        GeoJson::Feature(feature) => Ok(vec![feature]),
        GeoJson::Geometry(geometry) => Ok(vec![geometry.into()]),
    }
}
