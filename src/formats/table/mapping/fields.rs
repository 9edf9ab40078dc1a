//! The columns of each kind of table, and the names that people give them.

use super::kinds::Holds::{
    Duration, Label, Number, Point, Size, Status, Temperature, Text, TimeOfDay,
};
use super::kinds::{Field, Holds, Layout};

/// In the order of `Kind`.
pub const LAYOUTS: [&Layout; 9] =
    [&JOBS, &MACHINES, &DOWNTIMES, &SETUPS, &ROUTINGS, &SHIFTS, &HOLIDAYS, &EQUIPMENT, &PRICES];

const fn field(
    path: &'static str,
    title: &'static str,
    holds: Holds,
    names: &'static str,
) -> Field {
    Field { path, title, holds, names }
}

const ACTIVE: Field =
    field("active", "Active", Status, "isactive enabled inuse aktiv working isworking");
const INACTIVE: Field = field(
    "inactive",
    "Inactive",
    Status,
    "disabled isdisabled deleted cancelled canceled obsolete archived blocked onhold",
);
const STATUS: Field = field("status", "Status", Status, "orderstatus state | systemstatus");
const TEMPERATURE: Field = field(
    "temperature",
    "Temperature",
    Temperature,
    "temp temperaturerange temprange temperatur | setpoint",
);
const MIN_TEMPERATURE: Field = field(
    "minTemperature",
    "Min temperature",
    Temperature,
    "mintemp tempmin temperaturemin minimumtemperature temperaturefrom tempfrom tmin",
);
const MAX_TEMPERATURE: Field = field(
    "maxTemperature",
    "Max temperature",
    Temperature,
    "maxtemp tempmax temperaturemax maximumtemperature temperatureto tempto tmax",
);

// A step has these whether it is a row of the jobs or of the routings.
#[rustfmt::skip]
mod step {
    use super::{Duration, Field, Number, Text, field};

    pub const TIME: Field = field("processingTime", "Processing time", Duration,
        "duration processtime proctime | runtime cycletime | time");
    pub const UNIT_TIME: Field = field("unitTime", "Time per piece", Duration,
        "piecetime stückzeit unitruntime");
    pub const ADDED_TIME: Field = field("addedTime", "Added time", Duration, "");
    pub const BASIS: Field = field("basis", "Time basis", Text, "basis");
    pub const TRANSIT_TIME: Field = field("transitTime", "Transit time", Duration,
        "transit belttime");
    pub const SEQUENCE: Field = field("sequence", "Sequence", Number,
        "seq sequenceid sequenceno sequencenumber seqno opseq operationsequence stepsequence \
         steporder reihenfolge");
    pub const HOLDS: Field = field("holds", "Holds", Text, "heldequipment");
    pub const HELD_UNTIL: Field = field("untilJobId", "Until step", Text, "helduntil holduntil");
    pub const HELD_AMOUNT: Field = field("heldAmount", "Held amount", Number, "");
    pub const TIME_ON: Field = field("machineTimes", "Time on", Duration, "");
    pub const MAX_TIME: Field = field("maxProcessingTime", "Max processing time", Duration,
        "maximumprocessingtime maxduration maximumduration maxtime");
    pub const FAMILY: Field = field("family", "Family", Text,
        "jobfamily | recipe program programme productfamily");
    pub const OTHER_FAMILIES: Field = field("otherFamilies", "Other families", Text,
        "otherfamily otherrecipes alternativefamilies alternativerecipes");
    pub const MACHINES: Field = field("eligibleMachineIds", "Eligible machines", Text,
        "allowedmachines eligible | machines machine machineids machineid ovens oven furnaces \
         furnace kilns kiln | workcenter workcentre workcenterno workcenterid workcentercode \
         workstation machinegroup resource arbeitsplatz");
    pub const STEP: Field = field("step", "Step", Text,
        "stepno stepnumber | operationno operationnumber opno | operation op");
    pub const MIN_WAIT: Field = field("minLag", "Min wait", Duration,
        "minimumwait shortestwait leastwait minimumlag minwaittime");
    pub const MAX_WAIT: Field = field("maxLag", "Max wait", Duration,
        "maximumwait longestwait maximumlag maxwaittime maxqueuetime");
    pub const ROUTING: Field = field("routing", "Routing", Text,
        "route routingid routingname routingno");
}

