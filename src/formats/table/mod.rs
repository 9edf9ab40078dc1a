//! An instance, a definition or orders from CSV files, TSV files and workbooks. `docs/tables.md` has
//! the rules.
//!
//! There are four stages. Files become grids of cells (`grid`), their columns are mapped to fields
//! (`mapping`), cells become typed values (`values`), and rows become the plant and its orders
//! (`plant`). What could be read in two ways is a question, and never a guess.

mod earlier;
mod findings;
mod grid;
mod mapping;
mod places;
mod plant;
mod preview;
mod rounds;
mod settings;
pub mod template;
mod text;
mod validation;
mod values;

pub use earlier::Earlier;
use findings::Findings;
use grid::Book;
use mapping::{Books, HeaderNames, Kind, Table};
use places::Places;
use plant::Plant;
pub use settings::flag;
use settings::{ANSWER, Settings, Source, TEMPERATURE_SCALE};
use values::{Context, Scale};

use super::proto::pb::{self, TableKind, TablePurpose};
use crate::model::{Fault, Faults};
use crate::plant::definition::resolve_groups;

/// Who is reading. It decides how a message names a setting, and how much memory there is.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Origin {
    #[default]
    CommandLine,
    Server,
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

/// `earlier` is what the request's `reuse_id` or `plant` names. The reply has its result even for a
/// preview, and lacks the plant's revision.
pub fn read(
    request: &pb::ReadTablesRequest,
    earlier: Option<&Earlier>,
    origin: Origin,
) -> pb::ReadTablesResponse {
    let mut reply = read_with(request, &[], earlier, origin);
    rounds::look_ahead(&mut reply.questions, |answers| {
        read_with(request, answers, earlier, origin).questions
    });
    rounds::bundle(&mut reply.questions);
    reply
}

/// `answers` win over the request's own settings.
fn read_with(
    request: &pb::ReadTablesRequest,
    answers: &[pb::Setting],
    earlier: Option<&Earlier>,
    origin: Origin,
) -> pb::ReadTablesResponse {
    let found = &mut Findings::new(origin);
    let purpose = if request.purpose() == TablePurpose::Unspecified {
        TablePurpose::Instance
    } else {
        request.purpose()
    };
    let main = if purpose == TablePurpose::Definition { Kind::Machines } else { Kind::Jobs };
    let (books, saved) = open(&request.files, (purpose, main), found);
    if !found.faults.is_empty() {
        return reply(found, &[]);
    }

    let mut settings = Settings::new(origin);
    settings.add_list(answers, Source::Request, &mut found.faults);
    settings.add_list(&request.settings, Source::Request, &mut found.faults);
    let saved =
        saved.iter().map(|book| (book, mapping::settings_sheet(book).unwrap_or(&book.sheets[0])));
    let sheets =
        books.0.iter().filter_map(|(_, book)| Some((book, mapping::settings_sheet(book)?)));
    let mut used = Vec::new();
    for (book, sheet) in saved.chain(sheets) {
        settings.add_sheet(sheet, &book.place(sheet), &mut found.faults);
        used.push(sheet);
    }
    let stored = earlier.and_then(|own| own.stored.as_ref());
    let for_orders = stored.filter(|_| purpose == TablePurpose::Orders);
    settings.add_list(
        for_orders.map_or(&[], |own| &own.order_settings),
        Source::Earlier,
        &mut found.faults,
    );
    let source = if for_orders.is_some() { Source::Plant } else { Source::Earlier };
    settings.add_list(
        earlier.map_or(&[], |own| &own.kept.table_settings),
        source,
        &mut found.faults,
    );
    let mappings = settings.answers_and_columns(found);
    let stated = settings.understand(earlier, purpose != TablePurpose::Instance, found);

    let mut names = HeaderNames::new(&settings, &stated, mappings, main);
    let tables = mapping::tables(&books, used, (purpose, earlier), &mut names, found);
    let headers =
        tables.iter().flat_map(|table| table.header.cells().map(|cell| (cell, table.kind)));
    let headers: Vec<_> = headers.collect();
    let scoped: Vec<_> = names
        .mappings
        .iter()
        .filter_map(|own| own.check(&headers, &names.machines, found))
        .collect();
    let scale = Scale::new(stated.unit, earlier.and_then(Earlier::time_unit), &tables);
    let context = Context { settings: &settings, stated: &stated, scale, tables: &tables, purpose };
    let mut places = Places::new(&settings, origin);
    let faults_of_mapping = found.faults.clone();
    let Plant { mut instance, mut kept, orders } =
        plant::read(context, earlier, found, &mut places);
    let readings =
        tables.iter().map(|table| preview::of(table, &names, scale.plain, found)).collect();

    settings.rewrite_columns(scoped);
    if let Some(scale) = found.temperature_scale {
        found.faults.extend(
            settings
                .add(TEMPERATURE_SCALE, &format!("°{scale}"), String::new(), Source::File)
                .err(),
        );
    }
    for answer in &found.to_keep {
        found.faults.extend(settings.add(ANSWER, answer, String::new(), Source::File).err());
    }
    kept.table_settings = settings.kept(for_orders.is_some());
    let definition = match (purpose, for_orders) {
        (TablePurpose::Definition, _) => {
            Some(plant::definition(&instance, std::mem::take(&mut kept), stored))
        }
        (_, Some(own)) if own.order_settings != kept.table_settings => {
            Some(pb::Definition { order_settings: kept.table_settings.clone(), ..own.clone() })
        }
        _ => None,
    };
    resolve_groups(&mut instance);
    validation::validate(&mut instance, request, &places, found);
    if found.is_provisional {
        found.faults = faults_of_mapping;
    }
    instance.reusable = Some(kept).filter(|own| *own != pb::Reusable::default());

    let mut reply = pb::ReadTablesResponse {
        tables: readings,
        settings: settings.saved(),
        settings_file: settings.to_file(),
        job_count: if purpose == TablePurpose::Definition { 0 } else { instance.jobs.len() as i32 },
        machine_count: instance.machines.len() as i32,
        start_time: instance.start_time.filter(|_| purpose == TablePurpose::Instance),
        ..reply(found, &tables)
    };
    if reply.faults.is_empty() && reply.questions.is_empty() {
        (reply.definition, reply.orders) = (definition, orders);
        reply.instance = (purpose == TablePurpose::Instance).then_some(instance);
    }
    reply
}

