//! What a column's name can mean.

use super::column_name::ColumnName;
use super::data::Coordinates;
use crate::preset::Columns;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    Detections,
    Truth,
    Estimates,
}

impl FileKind {
    /// Whether a column with this role's name is of any use in such a file.
    pub fn may_have(self, role: ColumnRole) -> bool {
        match role {
            ColumnRole::Vx | ColumnRole::Vy => self != Self::Detections,
            ColumnRole::Filter | ColumnRole::Weight => self == Self::Estimates,
            ColumnRole::Range | ColumnRole::Bearing | ColumnRole::Elevation => self == Self::Detections,
            _ => true,
        }
    }

    /// Where a preset says how such a file is read. `score` reads estimates with the format of detections.
    pub(super) fn format_path(self) -> &'static str {
        match self {
            Self::Detections | Self::Estimates => "recording.detections_format",
            Self::Truth => "recording.truth_format",
        }
    }
}

/// The columns in which a row gives its position. The position of a box is its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PositionForm {
    Point(Coordinates),
    Corners,
    CornerAndSize,
}

impl PositionForm {
    /// In the order in which they are preferred.
    pub const ALL: [Self; 7] = [
        Self::Point(Coordinates::Plane),
        Self::Point(Coordinates::RangeBearing),
        Self::Point(Coordinates::Geographic),
        Self::Corners,
        Self::CornerAndSize,
        Self::Point(Coordinates::Bearing),
        Self::Point(Coordinates::Line),
    ];