#[rustfmt::skip]
const JOBS: Layout = Layout {
    title: "Jobs",
    tabs: "job joblist orders workorders lots",
    required: &["id orderId", "processingTime machineTimes unitTime routing addedTime"],
    fields: &[
        field("id", "Job", Text, "jobid jobno jobnumber | lot lotid lotno lotnumber order \
            orderid orderno ordernumber workorder workorderid workorderno workordernumber wo \
            productionorder | jobname name"),
        step::TIME,
        field("weight", "Weight", Number, "importance priorityweight"),
        field("priorityRank", "Priority rank", Number, ""),
        field("size", "Size", Size, "jobsize lotsize unitsize totalsize | load"),
        field("mass", "Mass", Size, "netweight grossweight totalweight orderweight lotweight \
            loadweight unitweight pieceweight partweight netmass totalmass wt netwt grosswt \
            gewicht nettogewicht bruttogewicht gesamtgewicht stückgewicht masse poids peso"),
        step::FAMILY,
        field("release", "Release", Point, "releasedate releasetime | ready readydate \
            readytime earlieststart availablefrom arrival arrivaltime"),
        field("due", "Due", Point, "duedate duetime dueby"),
        field("deadline", "Deadline", Point, "| latestend latestfinish"),
        step::MACHINES,
        step::MAX_TIME,
        field("quantity", "Quantity", Number, "qty | orderquantity orderqty | pieces pcs"),
        field("splitStep", "Split step", Number, "splitmultiple"),
        step::OTHER_FAMILIES,
        step::TIME_ON,
        field("orderId", "Order", Label, "orderno ordernumber workorder workorderid workorderno \
            workordernumber wo productionorder"),
        step::STEP,
        field("after", "After", Text, "afterjob afterjobs predecessor predecessors"),
        step::MIN_WAIT,
        step::MAX_WAIT,
        step::ROUTING,
        step::UNIT_TIME,
        step::ADDED_TIME,
        step::BASIS,
        step::TRANSIT_TIME,
        step::SEQUENCE,
        step::HOLDS,
        step::HELD_UNTIL,
        step::HELD_AMOUNT,
        TEMPERATURE,
        MIN_TEMPERATURE,
        MAX_TEMPERATURE,
        ACTIVE,
        INACTIVE,
        STATUS,
        field("doneStep", "Last step done", Text, "laststep lastoperationdone lastconfirmedoperation \
            lastconfirmedstep"),
        field("doneQuantity", "Done quantity", Number, "quantitydone qtydone doneqty confirmedquantity \
            confirmedqty finishedquantity"),
        field("customer", "Customer", Label, "customername | client"),
        field("part", "Part", Label, "partno partnumber | partname"),
        field("labels", "Label", Label, ""),
    ],
};

#[rustfmt::skip]
const MACHINES: Layout = Layout {
    title: "Machines",
    tabs: "machine ovens furnaces kilns | equipment resources",
    required: &["id"],
    fields: &[
        field("id", "Machine", Text, "machineid | oven ovenid furnace furnaceid kiln kilnid \
            equipment equipmentid resource | machinename name | workcenter workcentre"),
        field("speed", "Speed", Number, "speedfactor"),
        field("capacity", "Capacity", Size, "| maxload"),
        field("availableFrom", "Available from", Point, "| from"),
        field("availableUntil", "Available until", Point, "availableto | until to"),
        field("initialFamily", "Initial family", Text, "currentfamily lastfamily \
            initialrecipe currentrecipe lastrecipe"),
        field("familyCapacities", "Capacity for", Size, ""),
        field("minLoad", "Min load", Size, "minimumload leastload"),
        field("maxJobs", "Max jobs", Number, "maximumjobs maxorders maxlots"),
        field("calendarId", "Calendar", Text, "| shifts"),
        field("startCalendarId", "Start calendar", Text, "loadcalendar loadingcalendar"),
        field("endCalendarId", "End calendar", Text, "unloadcalendar unloadingcalendar"),
        field("power", "Power", Number, "powerdraw"),
        field("groups", "Groups", Text, "machinegroups machinegroup | group | workcenter workcentre"),
        TEMPERATURE,
        MIN_TEMPERATURE,
        MAX_TEMPERATURE,
        field("initialTemperature", "Initial temperature", Temperature, "initialtemp \
            currenttemperature currenttemp"),
        field("heatingRate", "Heating rate", Number, "heatuprate heating"),
        field("coolingRate", "Cooling rate", Number, "cooldownrate cooling"),
        field("pauses", "Pauses", Text, "canpause maypause interruptible"),
        ACTIVE,
        INACTIVE,
        STATUS,
    ],
};

#[rustfmt::skip]
const DOWNTIMES: Layout = Layout {
    title: "Downtimes",
    tabs: "downtime maintenance outages",
    required: &["machine", "start"],
    fields: &[
        field("machine", "Machine", Text, "machineid machines | oven furnace kiln equipment \
            resource | id"),
        field("start", "Start", Point, "starttime startdate from begin"),
        field("end", "End", Point, "endtime enddate to until finish"),
        field("duration", "Duration", Duration, "length"),
        ACTIVE,
        INACTIVE,
        STATUS,
    ],
};

