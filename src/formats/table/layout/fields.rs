//! The columns of each kind of table, and the names that people give them.

use super::Holds::{Duration, Label, Number, Point, Size, Text, TimeOfDay};
use super::{Field, Holds, Layout};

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

// A step has these whether it is a row of the jobs or of the routings.
#[rustfmt::skip]
mod step {
    use super::{Duration, Field, Text, field};

    pub const TIME: Field = field("processingTime", "Processing time", Duration,
        "duration processtime proctime | runtime cycletime | time");
    pub const TIME_ON: Field = field("machineTimes", "Time on", Duration, "");
    pub const MAX_TIME: Field = field("maxProcessingTime", "Max processing time", Duration,
        "maximumprocessingtime maxduration maximumduration maxtime");
    pub const FAMILY: Field = field("family", "Family", Text,
        "jobfamily | recipe program programme productfamily");
    pub const OTHER_FAMILIES: Field = field("otherFamilies", "Other families", Text,
        "otherfamily otherrecipes alternativefamilies alternativerecipes");
    pub const MACHINES: Field = field("eligibleMachineIds", "Eligible machines", Text,
        "allowedmachines eligible | machines machine machineids machineid ovens oven furnaces \
         furnace kilns kiln");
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
    required: &["id orderId", "processingTime machineTimes routing"],
    fields: &[
        field("id", "Job", Text, "jobid jobno jobnumber | lot lotid lotno lotnumber order \
            orderid orderno ordernumber workorder workorderid workorderno workordernumber wo \
            productionorder | jobname name"),
        step::TIME,
        field("weight", "Weight", Number, "importance priorityweight"),
        field("size", "Size", Size, "jobsize lotsize unitsize sizeperunit sizeperpiece | load"),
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
            equipment equipmentid resource | machinename name"),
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
        field("groups", "Groups", Text, "machinegroups machinegroup | group"),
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
    ],
};

const ROUTINGS: Layout = Layout {
    title: "Routings",
    tabs: "routing routes",
    required: &["routing", "step"],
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
    ],
};

const CALENDAR: Field = field("calendar", "Calendar", Text, "calendarid calendars | id crew");

const SHIFTS: Layout = Layout {
    title: "Shifts",
    tabs: "shiftsandholidays shiftsholidays | calendars calendar",
    required: &["start", "end"],
    fields: &[
        CALENDAR,
        field("days", "Days", Text, "day weekdays weekday"),
        field("start", "Start", TimeOfDay, "starttime from begin"),
        field("end", "End", TimeOfDay, "endtime to until finish"),
        field("date", "Date", Point, "dates | closed closeddate closeddates | holiday holidays"),
    ],
};

const HOLIDAYS: Layout = Layout {
    title: "Holidays",
    tabs: "holiday closeddates",
    required: &["date"],
    fields: &[
        field("date", "Date", Point, "dates | from start closed closeddate | day holiday"),
        field("until", "Until", Point, "to end lastday"),
        CALENDAR,
    ],
};

const EQUIPMENT: Layout = Layout {
    title: "Equipment",
    tabs: "sharedequipment sharedresources | resources",
    required: &["id", "machines"],
    fields: &[
        field("id", "Equipment", Text, "sharedequipment resource resourceid | | name"),
        field("capacity", "Capacity", Number, ""),
        field("machines", "Machines", Text, "machine usedby furnaces furnace ovens oven"),
        field("phase", "Phase", Text, "when"),
        field("time", "Time", Duration, "duration"),
        field("amount", "Amount", Number, ""),
    ],
};

#[rustfmt::skip]
const PRICES: Layout = Layout {
    title: "Prices",
    tabs: "energyprices powerprices electricityprices tariff",
    required: &["start date hour", "price"],
    fields: &[
        field("start", "Start", Point, "starttime from begin deliverystart intervalstart datumvon \
            startdate | timestamp datetime mtu | time period interval"),
        field("end", "End", Point, "endtime to until deliveryend intervalend datumbis enddate"),
        field("price", "Price", Number, "energyprice dayaheadprice spotprice | rate tariff preis"),
        field("days", "Days", Text, "weekdays"),
        field("date", "Date", Point, "deliverydate deliveryday datum"),
        field("hour", "Hour", TimeOfDay, "hours | hourending"),
    ],
};
