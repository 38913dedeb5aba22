//! The roles that columns play, their usual names, and the flags that name others.

use crate::base::error::{Result, invalid};
use crate::base::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    StationId,
    UserId,
    Latitude,
    Longitude,
    X,
    Y,
    Range,
    Storage,
    Bandwidth,
    Requester,
    File,
    Count,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[command(
    next_help_heading = "Columns with unusual names (a name; a number from 1 in a table without a header; or `none`)"
)]
pub struct Choices {
    /// The stations' ids
    #[arg(long, value_name = "NAME")]
    station_id_column: Option<String>,
    /// The users' ids
    #[arg(long, value_name = "NAME")]
    user_id_column: Option<String>,
    /// Latitude, in whichever of the two tables has this name
    #[arg(long, value_name = "NAME")]
    lat_column: Vec<String>,
    /// Longitude, likewise
    #[arg(long, value_name = "NAME")]
    lon_column: Vec<String>,
    /// x in metres, likewise
    #[arg(long, value_name = "NAME")]
    x_column: Vec<String>,
    /// y in metres, likewise
    #[arg(long, value_name = "NAME")]
    y_column: Vec<String>,
    /// The range
    #[arg(long, value_name = "NAME", conflicts_with = "range")]
    range_column: Option<String>,
    /// The storage
    #[arg(long, value_name = "NAME", conflicts_with = "storage")]
    storage_column: Option<String>,
    /// The bandwidth
    #[arg(long, value_name = "NAME", conflicts_with = "bandwidth")]
    bandwidth_column: Option<String>,
    /// Who asks, in the requests; with `none`, requests are dealt to users at random
    #[arg(long, value_name = "NAME")]
    user_column: Option<String>,
    /// What is asked for; with `none`, each whole line is a file's id
    #[arg(long, value_name = "NAME")]
    file_column: Option<String>,
    /// How often
    #[arg(long, value_name = "NAME")]
    count_column: Option<String>,
}

impl Role {
    /// What it is called, its flag, and its usual names in lower case without punctuation.
    fn facts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            // The empty name is the row label that pandas and R write.
            Self::StationId => (
                "id",
                "station-id",
                "stationid,siteid,id,station,site,sbs,name,sitename,stationname,,cellid,cell",
            ),
            Self::UserId => ("id", "user-id", "userid,user,id,clientid,client,ueid,ue,name,username,"),
            Self::Latitude => ("latitude", "lat", "latitude,lat"),
            Self::Longitude => ("longitude", "lon", "longitude,lon,lng,long"),
            Self::X => ("x", "x", "x,easting"),
            Self::Y => ("y", "y", "y,northing"),
            Self::Range => ("range", "range", "range,radius"),
            Self::Storage => ("storage", "storage", "storage,cache,cachesize"),
            Self::Bandwidth => ("bandwidth", "bandwidth", "bandwidth,bw"),
            Self::Requester => ("user", "user", "userid,user,clientid,client,ueid,ue,username"),
            Self::File => (
                "file",
                "file",
                "fileid,file,filename,contentid,content,itemid,item,objectid,object,videoid,video,url,path,page,key",
            ),
            Self::Count => {
                ("count", "count", "count,counts,requests,requestcount,numrequests,hits,views,demand")
            }
        }
    }

    pub fn noun(self) -> &'static str {
        self.facts().0
    }

    pub fn flag(self) -> String {
        format!("--{}-column", self.facts().1)
    }

    pub fn is_position(self) -> bool {
        matches!(self, Self::Latitude | Self::Longitude | Self::X | Self::Y)
    }

    pub fn is_id(self) -> bool {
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

impl Choices {
    pub fn of(&self, role: Role) -> &[String] {
        match role {
            Role::StationId => self.station_id_column.as_slice(),
            Role::UserId => self.user_id_column.as_slice(),
            Role::Latitude => &self.lat_column,
            Role::Longitude => &self.lon_column,
            Role::X => &self.x_column,
            Role::Y => &self.y_column,
            Role::Range => self.range_column.as_slice(),
            Role::Storage => self.storage_column.as_slice(),
            Role::Bandwidth => self.bandwidth_column.as_slice(),
            Role::Requester => self.user_column.as_slice(),
            Role::File => self.file_column.as_slice(),
            Role::Count => self.count_column.as_slice(),
        }
    }

    pub fn declines(&self, role: Role) -> bool {
        self.of(role).iter().any(|name| name == "none")
    }

    /// The column that a flag gives by number.
    pub fn numbered(&self, role: Role) -> Option<usize> {
        self.of(role).iter().find_map(|number| number.parse::<usize>().ok()?.checked_sub(1))
    }

    /// The columns of `header` that a flag names for the role.
    pub fn named(&self, role: Role, header: &[String]) -> Vec<usize> {
        let is_named = |cell: &String| {
            self.of(role).iter().any(|name| name.trim().to_lowercase() == cell.to_lowercase())
        };
        (0..header.len()).filter(|&at| is_named(&header[at])).collect()
    }

    /// The columns that could play the role, best first.
    pub fn candidates(&self, role: Role, header: &[String]) -> Vec<usize> {
        let named = self.named(role, header);
        // One flag serves two tables of positions, so the other may still have the usual name.
        if !named.is_empty() || self.declines(role) || !(self.of(role).is_empty() || role.is_position()) {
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
    pub fn find(&self, role: Role, header: &[String]) -> Result<Option<usize>> {
        let same_name = |a: usize, b: usize| name_and_unit(&header[a]).0 == name_and_unit(&header[b]).0;
        match self.candidates(role, header)[..] {
            [a, b, ..] if !role.is_id() || same_name(a, b) => Err(invalid!(
                "both {} and {} could be the {}; keep one, or choose by {}",
                quoted(&header[a]),
                quoted(&header[b]),
                role.noun(),
                role.flag()
            )),
            [] if !self.of(role).is_empty() && !self.declines(role) && !role.is_position() => {
                Err(invalid!("there is no column {} for {}", quoted(&self.of(role)[0]), role.flag()))
            }
            ref found => Ok(found.first().copied()),
        }
    }
}
