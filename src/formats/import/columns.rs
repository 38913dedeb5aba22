//! The roles that columns play, their usual names, and the options that name others.

use super::Reading;
use crate::base::error::{Result, advise};
use crate::base::text::quoted;

/// What a column means.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    strum::VariantArray,
    strum::EnumCount,
    strum::EnumMessage
)]
#[non_exhaustive]
pub enum Role {
    /// The stations' ids
    StationId,
    /// The users' ids
    UserId,
    /// Latitude, in whichever of the two tables has this name
    Latitude,
    /// Longitude, likewise
    Longitude,
    /// x in metres, likewise
    X,
    /// y in metres, likewise
    Y,
    /// The range
    Range,
    /// The storage
    Storage,
    /// The bandwidth
    Bandwidth,
    /// Who asks, in the requests; with `none`, requests are dealt to users at random
    Requester,
    /// What is asked for; with `none`, each whole line is a file's id
    File,
    /// How often
    Count,
    /// The file's size, in the requests
    Size,
    /// When it is asked for
    Time,
}

impl Role {
    /// What it is called, its option, and its usual names in lower case without punctuation.
    fn facts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            // The empty name is the row label that pandas and R write.
            Self::StationId => (
                "id",
                "station_id_column",
                "stationid,siteid,id,station,site,sbs,name,sitename,stationname,,cellid,cell",
            ),
            Self::UserId => ("id", "user_id_column", "userid,user,id,clientid,client,ueid,ue,name,username,"),
            Self::Latitude => ("latitude", "lat_column", "latitude,lat"),
            Self::Longitude => ("longitude", "lon_column", "longitude,lon,lng,long"),
            Self::X => ("x", "x_column", "x,easting"),
            Self::Y => ("y", "y_column", "y,northing"),
            Self::Range => ("range", "range_column", "range,radius"),
            Self::Storage => ("storage", "storage_column", "storage,cache,cachesize"),
            Self::Bandwidth => ("bandwidth", "bandwidth_column", "bandwidth,bw"),
            Self::Requester => (
                "user",
                "user_column",
                "userid,user,clientid,client,ueid,ue,username,clientip,ip,ipaddress,remoteaddr",
            ),
            Self::File => (
                "file",
                "file_column",
                "fileid,file,filename,contentid,content,itemid,item,objectid,object,videoid,video,url,path,page,key,movieid,movie,objid,obj,uri,trackid,songid,productid",
            ),
            Self::Count => {
                ("count", "count_column", "count,counts,requests,requestcount,numrequests,hits,views,demand")
            }
            Self::Size => ("size", "size_column", "size,filesize,objectsize,objsize,bytes,contentlength"),
            Self::Time => ("time", "time_column", "timestamp,time,datetime,ts,unixtime,epoch,clocktime,date"),
        }
    }

    pub(super) fn noun(self) -> &'static str {
        self.facts().0
    }

    /// What an [`Advice`](crate::Advice) calls this role's entry in [`Reading::columns`], such as `lat_column`.
    pub fn option(self) -> &'static str {
        self.facts().1
    }

    /// Whether it is a coordinate, and so may be chosen twice: for the stations and for the users.
    pub fn is_position(self) -> bool {
        matches!(self, Self::Latitude | Self::Longitude | Self::X | Self::Y)
    }

    pub(super) fn is_id(self) -> bool {
        matches!(self, Self::StationId | Self::UserId | Self::Requester | Self::File)
    }

    pub(super) fn is_number(self) -> bool {
        !self.is_id() && self != Self::Time
    }

    pub(super) fn is_in_degrees(self) -> bool {
        matches!(self, Self::Latitude | Self::Longitude)
    }

    /// Whether a header cell is one of its usual names.
    pub(super) fn is_usually(self, cell: &str) -> bool {
        let name = name_and_unit(cell).0;
        !name.is_empty() && self.facts().2.split(',').any(|usual| usual == name)
    }
}

/// Words that are units wherever they stand in a name. Those that no column may have are here to be refused.
const UNITS: &str = "m km metres meters kilometres kilometers cm mm ft feet yd yards mi miles nmi deg degrees rad radians \
    bytes files kb mb gb tb pb kib mib gib tib pib kbytes mbytes gbytes kilobytes megabytes gigabytes terabytes \
    bits kbit mbit gbit kbits mbits gbits bps kbps mbps gbps hz khz mhz ghz thousands millions ms us ns sec seconds";

