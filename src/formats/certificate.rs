//! A certificate as JSON. `docs/certificates.md` describes the keys.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::value::RawValue;

use super::json::{Count, Entries, Name};
use crate::base::error::{Result, invalid};
use crate::base::text::quoted;
use crate::caching::certificate::{Branch, Certificate, Cut, Node, Row, Split, Tree};
use crate::caching::{FileId, Instance, ResourceId, StationId};

/// Prices that prove a lower bound, and trees that sharpen it. A price left out is 0.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Prices<'a> {
    /// Prices are in units of 2^-precision; 32 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    precision: Option<u32>,
    /// A cached file counts for no more requests than its station could carry.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    capped: bool,
    /// By station.
    #[serde(borrow)]
    bandwidth: Entries<'a, Price>,
    /// By station, then resource.
    #[serde(skip_serializing_if = "is_empty")]
    resources: Table<'a>,
    /// By user, then file.
    demand: Table<'a>,
    cuts: Vec<CutEntry<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trees: Vec<TreeEntry<'a>>,
}

type Table<'a> = Entries<'a, Entries<'a, Price>>;
type Files<'a> = Entries<'a, Vec<Name<'a>>>;

/// A whole number of up to 128 bits.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[schemars(inline)]
struct Price(u128);

impl<'de> Deserialize<'de> for Price {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?;
        let as_count = |_| Count::deserialize(raw).map(|count| count.0.into()).map_err(de::Error::custom);
        raw.get().parse().or_else(as_count).map(Self)
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CutEntry<'a> {
    #[serde(borrow)]
    file: Name<'a>,
    price: Price,
    sets: Vec<SetEntry<'a>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SetEntry<'a> {
    #[serde(borrow)]
    stations: Vec<Name<'a>>,
    users: Vec<Name<'a>>,
}

/// Branch and bound on the stations that are connected to one.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TreeEntry<'a> {
    #[serde(borrow)]
    station: Name<'a>,
    /// Each node is followed by the subtrees of its children.
    nodes: Vec<NodeEntry<'a>>,
}

/// The prices that differ from the parent's, what they fix, and how the node branches.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
struct NodeEntry<'a> {
    #[serde(borrow, skip_serializing_if = "is_empty")]
    bandwidth: Entries<'a, Price>,
    #[serde(skip_serializing_if = "is_empty")]
    resources: Table<'a>,
    #[serde(skip_serializing_if = "is_empty")]
    demand: Table<'a>,
    /// Pairs of a cut's place in the list, from 0, and its price.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<(usize, Price)>,
    /// Pairs of a split's place on the way from the first node, from 0, and its price.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    splits: Vec<(usize, Price)>,
    /// The stations whose knapsack is solved exactly here.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exact: Vec<Name<'a>>,
    /// The files that are fixed in each station's cache.
    #[serde(skip_serializing_if = "is_empty")]
    cached: Files<'a>,
    /// The files that are fixed out of it.
    #[serde(skip_serializing_if = "is_empty")]
    uncached: Files<'a>,
    /// Left out for a leaf.
    #[serde(skip_serializing_if = "Option::is_none")]
    branch: Option<BranchEntry<'a>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
enum BranchEntry<'a> {
    /// One child.
    Again,
    /// A station and a file: not cached, then cached.
    Cache(#[serde(borrow)] Name<'a>, Name<'a>),
    /// A sum: at most `at_most`, then above.
    Split {
        /// Triples of a station, a file and a weight.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        cached: Vec<(Name<'a>, Name<'a>, i64)>,
        /// A user, a file, a station and a weight.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        routed: Vec<(Name<'a>, Name<'a>, Name<'a>, i64)>,
        at_most: i64,
    },
}

fn is_empty<V>(entries: &Entries<'_, V>) -> bool {
    entries.0.is_empty()
}

