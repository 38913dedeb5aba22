//! The tables of the study of readings.

use crate::report::{DASH, Table};
use crate::study::sweep::readings::{self, LEADS, ROUTINGS, Reading};
use crate::study::sweep::{Estimate, Results};

/// Each with the name of its file. There are none for any other study.
pub fn tables(results: &Results) -> Vec<(&'static str, Table)> {
    let all = readings::readings(results);
    let tables =
        [("readings-leads", leads(&all)), ("readings-gaps", gaps(&all)), ("readings-demand", demand(&all))];
    tables.into_iter().filter(|(_, table)| !table.is_empty()).collect()
}

fn names(reading: &Reading<'_>) -> [String; 2] {
    [reading.setup.into(), if reading.in_range_only { "in range" } else { "all" }.into()]
}

fn shown(estimate: Option<Estimate>) -> String {
    estimate.map_or(DASH.into(), |it| it.show(1))
}

/// A star where the whole interval rules the published value out.
fn starred(estimate: Estimate, rules_out: impl Fn((f64, f64)) -> bool) -> String {
    format!("{}{}", estimate.show(0), if estimate.interval().is_some_and(rules_out) { " *" } else { "" })
}

fn leads(readings: &[Reading<'_>]) -> Table {
    let columns = ["6a: 38%", "6b: 25%", "6c, Greedy: 31%", "6c, Iterative: 17%"];
    let mut table = Table::new(["Set-up", "Requests", "Rivals' routing"].into_iter().chain(columns));
    table.caption = "The lead of Facility (repaired) over its rivals, of the most that any algorithm could have, in per \
        cent of the lower bound. A star says that the published lead would need a load below the proven bound."
        .into();
    for (reading, (routing, rivals)) in readings.iter().flat_map(|it| ROUTINGS.map(|routing| (it, routing))) {
        let cells = LEADS.map(|(figure, among, published)| {
            let lead = reading.lead(figure, &Vec::from_iter(among.iter().map(|&at| rivals[at])));
            lead.map_or(DASH.into(), |lead| {
                let reached = lead.reached.map_or(DASH.into(), |it| (it.mean.round() as i64).to_string());
                format!("{reached} of {}", starred(lead.possible, |(_, high)| high < published))
            })
        });
        table.push(names(reading).into_iter().chain([routing.into()]).chain(cells));
    }
    table
}

fn gaps(readings: &[Reading<'_>]) -> Table {
    let mut table = Table::new(["Set-up", "Requests", "Ties first come", "Favourable", "Repaired"]);
    table.caption =
        "How far Facility is above the lower bound, in per cent, at its worst point of Figs. 6a and 6c. \
        The paper reports under 10%."
            .into();
    for reading in readings.iter().filter(|it| it.gaps().iter().any(Option::is_some)) {
        table.push(names(reading).into_iter().chain(reading.gaps().map(shown)));
    }
    table
}

fn demand(readings: &[Reading<'_>]) -> Table {
    let columns =
        ["7, Facility: 7.2%", "Least possible", "7, rivals: 32.58%", "8, favourable", "8, repaired"];
    let mut table = Table::new(["Set-up", "Requests"].into_iter().chain(columns));
    table.caption = "The rise of the load in Fig. 7, in per cent. The least possible is for any algorithm that begins \
        within 10% of the optimum, and a star says that 7.2% would need a load below the proven bound. For Fig. 8, a \
        value below 0 says that Facility's use of bandwidth is nearer the optimum's than either rival's."
        .into();
    for reading in readings {
        let Some(rises) = reading.rises() else { continue };
        let rises =
            [rises.facility.show(0), starred(rises.least, |(low, _)| low > 7.2), rises.rivals.show(0)];
        table.push(names(reading).into_iter().chain(rises).chain(reading.resemblances().map(shown)));
    }
    table
}
