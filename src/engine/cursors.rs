//! Finds which fields form a cursor, from where the stores go that `prepass` has linked.

use super::frame::Frame;
use crate::domains::Domain;
use crate::machine::{Coverage, Machine, Path};
use crate::memory::{Field, RegionId, Scalar};
use crate::prepass::Link;
use crate::tuning::cursors::SPREAD;

pub fn note_store<D: Domain>(
    machine: &mut Machine<'_, D>,
    frame: &mut Frame<'_>,
    path: &Path,
    address: Scalar,
    value: Scalar,
) {
    let store = (machine.site.block, machine.site.instruction);
    let Some(links) = frame.plan.links.get(&store).filter(|_| machine.coverage == Coverage::AllRuns) else { return };
    let Some(field) = field_at(machine, path, address, value) else { return };
    if frame.fields.insert(store, field) == Some(field) {
        return;
    }
    for (position, other, link) in links {
        let (Some(&position), Some(&other)) = (frame.fields.get(position), frame.fields.get(other)) else { continue };
        let is_whole = |field: Field| machine.domain.info(field.region).capacity == u64::from(field.size);
        let are_members = position.region == other.region && position.offset.abs_diff(other.offset) <= SPREAD;
        if are_members || (is_whole(position) && is_whole(other)) {
            match *link {
                Link::Count(scale) => machine.domain.cursors.add_count(position, other, scale),
                Link::State(value) => machine.domain.cursors.add_state(position, other, value),
            }
        }
    }
}

fn field_at<D: Domain>(machine: &mut Machine<'_, D>, path: &Path, address: Scalar, value: Scalar) -> Option<Field> {
    let domain = &mut machine.domain;
    let offset = u64::try_from(domain.below.terms().as_word(address.bits)?.unsigned()).ok()?;
    let [region] = domain.targets(path.at, address.base)[..] else { return None };
    let (width, info) = (domain.below.width(value.bits), domain.info(region));
    let field = Field { region, offset, size: width / 8 };
    let fits = width.is_multiple_of(8) && width <= domain.pointer_width && offset < info.capacity;
    (region > RegionId::DEAD && !info.is_summary && fits && field.range().end <= info.capacity).then_some(field)
}