impl Prices<'_> {
    pub fn read(&self, instance: &Instance) -> Result<Certificate> {
        let mut certificate = Certificate {
            precision: self.precision.unwrap_or(Certificate::USUAL_PRECISION),
            capped: self.capped,
            ..Certificate::zero(instance)
        };
        for (row, price) in read_rows(instance, &self.bandwidth, &self.resources, &self.demand)? {
            match row {
                Row::Resource(station, resource) => {
                    certificate.resources.insert((station, resource), price);
                }
                // A price for what is never asked prices nothing.
                Row::Demand(user, file) => {
                    instance.entry(user, file).into_iter().for_each(|(at, _)| certificate.demand[at] = price);
                }
                Row::Cut(_) | Row::Split(_) => {}
            }
        }
        certificate.cuts = self.cuts.iter().map(|cut| cut.read(instance)).collect::<Result<_>>()?;
        for (number, tree) in self.trees.iter().enumerate() {
            let node = |(at, node): (usize, &NodeEntry<'_>)| {
                node.read(instance).map_err(|error| error.at(format!("trees[{number}].nodes[{at}]")))
            };
            let nodes = tree.nodes.iter().enumerate().map(node).collect::<Result<_>>()?;
            certificate.trees.push(Tree { station: instance.station_names.resolve(&tree.station)?, nodes });
        }
        Ok(certificate)
    }
}

fn read_rows(
    instance: &Instance,
    bandwidth: &Entries<'_, Price>,
    resources: &Table<'_>,
    demand: &Table<'_>,
) -> Result<Vec<(Row, u128)>> {
    let Instance { station_names, user_names, file_names, .. } = instance;
    let mut rows = Vec::new();
    for (station, price) in &bandwidth.0 {
        rows.push((Row::Resource(station_names.resolve(station)?, ResourceId::BANDWIDTH), price.0));
    }
    for (station, prices) in &resources.0 {
        for (name, price) in &prices.0 {
            let resource = instance.resources().find(|&it| instance.resource_name(it) == name.0);
            let resource = resource.ok_or_else(|| invalid!("there is no resource {}", quoted(name)))?;
            if resource == ResourceId::BANDWIDTH {
                return Err(invalid!("the price of {} belongs under `bandwidth`", quoted(name)));
            }
            rows.push((Row::Resource(station_names.resolve(station)?, resource), price.0));
        }
    }
    for (user, prices) in &demand.0 {
        let user = user_names.resolve(user)?;
        for (file, price) in &prices.0 {
            rows.push((Row::Demand(user, file_names.resolve(file)?), price.0));
        }
    }
    Ok(rows)
}

impl CutEntry<'_> {
    fn read(&self, instance: &Instance) -> Result<Cut> {
        let set = |set: &SetEntry<'_>| {
            let stations = set.stations.iter().map(|name| instance.station_names.resolve(name));
            let users = set.users.iter().map(|name| instance.user_names.resolve(name));
            Ok((stations.collect::<Result<_>>()?, users.collect::<Result<_>>()?))
        };
        let sets = self.sets.iter().map(set).collect::<Result<_>>()?;
        Ok(Cut { file: instance.file_names.resolve(&self.file)?, price: self.price.0, sets })
    }
}

impl NodeEntry<'_> {
    fn read(&self, instance: &Instance) -> Result<Node> {
        let station = |name: &Name<'_>| instance.station_names.resolve(name);
        let file = |name: &Name<'_>| instance.file_names.resolve(name);
        let mut prices = read_rows(instance, &self.bandwidth, &self.resources, &self.demand)?;
        prices.extend(self.cuts.iter().map(|&(at, price)| (Row::Cut(at), price.0)));
        prices.extend(self.splits.iter().map(|&(at, price)| (Row::Split(at), price.0)));
        let mut fixed = Vec::new();
        for (cached, list) in [(false, &self.uncached), (true, &self.cached)] {
            for (at, files) in &list.0 {
                let at = station(at)?;
                for name in files {
                    fixed.push((at, file(name)?, cached));
                }
            }
        }
        let branch = match &self.branch {
            None => Branch::Leaf,
            Some(BranchEntry::Again) => Branch::Again,
            Some(BranchEntry::Cache(n, i)) => Branch::Cache(station(n)?, file(i)?),
            Some(BranchEntry::Split { cached, routed, at_most }) => {
                let cached = cached.iter().map(|(n, i, weight)| Ok((station(n)?, file(i)?, *weight)));
                let routed = routed.iter().map(|(k, i, n, weight)| {
                    Ok((instance.user_names.resolve(k)?, file(i)?, station(n)?, *weight))
                });
                let (cached, routed) = (cached.collect::<Result<_>>()?, routed.collect::<Result<_>>()?);
                Branch::Split(Split { cached, routed, at_most: *at_most })
            }
        };
        Ok(Node { prices, exact: self.exact.iter().map(station).collect::<Result<_>>()?, fixed, branch })
    }
}

