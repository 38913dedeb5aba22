//! The MathProg models, solved by glpsol from data that this file writes.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::support::*;

fn glpsol(desk: &Desk, model: &str, data: &str) -> f64 {
    let printed = desk.shell(&format!("glpsol --model models/{model}.mod --data {data}")).exits(0).out;
    printed.lines().find_map(|line| line.strip_prefix("optimum ")).unwrap().parse().unwrap()
}

fn numbers(count: usize) -> String {
    (0..count).map(|at| format!(" {at}")).collect()
}

fn caching_data(instance: &workbench::Instance) -> String {
    let (station, file) = (usize::from, usize::from);
    let users = || instance.users().enumerate();
    let sizes: String = instance
        .stations()
        .map(|n| format!(" {} {} {}", station(n), instance.storage(n), instance.bandwidth(n)))
        .collect();
    let covers: String = users()
        .flat_map(|(k, id)| instance.in_range(id).iter().map(move |&n| format!(" ({k}, {})", station(n))))
        .collect();
    let asked: String = users()
        .flat_map(|(k, id)| {
            instance.requests(id).iter().map(move |&(i, count)| format!(" {k} {} {count}", file(i)))
        })
        .collect();
    let (users, files) = (numbers(instance.users().len()), numbers(instance.files().len()));
    format!(
        "data; set K :={users}; set I :={files}; set COVERS :={covers}; param: N: S B :={sizes}; param lambda :={asked}; end;\n"
    )
}

/// The output of `reduce`, with its shortest paths found by Floyd and Warshall's method.
fn facility_data(reduced: &Value) -> String {
    let list = |key: &str| reduced[key].as_array().unwrap().iter().enumerate();
    let node: HashMap<&Value, usize> = list("nodes").map(|(at, name)| (name, at)).collect();
    let mut distance = vec![vec![f64::INFINITY; node.len()]; node.len()];
    for (_, edge) in list("edges") {
        let (a, b, length) = (node[&edge["from"]], node[&edge["to"]], edge["length"].as_f64().unwrap());
        (distance[a][b], distance[b][a]) = (length, length);
    }
    for (via, a, b) in (0..node.len().pow(3))
        .map(|at| (at / node.len().pow(2), at / node.len() % node.len(), at % node.len()))
    {
        distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
    }
    let capacities: String =
        list("facilities").filter_map(|(j, it)| Some(format!(" {j} {}", it["capacity"].as_u64()?))).collect();
    let groups: String =
        list("clients").map(|(g, it)| format!(" {g} {} {}", it["count"], it["demand"])).collect();
    let pairs = list("clients").flat_map(|client| list("facilities").map(move |facility| (client, facility)));
    let costs = pairs
        .map(|((g, client), (j, facility))| (g, j, distance[node[&client["node"]]][node[&facility["node"]]]));
    let costs: String =
        costs.filter(|it| it.2.is_finite()).map(|(g, j, cost)| format!(" {g} {j} {cost}")).collect();
    format!(
        "data; set A :={}; param C :={capacities}; param: G: n d :={groups}; param: PAIRS: c :={costs}; end;\n",
        numbers(list("facilities").count())
    )
}

#[test]
fn glpsol_reaches_our_optima_on_the_fixtures() {
    if !has("glpsol") {
        return;
    }
    let desk = Desk::new();
    assert_eq!(
        [glpsol(&desk, "jrc-ur", "models/fig2.dat"), glpsol(&desk, "uhcmfl", "models/fig2-reduced.dat")],
        [2.0, 16.28]
    );
    for fixture in fixtures().iter().filter(|name| !name.contains("facility") && !name.contains("depots")) {
        let exact = &desk.json(&format!("compare {fixture} --methods greedy"))["exact"];
        desk.write("data.dat", caching_data(&workbench::read_instance(desk.path(fixture)).unwrap()));
        assert_eq!(
            Some(glpsol(&desk, "jrc-ur", "data.dat")),
            exact["jrc_ur"]["mbs_load"].as_f64(),
            "{fixture}"
        );
        // The reduction of the paper's defaults has 16 million pairs, even in groups.
        if !fixture.contains("paper") {
            desk.write("data.dat", facility_data(&desk.json(&format!("reduce {fixture}"))));
            assert_abs_diff_eq!(
                glpsol(&desk, "uhcmfl", "data.dat"),
                exact["uhcmfl"]["cost"].as_f64().unwrap(),
                epsilon = 1e-9
            );
        }
    }
}
