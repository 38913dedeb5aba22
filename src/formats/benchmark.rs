//! The public layouts of single-source capacitated facility location, with n facilities and m clients.
//! All have 2 + 2n + m + nm numbers, so the layout must be named.

use super::input::place_of;
use crate::base::error::{Result, advise, invalid};
use crate::base::exact::Decimal;
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::text::grouped;
use crate::facility::builder::{Basis, InstanceBuilder};
use crate::facility::{Client, Instance};

/// The order of the numbers in a benchmark file, with n facilities and m clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Layout {
    /// n m; n × (capacity, opening cost); m demands; n rows of m whole costs
    Holmberg,
    /// n m; n × (capacity, opening cost); m × (demand, n whole costs)
    Orlib,
    /// m n; m rows of n whole costs; m demands; n opening costs; n capacities
    Diaz,
    /// n m; m demands; n capacities; n opening costs; n rows of m unit costs
    Tbed,
    /// A caching instance of Google Hash Code 2017, "Streaming videos"
    Hashcode,
}

/// How to read an instance.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The layout of a benchmark file.
    pub input_format: Option<Layout>,
    /// The capacity, where such a file has the word `capacity` in its place.
    pub capacity: Option<u64>,
    /// The most threads for a large caching instance in JSON. It never takes more than three.
    pub threads: Option<std::num::NonZeroUsize>,
}

/// The position of each number after the first two.
struct Positions {
    /// One of the facility layouts.
    layout: Layout,
    n: usize,
    m: usize,
}

impl Positions {
    /// Of the capacity and the opening cost.
    fn facility(&self, j: usize) -> (usize, usize) {
        let Self { n, m, .. } = *self;
        match self.layout {
            Layout::Diaz => (m * n + m + n + j, m * n + m + j),
            Layout::Tbed => (m + j, m + n + j),
            _ => (2 * j, 2 * j + 1),
        }
    }

    fn demand(&self, i: usize) -> usize {
        match self.layout {
            Layout::Holmberg => 2 * self.n + i,
            Layout::Orlib => 2 * self.n + i * (self.n + 1),
            Layout::Diaz => self.m * self.n + i,
            _ => i,
        }
    }

    fn cost(&self, i: usize, j: usize) -> usize {
        match self.layout {
            Layout::Orlib => self.demand(i) + 1 + j,
            Layout::Diaz => i * self.n + j,
            _ => 2 * self.n + self.m + j * self.m + i,
        }
    }
}

pub fn read(text: &str, name: &str, layout: Layout, capacity: Option<u64>) -> Result<Instance> {
    // Some files are padded with NULs or end in Ctrl-Z, with stray numbers after that.
    let mut words = text.split(['\0', '\u{1a}']).next().unwrap_or_default().split_whitespace();
    let number = |word: &str| word.parse::<Decimal>().map_err(|error| error.at(place_of(text, word)));
    let count = |word: &str| number(word)?.count().map_err(|error| error.at(place_of(text, word)));
    let mut size = || count(words.next().ok_or_else(|| invalid!("the file must begin with two sizes"))?);
    let sizes = (size()?, size()?);
    let (n, m) = if layout == Layout::Diaz { (sizes.1, sizes.0) } else { sizes };
    limits::FACILITIES.check(n).and(limits::CLIENTS.check(m))?;
    limits::PAIRS.check(n * m)?;
    let (expected, found) = (2 + 2 * n + m + n * m, 2 + words.clone().count() as u64);
    if found != expected {
        return Err(invalid!(
            "{n} facilities and {m} clients need {} numbers, but the file has {}; is it whole, and in this layout?",
            grouped(expected),
            grouped(found)
        ));
    }
    let (words, at): (Vec<&str>, _) = (words.collect(), Positions { layout, n: n as usize, m: m as usize });
    let is_blank = |word: &str| word.eq_ignore_ascii_case("capacity");
    if capacity.is_some() && !words.iter().any(|word| is_blank(word)) {
        return Err(advise!(["capacity"], "`capacity` is given, but the file states its own capacities"));
    }
    let mut builder = InstanceBuilder::default();
    for j in 0..at.n {
        let (size, cost) = (words[at.facility(j).0], words[at.facility(j).1]);
        let missing = || {
            advise!(
                ["capacity"],
                "{}: the file leaves the capacity to you; give `capacity`",
                place_of(text, size)
            )
        };
        let size = if is_blank(size) { capacity.ok_or_else(missing)? } else { count(size)? };
        builder.facility(&format!("f{}", j + 1), Some(size), number(cost)?)?;
    }
    let basis = if layout == Layout::Tbed { Basis::Unit } else { Basis::WholeDemand };
    for i in 0..at.m {
        let row =
            (0..at.n).map(|j| Ok((Id::new(j), number(words[at.cost(i, j)])?))).collect::<Result<_>>()?;
        builder.add_client(
            &format!("c{}", i + 1),
            Client { demand: count(words[at.demand(i)])?, count: 1 },
            basis,
            row,
        )?;
    }
    builder.build(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::exact::whole;
    use crate::testing::cheapest_assignment;

    #[test]
    fn four_layouts_of_one_instance_have_one_optimum() {
        // Capacities 5 and 7, opening costs 10 and 20, demands 2, 3 and 4; unit costs 1, 2, 3 and 6, 5, 4.
        let files = [
            (Layout::Holmberg, "2 3\r\n5. 10.\r\n7. 20.\r\n2 3 4\r\n2 6 12\r\n12 15 16\r\n\0\0 99"),
            (Layout::Orlib, " 2 3\n5 10\n7 20\n2 2.0 12\n3 6 15\n4 12 16\n"),
            (Layout::Diaz, "3 2\n2 12\n6 15\n12 16\n2 3 4\n10 20\n5 7\n\u{1a}"),
            (Layout::Tbed, "2\t3\n2 3 4\n5 7\n10 20\n1 2 3\n6 5\n4"),
        ];
        for (layout, text) in files {
            let instance = read(text, "", layout, None).unwrap();
            assert_eq!(
                instance.money(cheapest_assignment(&instance).unwrap()),
                whole(30 + 2 + 6 + 16),
                "{layout:?}"
            );
        }
    }

    #[test]
    fn errors_name_the_place_or_the_missing_flag() {
        let error = |text, capacity| read(text, "", Layout::Orlib, capacity).unwrap_err().to_string();
        assert_eq!(
            error("1 1\ncapacity 2\n3 4", None),
            "line 2, column 1: the file leaves the capacity to you; give `capacity`"
        );
        assert_eq!(read("1 1\ncapacity 2\n3 4", "", Layout::Orlib, Some(8)).unwrap().capacity(Id::new(0)), 8);
        assert_eq!(error("1 1\n5 2\n3 4,5", None), "line 3, column 3: \"4,5\" is not a number");
        assert!(error("1 1\n5 2\n3", None).contains("need 6 numbers, but the file has 5"));
        assert!(error("1 1\n5 2\n3 4", Some(8)).contains("its own capacities"));
        assert!(error("1000000 1000000", None).contains("the limit is"));
    }
}
