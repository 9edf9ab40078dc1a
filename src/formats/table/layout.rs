//! The columns of each kind of table, and the names that people give them.

use super::duration;

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Text,
    Number,
    Duration,
    /// A date, or a time counted from the start.
    Point,
}

pub struct Field {
    /// Its name in JSON.
    pub path: &'static str,
    pub title: &'static str,
    pub holds: Holds,
    /// Further names, as keys. Those after the `|` yield to a column with one before it.
    names: &'static str,
}

pub struct Layout {
    pub title: &'static str,
    /// The first `required` must be there.
    pub fields: &'static [Field],
    pub required: usize,
    tabs: &'static str,
}

const fn field(
    path: &'static str,
    title: &'static str,
    holds: Holds,
    names: &'static str,
) -> Field {
    Field { path, title, holds, names }
}

#[rustfmt::skip]
pub const JOBS: Layout = Layout {
    title: "Jobs",
    tabs: "jobs job joblist orders workorders lots",
    required: 2,
    fields: &[
        field("id", "Job", Holds::Text, "jobid jobno jobnumber | lot lotid lotno lotnumber order \
            orderid orderno ordernumber workorder workorderid workorderno workordernumber wo \
            productionorder | jobname name"),
        field("processingTime", "Processing time", Holds::Duration, "duration processtime \
            proctime | runtime cycletime | time"),
        field("weight", "Weight", Holds::Number, "importance priorityweight"),
        field("size", "Size", Holds::Number, "jobsize lotsize | load"),
        field("family", "Family", Holds::Text, "jobfamily | recipe program programme productfamily"),
        field("release", "Release", Holds::Point, "releasedate releasetime | ready readydate \
            readytime earlieststart availablefrom arrival arrivaltime"),
        field("due", "Due", Holds::Point, "duedate duetime dueby"),
        field("deadline", "Deadline", Holds::Point, "| latestend latestfinish"),
        field("eligibleMachineIds", "Eligible machines", Holds::Text, "allowedmachines eligible | \
            machines machine machineids machineid ovens oven furnaces furnace kilns kiln"),
        field("maxProcessingTime", "Max processing time", Holds::Duration, "maximumprocessingtime \
            maxduration maximumduration maxtime"),
    ],
};

#[rustfmt::skip]
pub const MACHINES: Layout = Layout {
    title: "Machines",
    tabs: "machines machine ovens furnaces kilns equipment resources",
    required: 1,
    fields: &[
        field("id", "Machine", Holds::Text, "machineid | oven ovenid furnace furnaceid kiln kilnid \
            equipment equipmentid resource | machinename name"),
        field("speed", "Speed", Holds::Number, "speedfactor"),
        field("capacity", "Capacity", Holds::Number, "| maxload"),
        field("availableFrom", "Available from", Holds::Point, "| from"),
        field("availableUntil", "Available until", Holds::Point, "availableto | until to"),
        field("initialFamily", "Initial family", Holds::Text, "currentfamily lastfamily \
            initialrecipe currentrecipe lastrecipe"),
    ],
};

#[rustfmt::skip]
pub const DOWNTIMES: Layout = Layout {
    title: "Downtimes",
    tabs: "downtimes downtime maintenance outages",
    required: 2,
    fields: &[
        field("machine", "Machine", Holds::Text, "machineid machines | oven furnace kiln equipment \
            resource | id"),
        field("start", "Start", Holds::Point, "starttime startdate from begin"),
        field("end", "End", Holds::Point, "endtime enddate to until finish"),
        field("duration", "Duration", Holds::Duration, "length"),
    ],
};

#[rustfmt::skip]
pub const SETUPS: Layout = Layout {
    title: "Setups",
    tabs: "setups setup setuptimes changeovers changeover",
    required: 2,
    fields: &[
        field("fromFamily", "From family", Holds::Text, "from fromrecipe"),
        field("toFamily", "To family", Holds::Text, "to torecipe"),
        field("time", "Time", Holds::Duration, "setuptime changeovertime duration"),
        field("cost", "Cost", Holds::Number, "setupcost changeovercost"),
    ],
};

pub const LAYOUTS: [&Layout; 4] = [&JOBS, &MACHINES, &DOWNTIMES, &SETUPS];

/// What a header cell names.
pub struct Heading {
    pub field: &'static Field,
    /// The lowest wins when two columns name one field.
    pub rank: usize,
    /// What it says in brackets or after the name, such as a unit, in lower case.
    pub note: String,
}

impl Layout {
    pub fn is_tab(&self, name: &str) -> bool {
        let name = key(name);
        self.tabs.split(' ').any(|tab| tab == name)
    }

    pub fn heading(&self, text: &str) -> Option<Heading> {
        if text.len() > 80 {
            return None;
        }
        let (name, note) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let note = note.trim_matches([')', ']', ' ', '*']).to_lowercase();
        let named = |name: &str, note: &str| {
            self.fields.iter().find_map(|field| {
                Some(Heading { field, rank: field.rank(name)?, note: note.to_owned() })
            })
        };
        named(&key(name), &note).or_else(|| {
            let (name, unit) = split_unit(name)?;
            named(&name, &unit).filter(|heading| heading.field.is_time())
        })
    }
}

/// The key and the unit in `duration_min`, `durationMinutes` or `Duration in hours`.
fn split_unit(header: &str) -> Option<(String, String)> {
    let header = header.trim_end();
    let by_space = header.rfind(|c: char| !c.is_alphanumeric());
    let cut = by_space.or_else(|| header.rfind(char::is_uppercase))?;
    let (name, unit) = (key(&header[..cut]), key(&header[cut..]));
    duration::unit(&unit).map(|_| (name.strip_suffix("in").unwrap_or(&name).to_owned(), unit))
}

impl Field {
    pub fn is_time(&self) -> bool {
        matches!(self.holds, Holds::Duration | Holds::Point)
    }

    fn rank(&self, name: &str) -> Option<usize> {
        let listed = |names: &str| names.split_whitespace().any(|known| known == name);
        // A bare `id` is often an export's row number, beside the real name.
        let title = self.title.chars().filter(|c| *c != ' ').map(|c| c.to_ascii_lowercase());
        let own = title.eq(name.chars()) || name.eq_ignore_ascii_case(self.path);
        let own = own.then_some(usize::from(name == "id"));
        own.or_else(|| self.names.split('|').position(listed))
    }
}

pub fn is_known_header(text: &str) -> bool {
    LAYOUTS.iter().any(|layout| layout.heading(text).is_some())
}

/// A name without its letter case, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
