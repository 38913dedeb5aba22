//! The roles that columns play, their usual names, and the options that name others.

use super::Options;
use crate::base::error::{Result, advise};
use crate::base::text::quoted;

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::VariantArray, strum::EnumMessage)]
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
            Self::Requester => ("user", "user_column", "userid,user,clientid,client,ueid,ue,username"),
            Self::File => (
                "file",
                "file_column",
                "fileid,file,filename,contentid,content,itemid,item,objectid,object,videoid,video,url,path,page,key",
            ),
            Self::Count => {
                ("count", "count_column", "count,counts,requests,requestcount,numrequests,hits,views,demand")
            }
        }
    }

    pub(super) fn noun(self) -> &'static str {
        self.facts().0
    }

    /// What an [`Advice`](crate::Advice) calls this role's entry in [`Options::columns`], such as `lat_column`.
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
}

/// A header cell as a comparable name and a unit: "Range (km)" and "range_km" are `range` in `km`.
pub fn name_and_unit(cell: &str) -> (String, &str) {
    const UNITS: [&str; 18] = [
        "m", "km", "metres", "meters", "deg", "bytes", "files", "kb", "mb", "gb", "tb", "kib", "mib", "gib",
        "tib", "kbps", "mbps", "gbps",
    ];
    let bracketed = cell.strip_suffix([')', ']', '）']).and_then(|rest| rest.split_once(['(', '[', '（']));
    let suffixed = || cell.rsplit_once(['_', ' ']).filter(|(_, unit)| UNITS.contains(&&*unit.to_lowercase()));
    let (name, unit) = bracketed.or_else(suffixed).unwrap_or((cell, ""));
    (name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect(), unit.trim())
}

impl Options {
    pub(super) fn chosen(&self, role: Role) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(move |choice| choice.0 == role).map(|choice| choice.1.as_str())
    }

    pub(super) fn declines(&self, role: Role) -> bool {
        self.chosen(role).any(|name| name == "none")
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

    /// The one column for the role. Of several names for an id the most specific wins; of several
    /// for anything else, none does.
    pub(super) fn find(&self, role: Role, header: &[String]) -> Result<Option<usize>> {
        let same_name = |a: usize, b: usize| name_and_unit(&header[a]).0 == name_and_unit(&header[b]).0;
        let (noun, option) = (role.noun(), role.option());
        match (&self.candidates(role, header)[..], self.chosen(role).next()) {
            (&[a, b, ..], _) if !role.is_id() || same_name(a, b) => {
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