const LONGEST_UNIT: usize = 10;

/// A header cell as a comparable name and a unit: "Range (km)", "range_km" and "rangeKm" are `range` in `km`.
pub fn name_and_unit(cell: &str) -> (String, &str) {
    let is_unit = |word: &str| UNITS.split(' ').any(|unit| unit.eq_ignore_ascii_case(word));
    let is_gap = |c: char| matches!(c, '_' | ' ' | '-' | '.' | '/');
    let bracketed = cell.strip_suffix([')', ']', '）']).and_then(|rest| rest.split_once(['(', '[', '（']));
    let suffixed = || cell.rsplit_once(is_gap).filter(|(_, unit)| is_unit(unit));
    let joined = || {
        // Without a capital to mark it, only a unit that ends no other word counts.
        let is_marked = |(name, unit): &(&str, &str)| {
            (name.ends_with(char::is_lowercase) && unit.starts_with(char::is_uppercase))
                || ["km", "feet", "miles"].contains(&&*unit.to_lowercase())
        };
        (cell.len().saturating_sub(LONGEST_UNIT).max(1)..cell.len())
            .filter_map(|at| cell.split_at_checked(at))
            .find(|parts| is_unit(parts.1) && is_marked(parts))
    };
    let within = || {
        cell.split(is_gap)
            .find(|word| word.len() > 1 && word.len() < cell.len() && is_unit(word))
            .map(|unit| (cell, unit))
    };
    let (name, unit) = bracketed.or_else(suffixed).or_else(joined).or_else(within).unwrap_or((cell, ""));
    (name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect(), unit.trim())
}

impl Reading {
    pub(super) fn chosen(&self, role: Role) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(move |choice| choice.0 == role).map(|choice| choice.1.as_str())
    }

    pub(super) fn declines(&self, role: Role) -> bool {
        self.chosen(role).any(|name| name == "none")
    }

    /// The same without the numbers of positions' columns.
    pub(super) fn without_numbers(&self) -> Self {
        let mut reading = self.clone();
        reading.columns.retain(|(role, name)| !role.is_position() || name.parse::<usize>().is_err());
        reading
    }

    /// The column that is chosen by number.
    pub(super) fn numbered(&self, role: Role) -> Option<usize> {
        self.chosen(role).find_map(|number| number.parse::<usize>().ok()?.checked_sub(1))
    }

    /// The columns of `header` that are chosen by name.
    pub(super) fn named(&self, role: Role, header: &[String]) -> Vec<usize> {
        let is_named =
            |cell: &String| self.chosen(role).any(|name| name.trim().to_lowercase() == cell.to_lowercase());
        (0..header.len()).filter(|&at| is_named(&header[at])).collect()
    }

    /// The columns that could play the role, best first.
    pub(super) fn candidates(&self, role: Role, header: &[String]) -> Vec<usize> {
        let named = self.named(role, header);
        // One option serves two tables of positions, so the other may still have the usual name.
        if !named.is_empty()
            || self.declines(role)
            || (self.chosen(role).next().is_some() && !role.is_position())
        {
            return named;
        }
        let names: Vec<String> = header.iter().map(|cell| name_and_unit(cell).0).collect();
        let with = |usual: &'static str| {
            names
                .iter()
                .enumerate()
                .filter(move |(at, name)| *name == usual && (!usual.is_empty() || *at == 0))
                .map(|(at, _)| at)
        };
        role.facts().2.split(',').flat_map(with).collect()
    }

    /// The one column for the role. Of several names for an id or a time the most specific wins; of several
    /// for anything else, none does.
    pub(super) fn find(&self, role: Role, header: &[String]) -> Result<Option<usize>> {
        let same_name = |a: usize, b: usize| name_and_unit(&header[a]).0 == name_and_unit(&header[b]).0;
        let (noun, option) = (role.noun(), role.option());
        match (&self.candidates(role, header)[..], self.chosen(role).next()) {
            (&[a, b, ..], _) if role.is_number() || same_name(a, b) => {
                let (a, b) = (quoted(&header[a]), quoted(&header[b]));
                Err(advise!(
                    [option],
                    "both {a} and {b} could be the {noun}; keep one, or choose by `{option}`"
                ))
            }
            ([], Some(name)) if !self.declines(role) && !role.is_position() => {
                Err(advise!([option], "there is no column {} for `{option}`", quoted(name)))
            }
            (found, _) => Ok(found.first().copied()),
        }
    }
}
