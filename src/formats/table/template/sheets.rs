//! The small template's example, and what it says about each column.

use crate::formats::table::mapping::Kind;

/// A column's header, its example cells separated by `|`, and its meaning. A point in time is an
/// hour, counted from the first midnight.
pub type TemplateColumn = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
pub const SHEETS: &[(Kind, &[TemplateColumn])] = &[
    (Kind::Jobs, &[
        ("Job", "0071|0072|0073|0074|0075|0076|0077|0078",
            "Required. The name of the lot or order."),
        ("Processing time", "240|210|180|150|300|120|120|180",
            "How long it runs at speed 1: a number in the time unit, or 1:30, or 1.5 h. Required \
             without a routing. For one machine's own time, add a column like \"Time on furnace-1\"."),
        ("Weight", "1|1|2|1|1|3|1|1",
            "How much its waiting and lateness count. This is not its mass. Empty: 1."),
        ("Size", "450|300|350|400|900|200|250|500",
            "The room that one unit takes, in the unit of the capacity. For a second limit, add a column like \
             \"Size (baskets)\", and \"Capacity (baskets)\" to the machines."),
        ("Family", "anneal|anneal|harden|harden|anneal|temper|temper|harden",
            "Its recipe. A load holds one family."),
        ("Release", "|||8|||9", "Its load starts no earlier. Empty: at once."),
        ("Due", "16|18|12|20|30|11|22|32",
            "It is late if it ends after this. A date alone ends with that day. Empty: never late."),
        ("Deadline", "|||||14", "It must end by this, or it is left out. Empty: no deadline."),
        ("Eligible machines", "", "Where it may run, separated by commas. Empty: anywhere."),
        ("Max processing time", "||200",
            "No job in its load may have a longer processing time. Empty: no limit."),
        ("Quantity", "", "How many units it has. Empty: 1."),
        ("Split step", "", "It may run in parts that are multiples of this. Empty: never split."),
        ("Other families", "", "It may ride in a load of one of these too."),
        ("Routing", "", "The name of its steps in the sheet Routings. Empty: it has one step."),
        ("Customer", "", "Shown in reports. For any other label, add a column like \"Label: colour\"."),
        ("Part", "", "Shown in reports."),
    ]),
    (Kind::Machines, &[
        ("Machine", "furnace-1|furnace-2", "Required. The machine's name, once in the sheet."),
        ("Speed", "1|1", "A load runs for its longest processing time divided by this. Empty: 1."),
        ("Capacity", "1000|600",
            "The most that the sizes in a batch add up to. Empty: no limit. For one family's own \
             limit, add a column like \"Capacity for anneal\"."),
        ("Available from", "|7", "When it is first free. Empty: at once."),
        ("Available until", "", "When it stops. Empty: never."),
        ("Initial family", "anneal|temper",
            "The family that it is set up for. Empty: its first load needs no setup."),
        ("Min load", "", "The least that the sizes in a load add up to. Empty: 0."),
        ("Max jobs", "", "The most jobs in a load; 1 makes an ordinary machine. Empty: no limit."),
        ("Calendar", "", "Setup and load lie inside this calendar of the sheet Shifts."),
        ("Start calendar", "", "A load starts while this calendar is open, and may run unattended."),
        ("End calendar", "", "A load ends while this calendar is open."),
        ("Power (kW)", "", "What it draws while a load runs. Empty: 0."),
    ]),
    (Kind::Downtimes, &[
        ("Machine", "furnace-2", "Required. One machine, several separated by commas, or * for all."),
        ("Start", "14", "Required. No setup or load runs across a downtime."),
        ("End", "16", "When it ends. Give this or the duration."),
        ("Duration", "", "How long it lasts."),
    ]),
    (Kind::Setups, &[
        ("From family", "*|harden", "Required. The family of the load before, or * for any other."),
        ("To family", "*|temper", "Required. The family of the load after, or * for any other."),
        ("Time", "30|60", "How long the setup takes. Empty: 0."),
        ("Cost", "20|50", "What it costs. Empty: 0."),
        ("Machines", "", "The machines that the row is for. Empty: all."),
    ]),
    (Kind::Shifts, &[
        ("Calendar", "", "The name that machines refer to, such as crew. Empty on a holiday: all."),
        ("Days", "", "Such as Mon-Fri, or Sat, Sun. Empty: every day."),
        ("Start", "", "A time of day, such as 06:00."),
        ("End", "", "A time of day. At or before the start, it is on the next day."),
        ("Date", "", "Alone on its row, a holiday. With a start and an end, an extra shift or a shorter day."),
    ]),
    (Kind::Routings, &[
        ("Routing", "", "Required. The name that jobs refer to, on each of its steps' rows."),
        ("Step", "", "Required. A number, or a name such as wash. Named steps run as listed."),
        ("Processing time", "", "How long the step runs. Empty: the job's own."),
        ("Family", "", "The step's recipe. Empty: the job's own."),
        ("Eligible machines", "", "Where the step may run. Empty: where the job may."),
        ("Min wait", "", "The least time from the end of the step before. Empty: 0."),
        ("Max wait", "", "The most time from the end of the step before. Empty: no limit."),
    ]),
    (Kind::Equipment, &[
        ("Equipment", "", "Required. What machines share, such as a quench tank or a crane."),
        ("Capacity", "", "The most in use at one moment. Empty: 1."),
        ("Machines", "", "Required. The machines whose loads hold it, or * for all."),
        ("Phase", "", "When a load holds it: run, or for a time from its start or its end. Empty: run."),
        ("Time", "", "How long it is held, for the phases start and end."),
        ("Amount", "", "How much is held: a number, power for the machine's kW, or a size's unit. Empty: 1."),
    ]),
    (Kind::Prices, &[
        ("Start", "", "Required. A date and time, or a time of day for a price that repeats daily."),
        ("Price (per kWh)", "",
            "Required. It holds until the next start. Add \"energy cost\" to the objective."),
        ("Days", "", "For a price that repeats: its days, such as Mon-Fri. Empty: every day."),
    ]),
];

pub const NAME: &str = "Example plant";
pub const OBJECTIVE: &str = "weighted tardiness = 10, makespan = 1";
