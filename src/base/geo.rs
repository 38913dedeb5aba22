//! Positions, distances, and which stations cover a point.

use std::fmt;
use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::error::{Result, invalid};

/// Metres by which a distance may pass a range, so that rounding cannot break "equal is in range".
const SLACK: f64 = 1e-6;
/// The largest coordinate or range in metres; doubles resolve [`SLACK`] up to here.
const FARTHEST: f64 = 1e9;

static EARTH: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// Where a station or a user is.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant explains its coordinates")]
pub enum Position {
    /// Metres in a plane.
    Plane { x: f64, y: f64 },
    /// Degrees on the WGS84 ellipsoid.
    Globe { lat: f64, lon: f64 },
}

impl Position {
    /// A point in the plane, within 10⁹ m of the origin.
    pub fn plane(x: f64, y: f64) -> Result<Self> {
        if !(x.abs() <= FARTHEST && y.abs() <= FARTHEST) {
            return Err(invalid!("x and y must be within 10^9 m of the origin"));
        }
        Ok(Self::Plane { x, y })
    }

    /// A point on the globe.
    pub fn globe(lat: f64, lon: f64) -> Result<Self> {
        if !(-90.0..=90.0).contains(&lat) {
            let hint = if lon.abs() <= 90.0 { "; are latitude and longitude swapped?" } else { "" };
            return Err(invalid!("the latitude {lat} is outside -90 to 90{hint}"));
        }
        if !(-180.0..=360.0).contains(&lon) {
            return Err(invalid!("the longitude {lon} is outside -180 to 360"));
        }
        Ok(Self::Globe { lat, lon })
    }

    /// Refuses to mix the plane and the globe.
    pub(crate) fn check_like(self, other: Self) -> Result<()> {
        if std::mem::discriminant(&self) != std::mem::discriminant(&other) {
            return Err(invalid!("some positions are x and y, others latitude and longitude; use one kind"));
        }
        Ok(())
    }

    /// Metres to a position of the same kind: straight, or along the geodesic.
    pub fn distance(self, other: Self) -> f64 {
        match (self, other) {
            (Self::Globe { lat, lon }, Self::Globe { lat: lat2, lon: lon2 }) => {
                EARTH.inverse(lat, lon, lat2, lon2)
            }
            _ => chord(self.in_space(), other.in_space()),
        }
    }

    /// The mean of the coordinates of positions of one kind. Longitudes are taken from the first, the short way round.
    pub(crate) fn mean(positions: impl ExactSizeIterator<Item = Self> + Clone) -> Option<Self> {
        let (first, count) = (positions.clone().next()?, positions.len() as f64);
        let coordinates = |position| match (position, first) {
            (Self::Globe { lat, lon }, Self::Globe { lon: origin, .. }) => {
                (lat, origin + libm::remainder(lon - origin, 360.0))
            }
            (Self::Plane { x, y } | Self::Globe { lat: x, lon: y }, _) => (x, y),
        };
        let (a, b) = positions
            .map(coordinates)
            .fold((0.0, 0.0), |sum, it| (sum.0 + it.0 / count, sum.1 + it.1 / count));
        Some(if let Self::Plane { .. } = first {
            Self::Plane { x: a, y: b }
        } else {
            Self::Globe { lat: a, lon: b }
        })
    }

    /// The point so many metres away, on a bearing in radians from north.
    pub(crate) fn moved(self, bearing: f64, metres: f64) -> Self {
        match self {
            Self::Plane { x, y } => {
                Self::Plane { x: x + metres * libm::sin(bearing), y: y + metres * libm::cos(bearing) }
            }
            Self::Globe { lat, lon } => {
                let (lat, lon) = EARTH.direct(lat, lon, bearing.to_degrees(), metres);
                Self::Globe { lat, lon }
            }
        }
    }

    /// Cartesian metres; for the globe, from its centre.
    fn in_space(self) -> [f64; 3] {
        match self {
            Self::Plane { x, y } => [x, y, 0.0],
            Self::Globe { lat, lon } => {
                let ((sin_lat, cos_lat), (sin_lon, cos_lon)) =
                    (libm::sincos(lat.to_radians()), libm::sincos(lon.to_radians()));
                let e2 = EARTH.f * (2.0 - EARTH.f);
                let normal = EARTH.a / (1.0 - e2 * sin_lat * sin_lat).sqrt();
                [normal * cos_lat * cos_lon, normal * cos_lat * sin_lon, normal * (1.0 - e2) * sin_lat]
            }
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plane { x, y } => write!(f, "x {x}, y {y}"),
            Self::Globe { lat, lon } => write!(f, "lat {lat}, lon {lon}"),
        }
    }
}

fn chord(a: [f64; 3], b: [f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

pub fn check_range(metres: f64) -> Result<f64> {
    if !(0.0..=FARTHEST).contains(&metres) {
        return Err(invalid!("the range {metres} is outside 0 to 10^9 m"));
    }
    Ok(metres)
}

/// The area that one station covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disc {
    pub centre: Position,
    pub range: f64,
}

impl Disc {
    /// A geodesic is at least its chord, and below 100 km longer by at most chord³/(24 R²) < 2·10⁻¹⁵·chord³.
    /// So only points at the very edge need the costly exact distance.
    fn covers(self, point: Position, chord: f64) -> bool {
        let reach = self.range + SLACK;
        chord <= reach
            && ((chord < 1e5 && chord + 2e-15 * chord.powi(3) <= self.range)
                || self.centre.distance(point) <= reach)
    }
}

/// A disc's bounding box, with its label, itself and its centre in space.
type Boxed<I> = GeomWithData<Rectangle<[f64; 3]>, (I, Disc, [f64; 3])>;

/// A spatial index of labelled discs.
#[derive(Debug)]
pub struct Coverage<I>(RTree<Boxed<I>>);

impl<I: Copy + Ord> Coverage<I> {
    pub fn new(discs: impl Iterator<Item = (I, Disc)>) -> Self {
        let boxed = discs.map(|(label, disc)| {
            let (centre, reach) = (disc.centre.in_space(), disc.range + SLACK);
            let bounds = Rectangle::from_corners(centre.map(|at| at - reach), centre.map(|at| at + reach));
            GeomWithData::new(bounds, (label, disc, centre))
        });
        Self(RTree::bulk_load(boxed.collect()))
    }

    /// The discs that hold `point`, nearest first; equal distances go to the lower label.
    pub fn at(&self, point: Position) -> Vec<I> {
        let place = point.in_space();
        let mut found: Vec<(u64, I)> = (self.0.locate_all_at_point(&place))
            .filter_map(|entry| {
                let (label, disc, centre) = entry.data;
                let chord = chord(centre, place);
                disc.covers(point, chord).then(|| ((chord / SLACK).round() as u64, label))
            })
            .collect();
        found.sort_unstable();
        found.into_iter().map(|(_, label)| label).collect()
    }
}
