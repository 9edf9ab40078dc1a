//! An instance from CSV files, TSV files and workbooks. `docs/tables.md` has the rules.
//!
//! Files become sheets (`file`), sheets become tables under a header (`header`), and their cells
//! (`cells`) become the instance (`plant`). A fault names its file, sheet, row and column.

mod cells;
mod choice;
mod doubts;
mod file;
mod findings;
mod gather;
mod header;
mod layout;
mod places;
mod plant;
mod reading;
mod settings;
pub mod template;
mod text;

use cells::{Context, Scale};
use choice::Books;
use file::Book;
use findings::Findings;
use header::{HeaderNames, Table};
pub use layout::Kind;
pub use places::Places;
pub use plant::Earlier;
pub use reading::TableReading;
pub use settings::Settings;

use super::proto::{self, pb};
use crate::model::{Fault, Faults};

/// A larger instance with faults is not copied to find more of them.
const MOST_COPIED_BYTES: usize = 256 << 20;

/// Who is reading. It decides how a message names a setting.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    CommandLine,
    Page,
}

/// What the tables are read as.
#[derive(Default)]
pub enum Purpose {
    #[default]
    Instance,
    /// All but the jobs, as a stored plant's definition.
    Definition,
    /// The jobs alone, as orders of the stored plant with this definition.
    Orders(Box<pb::Definition>),
}

#[derive(Clone, Copy)]
pub struct File<'a> {
    /// For messages. The content alone decides how a file is read.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

#[derive(Default)]
pub struct Files<'a> {
    /// Each with the table that it is given for. One is that of the jobs.
    pub tables: Vec<(Kind, File<'a>)>,
    /// Saved settings. They yield to those that are set, and win over a Settings sheet.
    pub settings: Option<File<'a>>,
    /// It gives the parts of the plant that no table does.
    pub earlier: Option<Earlier>,
    pub purpose: Purpose,
}

/// What reading gave, whether or not it found faults.
#[derive(Default)]
pub struct Reading {
    pub tables: Vec<TableReading>,
    /// In the order of the files and their rows.
    pub faults: Faults,
    pub import: Import,
    /// A file that gives the same settings again.
    pub saved_settings: String,
}

/// An instance that is not yet validated. `places` finds the cells of its later faults.
#[derive(Default)]
pub struct Import {
    pub instance: pb::Instance,
    /// Set for their purposes. The instance then holds the same, so that it can be validated.
    pub definition: Option<pb::Definition>,
    pub orders: Vec<pb::Order>,
    pub warnings: Vec<Fault>,
    pub places: Places,
}

impl Reading {
    pub fn into_result(self) -> Result<Import, Faults> {
        self.faults.into_result().map(|()| self.import)
    }
}

impl Import {
    /// The warnings, to be stored with a schedule.
    pub fn warning_messages(&self) -> Vec<pb::Warning> {
        let message =
            |own: &Fault| pb::Warning { field: own.field.clone(), message: own.message.clone() };
        self.warnings.iter().map(message).collect()
    }
}

/// Tells JSON from a table by its first characters, in UTF-8 or UTF-16.
pub fn is_json(bytes: &[u8]) -> bool {
    let mark = encoding_rs::Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    let mut signs = bytes[mark..].iter().filter(|byte| **byte != 0 && !byte.is_ascii_whitespace());
    // A table's title may start with a bracket.
    matches!(
        (signs.next(), signs.next()),
        (Some(b'{'), _) | (Some(b'['), Some(b'{' | b'[' | b']') | None)
    )
}

