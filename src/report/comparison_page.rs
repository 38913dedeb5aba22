//! One comparison as a page: the loads, the claims, the maps and the use of bandwidth.

use maud::html;

use super::chart::{Chart, Line, Panel, Point, Style};
use super::comparison::objective;
use super::map::map;
use super::page::{blocks, page};
use super::solution::bandwidth_in_requests;
use super::{Forms, Table};
use crate::caching::Instance;
use crate::compare::{Comparison, FacilityComparison};
use crate::study::sweep::{Score, USE_STEPS};

/// The table of traffic lists no more stations than this.
const LISTED: usize = 200;

/// A comparison as one HTML page, with maps and the use of bandwidth.
pub fn comparison_page(instance: &Instance, comparison: &Comparison) -> String {
    let solved: Vec<_> =
        comparison.methods().iter().filter_map(|row| Some((row.method(), row.checked()?))).collect();
    let maps: Vec<_> = solved
        .iter()
        .filter_map(|(method, checked)| {
            map(
                instance,
                checked,
                &format!("{method}: {} {}", objective(instance.cost_is_load()), checked.cost()),
            )
        })
        .collect();
    let lines = solved.iter().map(|&(method, checked)| {
        let shares = Score::new(instance, checked).use_distribution().into_iter().enumerate();
        let points =
            shares.map(|(step, share)| Point::at(100.0 * step as f64 / USE_STEPS as f64, 100.0 * share));
        Line::new(method, Style::of_method(method, solved.iter().map(|it| it.0)), points.collect())
    });
    let panel = Panel { label: String::new(), lines: lines.collect() };
    let chart = Chart::of_bandwidth_use("Use of bandwidth", vec![panel]);
    let mut traffic = Table::new(["Station", "Bandwidth"].into_iter().chain(solved.iter().map(|it| it.0)));
    for station in instance.stations().take(LISTED) {
        let counts = solved.iter().map(|it| instance.in_requests(it.1.traffic(station)).to_string());
        traffic.push(
            [instance.station_name(station).into(), bandwidth_in_requests(instance, station)]
                .into_iter()
                .chain(counts),
        );
    }
    let body = html! {
        (blocks(&comparison.text()))
        @if !maps.is_empty() {
            h2 { "Who serves whom" }
            p { "Triangles are stations, circles their ranges. A line joins a user to each station that serves it." }
            div.figures { @for map in &maps { figure { (map) } } }
        }
        h2 { "Use of bandwidth" }
        @if instance.paper().is_some() { figure { (chart.svg()) } }
        p { "Requests served by each station" @if instance.stations().len() > LISTED { ", for the first " (LISTED) } ":" }
        (traffic.without_empty_columns().html())
    };
    page(instance.name(), &body)
}

/// A comparison of a facility instance as one HTML page.
pub fn facility_comparison_page(comparison: &FacilityComparison) -> String {
    page(&comparison.instance.name, &blocks(&comparison.text()))
}
