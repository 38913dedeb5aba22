//! An instance under construction, in the user's decimals.

use std::sync::Arc;

use super::column::Given;
use super::terms::{Capacity, Terms};
use super::{FileId, Instance, Objective, ResourceId, Station, StationId, UserId};
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::geo::{Coverage, Position, check_range};
use crate::base::ids::{Id, IdVec, Lists};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;

/// An instance with sizes, costs, resources or expected rates, under construction. A call that fails
/// changes nothing.
///
/// ```
/// use workbench::{Decimal, Draft};
///
/// let mut draft = Draft::new("one cell", ["film", "clip"])?;
/// let (film, clip) = (draft.file("film")?, draft.file("clip")?);
/// draft.set_size(film, 8.into())?;
/// let station = draft.add_station("n1", 8.into(), None)?;
/// let rates = [(film, "2.5".parse()?), (clip, Decimal::try_from(0.25)?)];
/// draft.add_user("k1", 100.into(), &[(station, 10.into())], &rates)?;
/// assert_eq!(draft.finish()?.step().to_string(), "0.01");
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Draft {
    /// With the names, the lists and the stated capacities in place. An entry with a rate counts 0.
    pub(super) instance: Instance,
    pub(super) step: Option<Decimal>,
    pub(super) usages: IdVec<ResourceId, Given>,
    pub(super) weights: Given,
    pub(super) mbs_costs: Given,
    pub(super) link_costs: Given,
    /// By entry, where the requests are not a plain count.
    pub(super) rates: Given,
    first_position: Option<Position>,
    coverage: Option<Arc<Coverage<StationId>>>,
}

impl Draft {
    /// The most digits of a step: any count of steps is then a [`Decimal`].
    const STEP_DIGITS: u32 = 18;

    /// Starts an instance with the given files, each of size 1 and weight 1.
    pub fn new<S: AsRef<str>>(name: &str, files: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut names = Names::new("file");
        for file in files {
            names.add(file.as_ref())?;
        }
        Self::with_files(name, names)
    }

    /// Starts an instance with the files "1" to `count`.
    pub fn numbered(name: &str, count: usize) -> Result<Self> {
        Self::with_files(name, Names::numbered("file", count))
    }

    pub(crate) fn with_files(name: &str, files: Names<FileId>) -> Result<Self> {
        limits::FILES.check(files.len())?;
        let instance = Instance {
            name: name.to_owned(),
            file_names: files,
            station_names: Names::counting("station"),
            user_names: Names::counting("user"),
            stations: IdVec::default(),
            positions: IdVec::default(),
            in_range: Lists::default(),
            requests: Lists::default(),
            total_requests: 0,
            link_count: 0,
            terms: Terms::new(),
        };
        Ok(Self {
            instance,
            step: None,
            usages: IdVec::filled(1, Given::or(Decimal::ONE)),
            weights: Given::or(Decimal::ONE),
            mbs_costs: Given::or(Decimal::ONE),
            link_costs: Given::or(Decimal::ZERO),
            rates: Given::default(),
            first_position: None,
            coverage: None,
        })
    }

    /// Starts with the name, files, resources, objective and step of an instance, but no station or user.
    pub(crate) fn with_files_of(instance: &Instance) -> Result<Self> {
        let (mut draft, stated) =
            (Self::with_files(&instance.name, instance.file_names.clone())?, instance.stated());
        draft.set_objective(instance.objective());
        draft.set_step(instance.step())?;
        for resource in instance.resources().skip(1) {
            draft.add_resource(&instance.resource_name(resource))?;
        }
        instance.files().take(1).try_for_each(|first| draft.set_file_size(stated.size(first)))?;
        for file in instance.files() {
            draft.weights.set_unless_default(file.index(), stated.weight(file));
            for resource in instance.resources() {
                draft.usages[resource].set_unless_default(file.index(), stated.usage(file, resource));
            }
        }
        Ok(draft)
    }

    /// The files, in the order given.
    pub fn files(&self) -> impl ExactSizeIterator<Item = FileId> + Clone + use<> {
        self.instance.files()
    }

    /// The file with this id.
    pub fn file(&self, id: &str) -> Result<FileId> {
        self.instance.file_names.resolve(id)
    }

    /// The station with this id.
    pub fn station(&self, id: &str) -> Result<StationId> {
        self.instance.station_names.resolve(id)
    }

    /// The resource with this name.
    pub fn resource(&self, name: &str) -> Result<ResourceId> {
        self.instance.terms.resource_names.resolve(name)
    }