pub fn read(files: &Files, mut settings: Settings) -> Reading {
    let mut found = Findings::default();
    let mut room = file::MOST_BYTES;
    let mut open = |file: &File| {
        let book = Book::open(file, settings.origin, &mut room, &mut found.warnings);
        book.map_err(|fault| found.faults.extend([fault])).ok()
    };
    let books =
        Books(files.tables.iter().filter_map(|(kind, file)| Some((*kind, open(file)?))).collect());
    let saved = files.settings.as_ref().and_then(open);
    if !found.faults.is_empty() {
        return Reading { faults: found.faults, ..Reading::default() };
    }
    let saved = saved.iter().map(|book| (book, choice::settings(book).unwrap_or(&book.sheets[0])));
    let sheets = books.0.iter().filter_map(|(_, book)| Some((book, choice::settings(book)?)));
    let mut used = Vec::new();
    for (book, sheet) in saved.chain(sheets) {
        settings.add_sheet(sheet, &book.place(sheet), &mut found.faults);
        used.push(sheet);
    }
    let purpose = &files.purpose;
    let stored = Earlier::of_stored_plant(purpose);
    let earlier = stored.as_ref().or(files.earlier.as_ref());
    if !matches!(purpose, Purpose::Instance) {
        // A stored plant has no start, but dates are read as numbers that count from one.
        found.faults.extend(settings.set(settings::START_TIME, "now").err());
    }
    let stated = settings.understand(earlier.and_then(Earlier::zone), &mut found.faults);
    let mut names = HeaderNames { settings: &settings, stated: &stated, machines: Vec::new() };
    let tables = gather::tables(&books, used, (purpose, earlier), &mut names, &mut found);

    let mut scale = Scale::new(stated.unit, &tables);
    if let Purpose::Orders(definition) = purpose {
        scale = scale.counting_in(definition.time_unit());
    }
    let context = Context { settings: &settings, stated: &stated, scale, tables: &tables, purpose };
    let mut places = Places::new(&settings);
    let Import { instance, definition, orders, .. } =
        plant::instance(context, earlier, &mut found, &mut places);
    let readings =
        tables.iter().map(|table| TableReading::new(table, &names, scale.plain, &found)).collect();
    let has_no_jobs =
        tables.iter().find(|own| own.kind == Kind::Jobs && own.is_whole && own.rows.is_empty());
    let mut warnings = std::mem::take(&mut found.warnings);
    warnings.extend(has_no_jobs.map(|jobs| Fault::new(&jobs.site.place, "has no jobs")));
    warnings.extend(doubts::weight_as_mass(&tables, &instance, &settings));
    warnings.extend(doubts::speeds_as_percent(&tables, &instance, &settings));
    warnings.extend(doubts::families_alike(&instance).map(|doubt| places.locate(doubt)));
    warnings.extend(doubts::ignored_aims(&instance, &settings, purpose));
    sort(&mut warnings, &tables);
    Reading {
        tables: readings,
        faults: all_faults(found, &instance, &places, context),
        import: Import { instance, definition, orders, warnings, places },
        saved_settings: settings.to_file(),
    }
}

/// If there are faults, adds those of validation, so that one round of mending is enough.
fn all_faults(
    found: Findings,
    instance: &pb::Instance,
    places: &Places,
    context: Context,
) -> Faults {
    // A setting that was given and is lacking has a fault of its own.
    let lacking = found
        .lacking
        .into_iter()
        .filter(|own| !context.settings.has(own.0) || own.0 == settings::DECIMAL_MARK);
    let is_whole = !found.faults.is_full() && found.footprint <= MOST_COPIED_BYTES;
    let mut all: Vec<Fault> = lacking.map(|(_, fault)| fault).chain(found.faults).collect();
    if is_whole && !all.is_empty() {
        let has_machines = !instance.machines.is_empty();
        let mut later = Faults::default();
        later.extend(
            proto::problem(instance.clone())
                .err()
                .into_iter()
                .flatten()
                .filter(|fault| has_machines || !fault.field.to_lowercase().contains("machine")),
        );
        let known: Vec<String> = all.iter().map(|fault| fault.field.clone()).collect();
        all.extend(places.locate_all(later).into_iter().filter(|own| !known.contains(&own.field)));
    }
    sort(&mut all, context.tables);
    let mut faults = Faults::default();
    faults.extend(all);
    faults
}

/// Settings first, then by table, row and column.
fn sort(faults: &mut [Fault], tables: &[Table]) {
    faults.sort_by_cached_key(|fault| {
        let (place, cell) = fault.field.split_once(", row ").unwrap_or((&fault.field, ""));
        let (row, column) = cell.split_once(", column ").unwrap_or((cell, ""));
        let letters = column.split(' ').next().unwrap_or_default().to_owned();
        let table = tables.iter().position(|table| table.site.place == place);
        (table, table.and(row.parse::<u32>().ok()), letters.len(), letters)
    });
}
