//! The kinds of table.

use super::fields;
use crate::formats::table::text::{is_among, key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Jobs,
    Machines,
    Downtimes,
    Setups,
    Routings,
    Shifts,
    Holidays,
    Equipment,
    Prices,
}

impl Kind {
    pub const ALL: [Self; 9] = [
        Self::Jobs,
        Self::Machines,
        Self::Downtimes,
        Self::Setups,
        Self::Routings,
        Self::Shifts,
        Self::Holidays,
        Self::Equipment,
        Self::Prices,
    ];

    /// By any spelling of its title.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| key(kind.title()) == key(name))
    }

    pub fn title(self) -> &'static str {
        self.layout().title
    }

    pub fn layout(self) -> &'static Layout {
        fields::LAYOUTS[self as usize]
    }

    /// Whether a sheet of this name may well hold something else, such as a price list.
    pub fn has_common_tab(self) -> bool {
        self as usize > Self::Setups as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Text,
    /// Text that binds nothing.
    Label,
    Number,
    /// Room in a machine. There may be a column for each unit.
    Size,
    Duration,
    /// A date, or a time counted from the start.
    Point,
    TimeOfDay,
    Temperature,
    /// Whether its row is used.
    Status,
}

pub struct Field {
    /// Its name in JSON.
    pub path: &'static str,
    pub title: &'static str,
    pub holds: Holds,
    /// Further names, as keys. Those after a `|` yield to a column with one before it.
    pub names: &'static str,
}

pub struct Layout {
    pub title: &'static str,
    pub fields: &'static [Field],
    /// Of each group of paths, one must have a column.
    pub required: &'static [&'static str],
    /// Its sheet's names, as keys. Those after a `|` yield.
    pub tabs: &'static str,
}

impl Layout {
    pub fn tab_rank(&self, name: &str) -> Option<usize> {
        let name = key(name);
        let listed = || self.tabs.split('|').position(|tabs| is_among(&name, tabs));
        if name == key(self.title) { Some(0) } else { listed().map(|rank| rank + 1) }
    }

    pub fn field(&self, path: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.path == path)
    }
}

impl Field {
    pub fn is_time(&self) -> bool {
        matches!(self.holds, Holds::Duration | Holds::Point)
    }

    pub fn is_text(&self) -> bool {
        matches!(self.holds, Holds::Text | Holds::Label | Holds::Status)
    }
}
