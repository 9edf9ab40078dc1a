//! What a header that is not known may mean. It decides only whether a column is asked about, and
//! the order of the choices.

use super::Kind;
use crate::formats::table::text::{days, is_among, measure, without_per_piece, words};

/// Words, and the fields that a header with one of them may be. The first entry that fits holds.
/// A word after a `-` may also end a longer one. With no field, no field takes what it says.
type Hints = &'static [(&'static str, &'static str)];

const TIMES: &str = "time times duration hours hrs minutes min mins soak dwell -zeit -dauer durée duree tiempo tempo";
const MASSES: &str = "weight wt wgt mass kg kgs lb lbs pounds tonnes tons volume size load baskets trays racks \
    pallets fixtures area -gewicht masse poids peso";
const TEMPERATURES: &str = "temp temperature setpoint degrees -temperatur";
const MACHINES: &str = "machine machines furnace furnaces oven ovens kiln kilns workcenter center centre \
    wc workstation resource equipment -maschine -ofen -anlage arbeitsplatz";
const BREAKS: &str = "break breaks lunch -pause";
/// A header with one of these is a note, whatever else it says.
const NOTES: &str = "note notes comment comments remark remarks description text address created \
    modified changed updated entered printed price cost";

pub fn is_note(header: &str) -> bool {
    words(header).iter().any(|word| is_among(word, NOTES))
}

#[rustfmt::skip]
const STEPS: Hints = &[
    ("tolerance", ""),
    (TEMPERATURES, "temperature minTemperature maxTemperature"),
    ("wait waiting queue lag cooling cooldown transfer move -liegezeit", "minLag maxLag"),
    ("setup set teardown changeover preparation -rüstzeit rüsten", "addedTime"),
    ("due delivery deliver ship promised required need needed finish end -termin lieferdatum fällig", "due deadline"),
    ("release ready earliest available arrival arrives received start before eta -eingang", "release"),
    ("confirmed done completed finished produced manufactured scrap yield", "doneQuantity"),
    ("qty quantity pieces pcs units count -menge anzahl stück stückzahl quantité cantidad", "quantity"),
    (MASSES, "size"),
    (TIMES, "processingTime addedTime unitTime"),
    ("depends predecessor", "after"),
    ("sequence seq step operation op oper successor next previous -vorgang -folge", "step sequence"),
    (MACHINES, "eligibleMachineIds"),
    ("recipe program programme family process treatment cycle atmosphere -rezept -programm", "family"),
    ("priority prio rank urgency urgent rush priorität", "priorityRank weight"),
    ("routing route -arbeitsplan", "routing"),
    ("order job lot nr no number id -auftrag -nummer", "id"),
];
#[rustfmt::skip]
const OF_MACHINES: Hints = &[
    (TEMPERATURES, "maxTemperature minTemperature temperature"),
    ("ramp heating heat cooling cool", "heatingRate coolingRate"),
    ("capacity limit -kapazität", "capacity maxJobs"),
    (MASSES, "capacity minLoad"),
    ("efficiency speed factor", "speed"),
    ("shift shifts calendar -schicht", "calendarId"),
    ("available availability", "availableFrom availableUntil"),
    ("kw power -leistung", "power"),
    (MACHINES, "id groups"),
    ("qty quantity count parallel anzahl start end days recipes families programs processes", ""),
    (BREAKS, ""),
    (TIMES, ""),
];
#[rustfmt::skip]
const OF_HOURS: Hints = &[
    (BREAKS, "break breakStart breakEnd"),
    ("valid effective week weeks rotation repeat repeats recurrence recurring frequency every half -woche", ""),
    ("day days weekday weekdays -tag -tage", "days"),
    ("start from begin von beginn anfang", "start"),
    ("end to until finish bis ende", "end"),
    ("date -datum", "date"),
    (MACHINES, "machine calendar"),
    ("active enabled disabled closed off", "active inactive"),
    ("hours duration headcount staff", ""),
];
const OF_SETUPS: Hints = &[
    (TIMES, "time"),
    (MACHINES, "machineIds"),
    ("from von", "fromFamily"),
    ("to nach", "toFamily"),
];
const OF_EQUIPMENT: Hints = &[
    ("qty quantity count available anzahl", "capacity"),
    (TIMES, "time"),
    (MACHINES, "machines"),
    (BREAKS, ""),
];
#[rustfmt::skip]
const OF_PRICES: Hints = &[
    ("price rrp lmp spot -preis prix", "price"),
    ("day days weekday weekdays", "days"),
    ("from", "start"),
    ("to end ending", "end"),
    ("season month months valid", ""),
];

/// The paths of the fields that a header may be. `[""]` if it bears on the plan and no field takes it.
pub fn fields(kind: Kind, header: &str) -> Vec<&'static str> {
    let hints = match kind {
        Kind::Jobs | Kind::Routings => STEPS,
        Kind::Machines => OF_MACHINES,
        Kind::Shifts | Kind::Holidays | Kind::Downtimes => OF_HOURS,
        Kind::Setups => OF_SETUPS,
        Kind::Equipment => OF_EQUIPMENT,
        Kind::Prices => OF_PRICES,
    };
    let (rest, is_per_piece) = without_per_piece(header);
    let mut words = words(&rest);
    let note = rest.find(['(', '[']).map_or("", |at| &rest[at..]).to_lowercase();
    words.extend(measure::is_mass(&note).then(|| "kg".to_owned()));
    words.extend(
        is_among(note.trim_matches(['(', ')', '[', ']']), "h s d sec days std")
            .then(|| "time".to_owned()),
    );
    let has_degrees = header.contains(['°', '℃']) || measure::temperature_scale(&note).is_some();
    words.extend(has_degrees.then(|| "temp".to_owned()));
    let has = |known: &str| {
        let fits = |word: &String, own: &str| {
            own.strip_prefix('-').map_or(own == word, |end| word.ends_with(end))
        };
        words.iter().any(|word| known.split(' ').any(|own| fits(word, own)))
    };
    let is_note = has(NOTES) && matches!(kind, Kind::Jobs | Kind::Routings) && !has(MACHINES);
    let is_weekday =
        kind != Kind::Jobs && words.iter().any(|own| own.len() > 2 && days::weekday(own).is_some());
    let paths =
        hints.iter().find(|(known, _)| has(known)).map(|own| own.1).or(is_weekday.then_some(""));
    let mut paths: Vec<&str> =
        paths.filter(|_| !is_note).into_iter().flat_map(|own| own.split(' ')).collect();
    // A unit tells a mass or a length of time from a date or a count, as in `Finished (kg)`.
    if has("kg") && paths.first().is_some_and(|own| is_among(own, "due release quantity")) {
        paths = vec!["size"];
    } else if is_per_piece && paths.iter().any(|own| own.ends_with("Time")) {
        paths = vec!["unitTime"];
    } else if has("rate") && !paths.is_empty() && matches!(kind, Kind::Jobs | Kind::Routings) {
        paths = vec![""];
    } else if words == ["lot", "size"] {
        paths = vec!["quantity", "size"];
    }
    paths
}
