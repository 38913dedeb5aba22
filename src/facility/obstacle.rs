//! The simple reasons why an instance has no solution.

use super::Instance;

pub fn find(instance: &Instance) -> Option<String> {
    let mut lookup = instance.lookup();
    for (id, client) in instance.clients.iter() {
        if lookup.nearest(id, |facility| instance.facilities[facility].holds(client.demand)).is_some() {
            continue;
        }
        let (name, demand) = (instance.client_name(id), client.demand);
        return Some(match lookup.row(id).iter().map(|pair| instance.capacity(pair.0)).max() {
            Some(largest) => format!(
                "client {name} has demand {demand}, larger than every facility that it may use (at most {largest})"
            ),
            None => format!("client {name} may use no facility"),
        });
    }
    let capacity: u128 =
        instance.facilities.ids().map(|facility| u128::from(instance.capacity(facility))).sum();
    let demand = instance.total_demand();
    (capacity < demand.into())
        .then(|| format!("the total demand of {demand} is above the total capacity of {capacity}"))
}
