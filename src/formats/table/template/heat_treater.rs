//! The large template: a week of a commercial heat treater.

use super::sheets::TemplateColumn;
use crate::formats::table::mapping::Kind;

pub const NAME: &str = "Heat treater";
pub const OBJECTIVE: &str = "weighted tardiness = 100, weighted completion = 1, extra parts = 60";
pub const KEEP_APART: &str = "Customer: Aero North, Aero South";

#[rustfmt::skip]
pub const SHEETS: &[(Kind, &[TemplateColumn])] = &[
    (Kind::Jobs, &[
        ("Order", "WO-101|WO-102|WO-103|WO-104|WO-105|WO-106|WO-107|WO-108|WO-109|WO-110",
            "Required. The order's number."),
        ("Routing", "harden and temper|harden and temper|harden and temper|harden and temper|\
            harden and temper|harden and temper|saw and relieve|saw and relieve|belt harden|belt harden",
            "The name of its steps in the sheet Routings."),
        ("Customer", "Aero North|Aero South|Gear works|Gear works|Axle plant|Tool shop|Axle plant|\
            Gear works|Fastener mill|Fastener mill",
            "The setting \"Keep apart\" says whose parts never share a load."),
        ("Part", "Pin 12|Pin 14|Gear Z-118|Shaft S-40|Axle A-7|Die D-2|Bar 80|Bar 120|Bolt M12|Bolt M16",
            "Shown in reports."),
        ("Quantity", "120|80|300|60|48|6|200|40|4000|2500", "How many pieces it has."),
        ("Split step", "||50||12|||||", "It may run in parts that are multiples of this. Empty: never split."),
        ("Size per piece (kg)", "2|2.5|4|5|20|35|6|18|0.08|0.15", "The mass of one piece."),
        ("Size per piece (baskets)", "0.0125|0.0125|0.02|0.025|0.1|0.15|0|0|0|0",
            "The share of a basket that one piece takes. Each order's baskets are rounded up."),
        ("Due", "40|44|66|42|90|64|68|92|38|62", "It is late if its last step ends after this."),
        ("Hardening temperature", "840-860|845-865|850-870|830-855|850-880|900-920",
            "The routing's step \"harden\" takes it. Orders whose ranges overlap may share a load."),
        ("Soak time (min)", "120|120|150|120|180|90", "The routing's step \"harden\" takes it."),
        ("Tempering temperature", "540-560|540-560|180-200|550-580|555-575|190-210|||420-440|430-450",
            "The step \"temper\" takes it."),
    ]),
    (Kind::Machines, &[
        ("Machine", "saw|washer|quench-1|quench-2|belt|temper-1|temper-2", "Required. The machine's name."),
        ("Groups", "||hardening|hardening||tempering|tempering", "A name that stands for all its machines."),
        ("Capacity (kg)", "|1200|800|600||1500|1000", "The most that a load weighs."),
        ("Capacity (baskets)", "|6|4|3||8|6", "The most baskets in a load."),
        ("Max jobs", "1||||1", "1 makes an ordinary machine, or a belt."),
        ("Temperature (°C)", "||750-950|750-900|800-900|150-650|150-600", "The range in which it works."),
        ("Initial temperature (°C)", "||850|850|860|550|180", "Where it stands at the plan's start."),
        ("Heating rate (°C/min)", "||4|4|3|5|5", "How fast it reaches a hotter load's temperature."),
        ("Cooling rate (°C/min)", "||2|2|1|2|2", "How fast it reaches a cooler load's temperature."),
        ("Calendar", "day", "It works only while this calendar of the sheet Shifts is open."),
        ("Pauses", "yes", "Its work stops while the calendar is closed, and goes on afterwards."),
    ]),
    (Kind::Routings, &[
        ("Routing", "harden and temper|harden and temper|harden and temper|saw and relieve|\
            saw and relieve|belt harden|belt harden", "Required. The name that orders refer to."),
        ("Step", "wash|harden|temper|saw|relieve|harden|temper", "Required. Named steps run as listed."),
        ("Machines", "washer|hardening|tempering|saw|tempering|belt|tempering", "Machines, or their groups."),
        ("Processing time (min)", "20|[Soak time]|120|15|180||90",
            "The step's fixed time. A header in brackets takes it from that column of each order."),
        ("Time per piece (min)", "|||1.2||0.04", "It adds to the fixed time for each piece."),
        ("Transit time (min)", "|||||45", "The parts are done this long after the machine is free, as on a belt."),
        ("Temperature (°C)", "|[Hardening temperature]|[Tempering temperature]||560-600|850-870|[Tempering temperature]",
            "One value, a range, or a column of the orders in brackets."),
        ("Max wait (min)", "||180||||240", "The most time from the end of the step before."),
        ("Holds", "baskets", "Equipment that the order keeps from the start of this step."),
        ("Held amount", "baskets", "A number, or the unit of a size. Empty: 1."),
        ("Until step", "temper", "The step at whose end the equipment is free again. Empty: this one."),
    ]),
    (Kind::Shifts, &[
        ("Calendar", "day|night", "The name that machines and crews refer to."),
        ("Days", "Mon-Fri|Mon-Fri", "The days on which the shift begins."),
        ("Start", "06:00|18:00", "A time of day."),
        ("End", "18:00|06:00", "A time of day. At or before the start, it is on the next day."),
        ("Break", "12:00-12:30", "One or more times without work."),
    ]),
    (Kind::Equipment, &[
        ("Equipment", "baskets|quench tank|crew|crew", "Required. What machines or orders share."),
        ("Capacity", "14|1|2|1", "How much there is. With a calendar, how much that shift adds."),
        ("Calendar", "||day|night", "For a crew whose size follows the shifts."),
        ("Machines", "|quench-1, quench-2|washer, quench-1, quench-2, temper-1, temper-2",
            "The machines whose loads hold it. Empty for what only orders hold."),
        ("Phase", "|end|start", "When a load holds it: run, or for a time from its start or its end."),
        ("Time (min)", "|20|10", "How long it is held, for the phases start and end."),
    ]),
    (Kind::Downtimes, &[
        ("Machine", "quench-2", "Required. One machine, several separated by commas, or * for all."),
        ("Start", "32", "Required. When it stops."),
        ("End", "36", "When it works again."),
    ]),
];
