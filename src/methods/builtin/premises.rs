//! What the baselines' guarantees need. Each error ends the sentence "its factor needs …".

use crate::base::text::quoted;
use crate::caching::{Instance, ResourceId};

pub fn equal_sizes(instance: &Instance) -> Result<(), String> {
    if instance.has_equal_sizes() { Ok(()) } else { Err("files of one size".into()) }
}

/// No limit can bind, so the cost saved is a submodular function of the placement.
pub fn ample_capacities(instance: &Instance) -> Result<(), String> {
    let mut caching =
        instance.stations().filter(|&station| instance.room(station) >= instance.smallest_size());
    let Some((station, (resource, _))) = caching.find_map(|it| Some((it, instance.limits(it).next()?)))
    else {
        return Ok(());
    };
    let name = instance.station_name(station);
    if resource == ResourceId::BANDWIDTH && instance.departure().is_none() {
        let in_range = instance.entries().filter(|&(user, ..)| instance.in_range(user).contains(&station));
        let (bandwidth, asked) = (instance.bandwidth(station), in_range.map(|entry| entry.2).sum::<u64>());
        return Err(format!("ample bandwidth, but {name} has {bandwidth} for {asked} in range"));
    }
    let resource = quoted(&instance.resource_name(resource));
    Err(format!("ample capacities, but the requests in range of {name} would pass its {resource}"))
}