    /// Says what the cost counts: requests, unless this is called.
    pub fn set_objective(&mut self, objective: Objective) {
        self.instance.terms.objective = objective;
    }

    /// Gives solutions the score of Hash Code 2017.
    pub(crate) fn set_scored(&mut self) {
        self.instance.terms.is_scored = true;
    }

    /// Routes requests in whole multiples of `step`, to which rates are rounded. The default is the
    /// coarsest power of ten, at most 1, that changes no rate, but no finer than 10⁻⁹ of all requests.
    pub fn set_step(&mut self, step: Decimal) -> Result<()> {
        if step == Decimal::ZERO {
            return Err(invalid!("the step must be above 0"));
        }
        if step.over(Decimal::new(1, step.places())).whole >= 10_u128.pow(Self::STEP_DIGITS) {
            return Err(invalid!("the step {step} has more than {} digits", Self::STEP_DIGITS));
        }
        self.step = Some(step);
        Ok(())
    }

    /// Sets the size of every file that has none of its own.
    pub fn set_file_size(&mut self, size: Decimal) -> Result<()> {
        self.usages[ResourceId::BANDWIDTH].default = check_size(size)?;
        Ok(())
    }

    /// Sets the storage that the file takes, which is also the bandwidth that a request for it takes.
    pub fn set_size(&mut self, file: FileId, size: Decimal) -> Result<()> {
        self.set_use(file, ResourceId::BANDWIDTH, size)
    }

    /// Multiplies the cost of every request for the file by `weight`.
    pub fn set_weight(&mut self, file: FileId, weight: Decimal) -> Result<()> {
        self.weights.set(among(file, self.files())?.index(), weight);
        Ok(())
    }

    /// Adds a resource, such as processor time. Files use none of it and stations have no limit on it,
    /// until [`Self::set_use`] and [`Self::set_capacity`] say otherwise.
    pub fn add_resource(&mut self, name: &str) -> Result<ResourceId> {
        limits::RESOURCES.check(self.usages.len())?;
        limits::RESOURCE_TABLE
            .check(self.usages.len() * (self.files().len() + self.instance.stations.len()))?;
        let terms = &mut self.instance.terms;
        terms.resource_names.add(name)?;
        for capacities in terms.capacities.values_mut() {
            capacities.push(Capacity::UNLIMITED);
        }
        Ok(self.usages.push(Given::or(Decimal::ZERO)))
    }

    /// Sets what one request for the file takes of a resource.
    pub fn set_use(&mut self, file: FileId, resource: ResourceId, amount: Decimal) -> Result<()> {
        let (file, resource) = (among(file, self.files())?, among(resource, self.usages.ids())?);
        if resource == ResourceId::BANDWIDTH {
            check_size(amount)?;
        }
        self.usages[resource].set(file.index(), amount);
        Ok(())
    }

    /// Adds a station, with its storage and bandwidth in the unit of sizes. `None` is unlimited.
    pub fn add_station(
        &mut self,
        id: &str,
        storage: Decimal,
        bandwidth: Option<Decimal>,
    ) -> Result<StationId> {
        let (instance, resources) = (&mut self.instance, self.usages.len());
        let count = instance.stations.len() + 1;
        limits::STATIONS.check(count)?;
        limits::RESOURCE_TABLE.check((resources - 1) * (instance.files().len() + count))?;
        instance.station_names.add(id)?;
        let mut capacities = IdVec::filled(resources, Capacity::UNLIMITED);
        capacities[ResourceId::BANDWIDTH].stated = bandwidth;
        instance.terms.capacities.push(capacities);
        instance.terms.storages.push((storage, 0));
        self.coverage = None;
        Ok(instance.stations.push(Station { storage: 0, bandwidth: 0, position: None, range: None }))
    }

    /// Limits what the station has of a resource.
    pub fn set_capacity(&mut self, station: StationId, resource: ResourceId, amount: Decimal) -> Result<()> {
        let (station, resource) =
            (among(station, self.instance.stations())?, among(resource, self.usages.ids())?);
        self.instance.terms.capacities[station][resource].stated = Some(amount);
        Ok(())
    }

    /// Says where the station stands and how many metres it reaches, for maps and [`Self::covering`].
    pub fn locate_station(
        &mut self,
        station: StationId,
        position: Option<Position>,
        range: Option<f64>,
    ) -> Result<()> {
        let (station, range) =
            (among(station, self.instance.stations())?, range.map(check_range).transpose()?);
        let position = position.map(|position| self.check_position(position)).transpose()?;
        let station = &mut self.instance.stations[station];
        (station.position, station.range, self.coverage) = (position, range, None);
        Ok(())
    }