const SETUPS: Layout = Layout {
    title: "Setups",
    tabs: "setup setuptimes changeovers changeover",
    required: &["fromFamily", "toFamily"],
    fields: &[
        field("fromFamily", "From family", Text, "from fromrecipe"),
        field("toFamily", "To family", Text, "to torecipe"),
        field("time", "Time", Duration, "setuptime changeovertime duration"),
        field("cost", "Cost", Number, "setupcost changeovercost"),
        field("machineIds", "Machines", Text, "machine machineid ovens oven furnaces furnace"),
        field("bothWays", "Both ways", Text, "symmetric bidirectional"),
    ],
};

const ROUTINGS: Layout = Layout {
    title: "Routings",
    tabs: "routing routes",
    required: &["routing", "step sequence"],
    fields: &[
        step::ROUTING,
        step::STEP,
        step::TIME,
        step::FAMILY,
        step::MACHINES,
        step::MIN_WAIT,
        step::MAX_WAIT,
        step::MAX_TIME,
        step::OTHER_FAMILIES,
        step::TIME_ON,
        step::UNIT_TIME,
        step::ADDED_TIME,
        step::BASIS,
        step::TRANSIT_TIME,
        step::SEQUENCE,
        step::HOLDS,
        step::HELD_UNTIL,
        step::HELD_AMOUNT,
        TEMPERATURE,
        MIN_TEMPERATURE,
        MAX_TEMPERATURE,
        ACTIVE,
        INACTIVE,
        STATUS,
    ],
};

const CALENDAR: Field = field("calendar", "Calendar", Text, "calendarid calendars | id crew");

#[rustfmt::skip]
const SHIFTS: Layout = Layout {
    title: "Shifts",
    tabs: "shiftsandholidays shiftsholidays | calendars calendar",
    required: &["start weekday", "end weekday length"],
    fields: &[
        CALENDAR,
        field("days", "Days", Text, "day weekdays weekday dayofweek"),
        field("weekday", "Monday", Text, ""),
        field("start", "Start", TimeOfDay, "starttime startingtime from fromtime workfrom begin"),
        field("end", "End", TimeOfDay, "endtime endingtime to totime workto until finish"),
        field("length", "Hours", Text, "duration"),
        field("open", "Open", Text, "isopen workday workingday"),
        field("date", "Date", Point, "dates"),
        field("closed", "Closed", Point, "closeddate closeddates holiday holidays"),
        field("break", "Break", Text, "breaks isbreak lunch lunchbreak pause"),
        field("breakStart", "Break start", TimeOfDay, "breakfrom breakstarttime lunchstart"),
        field("breakEnd", "Break end", TimeOfDay, "breakto breakendtime lunchend"),
        ACTIVE,
        INACTIVE,
        STATUS,
    ],
};

const HOLIDAYS: Layout = Layout {
    title: "Holidays",
    tabs: "holiday closeddates feiertage",
    required: &["date"],
    fields: &[
        field(
            "date",
            "Date",
            Point,
            "dates startdate datum | from start closed closeddate | day holiday",
        ),
        field("until", "Until", Point, "to end lastday enddate"),
        field("start", "Closed from", TimeOfDay, "from starttime fromtime"),
        field("end", "Closed until", TimeOfDay, "to until endtime totime"),
        CALENDAR,
        ACTIVE,
        INACTIVE,
    ],
};

const EQUIPMENT: Layout = Layout {
    title: "Equipment",
    tabs: "sharedequipment sharedresources | resources",
    required: &["id", "machines capacity"],
    fields: &[
        field("id", "Equipment", Text, "sharedequipment resource resourceid | | name"),
        field("capacity", "Capacity", Number, ""),
        field("machines", "Machines", Text, "machine usedby furnaces furnace ovens oven"),
        field("phase", "Phase", Text, "when"),
        field("time", "Time", Duration, "duration"),
        field("amount", "Amount", Number, ""),
        field("calendar", "Calendar", Text, "shift shifts"),
        ACTIVE,
        INACTIVE,
    ],
};

#[rustfmt::skip]
const PRICES: Layout = Layout {
    title: "Prices",
    tabs: "energyprices powerprices electricityprices tariff",
    required: &["start date hour end", "price"],
    fields: &[
        field("start", "Start", Point, "starttime from begin deliverystart intervalstart datumvon \
            startdate anfang von | timestamp datetime mtu | time"),
        field("end", "End", Point, "endtime to until deliveryend intervalend datumbis enddate \
            ende bis timeending intervalending periodend"),
        field("price", "Price", Number, "energyprice dayaheadprice spotprice | rate tariff preis"),
        field("days", "Days", Text, "weekdays"),
        field("date", "Date", Point, "deliverydate deliveryday datum"),
        field("hour", "Hour", Point, "hours stunde hourbeginning | hourending hourend he | period interval \
            quarter quarterhour settlementperiod"),
        field("partOfHour", "Part of hour", Text, "interval deliveryinterval quarter minute"),
    ],
};
