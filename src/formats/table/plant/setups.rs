//! Rows as setups, from a list or from a matrix.

use foldhash::HashSet;

use crate::formats::proto::{footprint, pb};
use crate::formats::table::grid::Row;
use crate::formats::table::values::{At, Cells, MachineIds, NO_FAMILY, machine_list};

/// The setups, and the number of the row that each came from.
pub fn read(cells: &mut Cells, ids: &MachineIds) -> (Vec<u32>, Vec<pb::Setup>) {
    let site = &cells.table.site;
    let is_list = site.has("fromFamily") && site.has("toFamily");
    let (mut all, mut mirrored): ((Vec<u32>, Vec<pb::Setup>), HashSet<_>) = Default::default();
    cells.each(|cells, row| {
        let setups = if is_list {
            let own = setup(cells, row, ids);
            let (from_family, to_family) = (own.to_family.clone(), own.from_family.clone());
            let is_both = cells.at(row, "bothWays").is_some_and(|at| cells.flag(at));
            let back =
                (is_both && from_family != to_family && cells.reserve(row, footprint::of(&own)))
                    .then(|| pb::Setup { from_family, to_family, ..own.clone() });
            [own].into_iter().chain(back).collect()
        } else {
            matrix_row(cells, row, &mut mirrored)
        };
        all.extend(setups.into_iter().map(|setup| (row.number(), setup)));
    });
    for at in 0..all.1.len() {
        let pb::Setup { from_family, to_family, .. } = &all.1[at];
        if !mirrored.is_empty() && mirrored.contains(&[to_family.clone(), from_family.clone()]) {
            let (from_family, to_family) = (to_family.clone(), from_family.clone());
            all.extend([(all.0[at], pb::Setup { from_family, to_family, ..all.1[at].clone() })]);
        }
    }
    all
}

fn setup<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, ids: &MachineIds) -> pb::Setup {
    let machines = cells.text(row, "machineIds").and_then(|list| machine_list(list, ids));
    let setup = pb::Setup {
        from_family: side(cells, row, "fromFamily"),
        to_family: side(cells, row, "toFamily"),
        time: cells.value(row, "time"),
        cost: cells.value(row, "cost"),
        machine_ids: machines.unwrap_or_default(),
    };
    cells.reserve(row, footprint::of(&setup));
    setup
}

/// `mirrored` gets the changeovers that take as long as the opposite ones.
fn matrix_row<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    mirrored: &mut HashSet<[String; 2]>,
) -> Vec<pb::Setup> {
    let Some((first, others)) = cells.table.site.columns.split_first() else { return Vec::new() };
    let own = side(cells, row, first.field.path);
    let mut setups = Vec::new();
    for column in others {
        let at = At { row, column };
        let (other, value) = (cells.family(at, &column.key), cells.value_at(at));
        let is_diagonal = own == other;
        let [from_family, to_family] = if first.field.path == "fromFamily" {
            [own.clone(), other]
        } else {
            [other, own.clone()]
        };
        let choices = [
            ("zero", "Such a setup takes nothing"),
            ("opposite", "It takes the same as the opposite one"),
        ];
        if !is_diagonal
            && row.get(column.position).is_none()
            && cells.choose(at, "empty", "is empty", &choices) == "opposite"
        {
            if cells.reserve(row, footprint::FIRST_MAP_ENTRY + from_family.len() + to_family.len())
            {
                mirrored.insert([from_family, to_family]);
            }
            continue;
        } else if value.is_none() || value == Some(0.0) && is_diagonal {
            continue;
        }
        let (time, cost) = if column.field.is_time() { (value, None) } else { (None, value) };
        let setup = pb::Setup { from_family, to_family, time, cost, machine_ids: Vec::new() };
        if !cells.reserve(row, footprint::of(&setup)) {
            break;
        }
        setups.push(setup);
    }
    setups
}

fn side<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, path: &str) -> String {
    cells.at(row, path).and_then(|at| cells.family_at(at)).unwrap_or_else(|| {
        let advice = format!("write * for any family, or {NO_FAMILY} for jobs without one");
        cells.fault(row, path, format!("is empty; {advice}"));
        String::new()
    })
}