    pub fn roles(self) -> &'static [ColumnRole] {
        use ColumnRole::*;
        match self {
            Self::Point(Coordinates::Plane) => &[X, Y],
            Self::Point(Coordinates::Geographic) => &[Longitude, Latitude],
            Self::Point(Coordinates::RangeBearing) => &[Range, Bearing],
            Self::Point(Coordinates::Bearing) => &[Bearing],
            Self::Point(Coordinates::Line) => &[X],
            Self::Corners => &[Left, Top, Right, Bottom],
            Self::CornerAndSize => &[Left, Top, BoxWidth, BoxHeight],
        }
    }

    pub fn coordinates(self) -> Coordinates {
        match self {
            Self::Point(coordinates) => coordinates,
            Self::Corners | Self::CornerAndSize => Coordinates::Plane,
        }
    }

    pub fn is_box(self) -> bool {
        !matches!(self, Self::Point(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnRole {
    Scan,
    Time,
    Id,
    X,
    Y,
    Vx,
    Vy,
    Range,
    Bearing,
    Latitude,
    Longitude,
    Confidence,
    /// Which filter an estimate is from.
    Filter,
    /// The day, where the time column has only the time of day.
    Date,
    /// Of an estimate.
    Weight,
    /// The angle above the horizon, which turns a slant range into one over the ground.
    Elevation,
    /// The last columns of phdlab's own results.
    RecordedFrame,
    RecordedTime,
    /// The edges of a box in an image.
    Left,
    Top,
    Right,
    Bottom,
    BoxWidth,
    BoxHeight,
}

impl ColumnRole {
    pub const ALL: [Self; 24] = {
        use ColumnRole::*;
        [
            Scan,
            Time,
            Id,
            X,
            Y,
            Vx,
            Vy,
            Range,
            Bearing,
            Latitude,
            Longitude,
            Confidence,
            Filter,
            Date,
            Weight,
            Elevation,
            RecordedFrame,
            RecordedTime,
            Left,
            Top,
            Right,
            Bottom,
            BoxWidth,
            BoxHeight,
        ]
    };

    /// Without case, spaces or punctuation; the likeliest first.
    pub(crate) fn names(self) -> &'static [&'static str] {
        match self {
            Self::Scan => &[
                "scan",
                "frame",
                "scannumber",
                "scanno",
                "scanid",
                "frameid",
                "framenumber",
                "frameno",
                "framenum",
                "frameidx",
                "frameindex",
                "step",
                "timestep",
                "k",
            ],
            Self::Time => &["time", "timestamp", "datetime", "t", "seconds", "unixtime", "epoch", "utc", "positiont"],
            Self::Id => &[
                "trackid",
                "targetid",
                "objectid",
                "trajectoryid",
                "icao24",
                "mmsi",
                "id",
                "label",
                "track",
                "target",
                "trajectory",
                "particle",
                "callsign",
                "name",
            ],
            Self::X => &["x", "posx", "xpos", "positionx", "xposition", "px", "east", "easting"],
            Self::Y => &["y", "posy", "ypos", "positiony", "yposition", "py", "north", "northing"],
            Self::Vx => &["vx", "velx", "xvel", "velocityx", "xvelocity", "xspeed", "xdot"],
            Self::Vy => &["vy", "vely", "yvel", "velocityy", "yvelocity", "yspeed", "ydot"],
            Self::Range => &["range", "rng", "distance", "dist", "r", "rho"],
            Self::Bearing => &["bearing", "azimuth", "brg", "az", "angle", "theta", "phi"],
            Self::Latitude => &["latitude", "lat", "locationlat"],
            Self::Longitude => &["longitude", "lon", "lng", "long", "locationlong"],
            Self::Confidence => &["confidence", "conf", "score", "likelihood"],
            Self::Filter => &["filter"],
            Self::Weight => &["weight"],
            Self::Date => &["date", "day"],
            Self::Elevation => &["elevation", "elev", "el", "elevationangle"],
            Self::RecordedFrame => &["recordedframe"],
            Self::RecordedTime => &["recordedtime"],
            Self::Left => &["left", "bbleft", "bboxleft", "boxleft", "xmin", "minx", "xtl"],
            Self::Top => &["top", "bbtop", "bboxtop", "boxtop", "ymin", "miny", "ytl"],
            Self::Right => &["right", "bbright", "bboxright", "boxright", "xmax", "maxx", "xbr"],
            Self::Bottom => &["bottom", "bbbottom", "bboxbottom", "boxbottom", "ymax", "maxy", "ybr"],
            Self::BoxWidth => &["boxwidth", "bbwidth", "bboxwidth", "boxw", "bboxw", "width", "w"],
            Self::BoxHeight => &["boxheight", "bbheight", "bboxheight", "boxh", "bboxh", "height", "h"],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::RecordedFrame => "recorded_frame",
            Self::RecordedTime => "recorded_time",
            Self::BoxWidth => "box_width",
            Self::BoxHeight => "box_height",
            _ => self.names()[0],
        }
    }

    pub(crate) fn rank(self, column_name: &ColumnName) -> Option<usize> {
        self.names().iter().position(|name| *name == column_name.name)
    }

    /// The setting that picks this role's column by hand.
    pub fn setting(self, columns: &mut Columns) -> Option<&mut Option<String>> {
        Some(match self {
            Self::Scan => &mut columns.scan,
            Self::Time => &mut columns.time,
            Self::Id => &mut columns.id,
            Self::X => &mut columns.x,
            Self::Y => &mut columns.y,
            Self::Vx => &mut columns.vx,
            Self::Vy => &mut columns.vy,
            Self::Range => &mut columns.range,
            Self::Bearing => &mut columns.bearing,
            Self::Latitude => &mut columns.latitude,
            Self::Longitude => &mut columns.longitude,
            Self::Confidence => &mut columns.confidence,
            Self::Left => &mut columns.left,
            Self::Top => &mut columns.top,
            Self::Right => &mut columns.right,
            Self::Bottom => &mut columns.bottom,
            Self::BoxWidth => &mut columns.box_width,
            Self::BoxHeight => &mut columns.box_height,
            _ => return None,
        })
    }

    pub fn has_setting(self) -> bool {
        self.setting(&mut Columns::default()).is_some()
    }
}