impl<'a> Prices<'a> {
    pub fn of(certificate: &Certificate, instance: &'a Instance) -> Self {
        let demand =
            instance.entries().zip(&certificate.demand).map(|((k, i, _), &u)| (Row::Demand(k, i), u));
        let resources =
            certificate.resources.iter().map(|(&(n, resource), &v)| (Row::Resource(n, resource), v));
        let priced = NodeEntry::priced(instance, demand.chain(resources).filter(|&(_, price)| price > 0));
        let tree = |tree: &Tree| TreeEntry {
            station: Name(instance.station_name(tree.station)),
            nodes: tree.nodes.iter().map(|node| NodeEntry::of(node, instance)).collect(),
        };
        Self {
            precision: Some(certificate.precision).filter(|&bits| bits != Certificate::USUAL_PRECISION),
            capped: certificate.capped,
            bandwidth: priced.bandwidth,
            resources: priced.resources,
            demand: priced.demand,
            cuts: certificate.cuts.iter().map(|cut| CutEntry::of(cut, instance)).collect(),
            trees: certificate.trees.iter().map(tree).collect(),
        }
    }
}

impl<'a> CutEntry<'a> {
    fn of(cut: &Cut, instance: &'a Instance) -> Self {
        let sets = cut.sets.iter().map(|(stations, users)| SetEntry {
            stations: stations.iter().map(|&station| Name(instance.station_name(station))).collect(),
            users: users.iter().map(|&user| Name(instance.user_name(user))).collect(),
        });
        Self { file: Name(instance.file_name(cut.file)), price: Price(cut.price), sets: sets.collect() }
    }
}

impl<'a> NodeEntry<'a> {
    /// The rows must come in order.
    fn priced(instance: &'a Instance, rows: impl Iterator<Item = (Row, u128)>) -> Self {
        fn put<'a>(table: &mut Table<'a>, outer: Cow<'a, str>, inner: Cow<'a, str>, price: Price) {
            match table.0.last_mut().filter(|(last, _)| last.0 == outer) {
                Some((_, prices)) => prices.0.push((Name(inner), price)),
                None => table.0.push((Name(outer), Entries(vec![(Name(inner), price)]))),
            }
        }
        let mut entry = Self::default();
        for (row, price) in rows.map(|(row, price)| (row, Price(price))) {
            match row {
                Row::Demand(k, i) => {
                    put(&mut entry.demand, instance.user_name(k), instance.file_name(i), price)
                }
                Row::Resource(n, ResourceId::BANDWIDTH) => {
                    entry.bandwidth.0.push((Name(instance.station_name(n)), price));
                }
                Row::Resource(n, resource) => {
                    put(
                        &mut entry.resources,
                        instance.station_name(n),
                        instance.resource_name(resource),
                        price,
                    );
                }
                Row::Cut(at) => entry.cuts.push((at, price)),
                Row::Split(at) => entry.splits.push((at, price)),
            }
        }
        entry
    }

    fn of(node: &Node, instance: &'a Instance) -> Self {
        let station = |id: StationId| Name(instance.station_name(id));
        let file = |id: FileId| Name(instance.file_name(id));
        let fixed = |cached: bool| {
            let mut files = BTreeMap::<StationId, Vec<Name<'a>>>::new();
            for &(n, i, _) in node.fixed.iter().filter(|fixing| fixing.2 == cached) {
                files.entry(n).or_default().push(file(i));
            }
            Entries(files.into_iter().map(|(n, files)| (station(n), files)).collect())
        };
        let branch = match &node.branch {
            Branch::Leaf => None,
            Branch::Again => Some(BranchEntry::Again),
            &Branch::Cache(n, i) => Some(BranchEntry::Cache(station(n), file(i))),
            Branch::Split(split) => Some(BranchEntry::Split {
                cached: split.cached.iter().map(|&(n, i, weight)| (station(n), file(i), weight)).collect(),
                routed: (split.routed.iter())
                    .map(|&(k, i, n, weight)| (Name(instance.user_name(k)), file(i), station(n), weight))
                    .collect(),
                at_most: split.at_most,
            }),
        };
        let prices: BTreeMap<Row, u128> = node.prices.iter().copied().collect();
        Self {
            exact: node.exact.iter().copied().map(station).collect(),
            cached: fixed(true),
            uncached: fixed(false),
            branch,
            ..Self::priced(instance, prices.into_iter())
        }
    }
}
