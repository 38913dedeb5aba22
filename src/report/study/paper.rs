//! The paper's own figures beside ours.

use crate::report::{DASH, Table};
use crate::study::sweep::{Results, paper};

pub fn beside_the_paper(results: &Results) -> Table {
    let mut table = Table::new([
        "Figure",
        "The paper reports",
        "By Rules 1-3",
        "Verdict",
        "Repaired",
        "Verdict, repaired",
    ]);
    table.caption = "A figure is reproduced if our 95% interval holds it, and \"under 10%\" if every interval lies below. \
        A lead is in per cent of the optimum, at the point where it is largest. For Fig. 8 we give how much further \
        Facility's distribution is from the optimum's than the nearer rival's. Rules 1-3 are the paper's way back from \
        the facility solution; the repaired way routes by maximum flow."
        .into();
    for row in paper::reported(results) {
        let cells = row.ours.map(|ours| match ours {
            Some((value, Some(true))) => [value, "reproduced".into()],
            Some((value, Some(false))) => [value, "not reproduced".into()],
            other => [other.map_or(DASH.into(), |it| it.0), "undecided".into()],
        });
        table.push([row.figure, row.statement.into()].into_iter().chain(cells.into_iter().flatten()));
    }
    table
}