    /// The stations whose range holds the position, nearest first. Every station must be located.
    pub fn covering(&mut self, position: Position) -> Result<Vec<StationId>> {
        let coverage = match &self.coverage {
            Some(coverage) => coverage.clone(),
            None => self.coverage.insert(self.instance.coverage()?.into()).clone(),
        };
        Ok(coverage.at(self.check_position(position)?))
    }

    /// Adds a user class. One of its requests costs `mbs_cost` at the MBS, and `links` has the stations
    /// in range, nearest first, each with the cost there. The paper's costs are 1 and 0.
    pub fn add_user(
        &mut self,
        id: &str,
        mbs_cost: Decimal,
        links: &[(StationId, Decimal)],
        requests: &[(FileId, Decimal)],
    ) -> Result<UserId> {
        let instance = &mut self.instance;
        let (first_link, first_entry) = (instance.in_range.flat().len(), instance.entry_count());
        limits::USERS.check(instance.positions.len() + 1)?;
        limits::COVERAGE.check(first_link + links.len())?;
        if let Some(station) = repeated(&sorted(links, instance.stations())?) {
            return Err(invalid!(
                "the station {} is in range twice",
                quoted(&instance.station_name(station))
            ));
        }
        let mut requests = sorted(requests, instance.files())?;
        if let Some(file) = repeated(&requests) {
            return Err(invalid!(
                "the file {} is repeated in the requests",
                quoted(&instance.file_name(file))
            ));
        }
        requests.retain(|&(_, rate)| rate != Decimal::ZERO);
        let count = |rate: Decimal| rate.as_count().filter(|_| self.step.is_none());
        let counted: u128 = requests.iter().filter_map(|&(_, rate)| count(rate)).map(u128::from).sum();
        let total = u128::from(instance.total_requests) + counted;
        limits::REQUESTS.check(total)?;
        let largest_rate = requests.iter().map(|&(_, rate)| rate).filter(|&rate| count(rate).is_none()).max();
        if let (Some(rate), None) = (largest_rate, self.step) {
            limits::REQUESTS.check(rate.over(Decimal::ONE).whole)?;
        }
        let link_count = instance.link_count + (links.len() * requests.len()) as u64;
        limits::LINKS.check(link_count)?;

        let user = instance.user_names.add(id)?;
        (instance.total_requests, instance.link_count) = (total as u64, link_count);
        instance.positions.push(None);
        instance.in_range.push(links.iter().map(|&(station, _)| station));
        instance.requests.push(requests.iter().map(|&(file, rate)| (file, count(rate).unwrap_or(0))));
        self.mbs_costs.set_unless_default(user.index(), mbs_cost);
        for (at, &(_, cost)) in (first_link..).zip(links) {
            self.link_costs.set_unless_default(at, cost);
        }
        for (entry, &(_, rate)) in (first_entry..).zip(&requests).filter(|(_, it)| count(it.1).is_none()) {
            self.rates.set(entry, rate);
        }
        Ok(user)
    }

    /// Says where the user is, for maps.
    pub fn locate_user(&mut self, user: UserId, position: Position) -> Result<()> {
        let user = among(user, self.instance.users())?;
        self.instance.positions[user] = Some(self.check_position(position)?);
        Ok(())
    }

    pub(crate) fn check_position(&mut self, position: Position) -> Result<Position> {
        let position = match position {
            Position::Plane { x, y } => Position::plane(x, y),
            Position::Globe { lat, lon } => Position::globe(lat, lon),
        }?;
        self.first_position.get_or_insert(position).check_like(position).map(|()| position)
    }
}

fn check_size(size: Decimal) -> Result<Decimal> {
    if size == Decimal::ZERO {
        return Err(invalid!("the file size must be above 0"));
    }
    Ok(size)
}

fn among<I: Id>(id: I, known: impl ExactSizeIterator<Item = I>) -> Result<I> {
    if id.index() >= known.len() {
        return Err(invalid!("an id belongs to another instance"));
    }
    Ok(id)
}

/// The pairs by id, which must be among the `known`.
fn sorted<I: Id>(
    pairs: &[(I, Decimal)],
    known: impl ExactSizeIterator<Item = I>,
) -> Result<Vec<(I, Decimal)>> {
    let mut pairs = pairs.to_vec();
    pairs.sort_unstable_by_key(|pair| pair.0);
    pairs.last().map(|last| among(last.0, known)).transpose()?;
    Ok(pairs)
}

fn repeated<I: Id>(sorted: &[(I, Decimal)]) -> Option<I> {
    sorted.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0)
}