/// The files of tables, and that of settings.
fn open(
    files: &[pb::TableFile],
    (purpose, main): (TablePurpose, Kind),
    found: &mut Findings,
) -> (Books, Option<Book>) {
    let (mut books, mut saved, mut kinds, mut room) =
        (Vec::new(), None, Vec::new(), grid::MOST_BYTES);
    for file in files {
        let kind = match file.kind() {
            TableKind::Unspecified => Some(main),
            own => Kind::named(own.as_str_name().trim_start_matches("TABLE_KIND_")),
        };
        let is_wanted = kind.is_none_or(|own| {
            purpose == TablePurpose::Instance || (own == Kind::Jobs) == (main == Kind::Jobs)
        });
        if kinds.contains(&kind) || !is_wanted {
            let why = if is_wanted {
                "is the second file of its kind"
            } else {
                "is of a kind that this purpose does not read"
            };
            found.faults.add(&file.name, why);
        }
        kinds.push(kind);
        match (Book::open(file, found.origin, &mut room), kind) {
            (Ok(book), Some(kind)) => books.push((kind, book)),
            (Ok(book), None) => saved = Some(book),
            (Err(fault), _) => found.faults.extend([fault]),
        }
    }
    if main == Kind::Jobs && !kinds.contains(&Some(main)) || kinds.iter().all(Option::is_none) {
        found.faults.add("", format!("a file of {} is required", main.title().to_lowercase()));
    }
    (Books(books), saved)
}

/// With the findings sorted: settings first, then by table, row and column.
fn reply(found: &mut Findings, tables: &[Table]) -> pb::ReadTablesResponse {
    let order = |place: &str| {
        let (place, cell) = place.split_once(", row ").unwrap_or((place, ""));
        let (row, column) = cell.split_once(", column ").unwrap_or((cell, ""));
        let letters = column.split(' ').next().unwrap_or_default().to_owned();
        let table = tables.iter().position(|table| table.site.place == place);
        (table, table.and(row.parse::<u32>().ok()), letters.len(), letters)
    };
    let messages = |mut faults: Vec<Fault>| {
        faults.sort_by_cached_key(|own| order(&own.field));
        faults
            .into_iter()
            .map(|Fault { field, message, .. }| pb::Warning { field, message })
            .collect()
    };
    found.questions.sort_by_cached_key(|own| order(&own.place));
    pb::ReadTablesResponse {
        faults: messages(std::mem::take::<Faults>(&mut found.faults).into_iter().collect()),
        warnings: messages(std::mem::take(&mut found.warnings)),
        questions: std::mem::take(&mut found.questions),
        ..Default::default()
    }
}
