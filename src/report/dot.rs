//! The reduction as a Graphviz drawing.

use crate::base::error::Result;
use crate::base::exact::show;
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::text::printable;
use crate::facility::metric;
use crate::reduction::{Reduction, Role};

/// A small reduced instance in the language of Graphviz.
pub fn draw_reduction(reduction: &Reduction) -> Result<String> {
    let (instance, roads) = (&reduction.instance, metric::roads(&reduction.instance));
    limits::DRAWN.check(instance.facilities.len() + instance.clients.len())?;
    // In a label, Graphviz reads backslash escapes and HTML entities.
    let text = |text: &str| printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut lines = vec![
        "graph reduction {".to_owned(),
        "  rankdir=LR; ranksep=2; node [fontname=\"sans-serif\"]; edge [fontsize=10];".into(),
    ];
    let mut drawn = None;
    for (id, facility) in instance.facilities.iter() {
        // The copies of a_M share a node.
        let node = roads.facility_nodes[id];
        if drawn.replace(node) != Some(node) {
            let copies = roads.facility_nodes.values().filter(|&&other| other == node).count();
            let size = facility
                .capacity
                .map_or("unlimited".into(), |capacity| format!("{copies} × capacity {capacity}"));
            lines.push(format!(
                "  v{} [shape=box, label=\"{}\\n{}\"];",
                node.index(),
                text(&instance.facility_name(id)),
                size.trim_start_matches("1 × ")
            ));
        }
    }
    for (id, client) in instance.clients.iter() {
        let shade = match reduction.role(id) {
            Role::Real(..) => "white",
            Role::Filler(_) => "gray90",
            Role::Blocker(_) => "gray70",
        };
        let (node, name) = (roads.client_nodes[id].index(), text(&instance.client_name(id)));
        lines.push(format!(
            "  v{node} [style=filled, fillcolor={shade}, label=\"{name}\\n{} × demand {}\"];",
            client.count, client.demand
        ));
    }
    lines.extend(roads.graph.edges().iter().map(|&(a, b, length)| {
        format!("  v{} -- v{} [label=\"{}\"];", a.index(), b.index(), show(&instance.money(length)))
    }));
    Ok(lines.join("\n") + "\n}\n")
}
