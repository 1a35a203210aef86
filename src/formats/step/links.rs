//! How a STEP file ties representations to products and to each other, indexed for the walk through its assemblies.

use super::records::{Id, Record, Records};
use std::collections::{BTreeMap, BTreeSet};

/// A shape is tied to its product through no more records than this.
const MOST_TIES: usize = 6;

/// How the names begin that OpenCASCADE and Creo give to usages that have none.
const STOCK_NAMES: [&str; 2] = ["=>[", "Next assembly relationship"];

#[derive(Default)]
pub struct Links<'a> {
    pub products: Vec<Record<'a>>,
    /// The representations of each product and each usage, and for each representation its product.
    pub shapes_of: BTreeMap<Id, Vec<Record<'a>>>,
    owners: BTreeMap<Id, Record<'a>>,
    /// The representations that a product names itself. Others may be shared between products.
    named: BTreeSet<Id>,
    /// For each assembly, the usages of its parts.
    pub usages_in: BTreeMap<Id, Vec<Record<'a>>>,
    /// For each usage, the relationship that places it.
    pub placed_by: BTreeMap<Id, Record<'a>>,
    /// For each representation, those in the same coordinates, and the relationships that place others in it with no usage.
    beside: BTreeMap<Id, Vec<Record<'a>>>,
    pub placed_in: BTreeMap<Id, Vec<Record<'a>>>,
}

fn is_product(record: Record<'_>) -> bool {
    record.is_any(&["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"])
}

fn is_usage(record: Record<'_>) -> bool {
    record.is_any(&[
        "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
        "ASSEMBLY_COMPONENT_USAGE",
        "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE",
    ])
}

/// Whether it represents a shape, and not a drawing, a property or the geometry of a construction.
pub fn is_shape(record: Record<'_>) -> bool {
    record.kind_ends_with("SHAPE_REPRESENTATION") || record.is("SHAPE_REPRESENTATION_WITH_PARAMETERS")
}

/// The product or usage that a shape, or an aspect of one, belongs to.
fn definition(mut record: Record<'_>) -> Option<Record<'_>> {
    for _ in 0..MOST_TIES {
        if is_product(record) || is_usage(record) {
            return Some(record);
        }
        record = record.reference(0)?;
    }
    None
}

/// A product's name, or its number where that is blank.
pub fn product_name(definition: Record<'_>) -> String {
    let product = definition.reference(0).and_then(|formation| formation.reference(0));
    let name = product.and_then(|product| product.text_at(1).or(product.text_at(0)));
    name.map_or(format!("#{}", definition.id), str::to_string)
}

/// The name of a usage, unless it is blank or one that a program gives to all.
pub fn usage_name(usage: Record<'_>) -> Option<&str> {
    let is_given = |name: &&str| !name.trim().is_empty() && !STOCK_NAMES.iter().any(|start| name.starts_with(start));
    [5, 1].into_iter().filter_map(|place| usage.text_at(place)).find(is_given)
}

impl<'a> Links<'a> {
    pub fn new(file: &'a Records) -> Self {
        let mut links = Self::default();
        let mut of_aspects = Vec::new();
        for record in file.all() {
            let [first, second] = [0, 1].map(|number| record.reference(number));
            if is_product(record) {
                links.products.push(record);
            } else if let Some(assembly) = first.filter(|_| is_usage(record)) {
                links.usages_in.entry(assembly.id).or_default().push(record);
            } else if let (Some(first), Some(second)) = (first, second) {
                if record.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")
                    && let Some(usage) = definition(second)
                {
                    links.placed_by.entry(usage.id).or_insert(first);
                } else if record.is("SHAPE_DEFINITION_REPRESENTATION")
                    && let Some(owner) = definition(first)
                {
                    if first.is("PRODUCT_DEFINITION_SHAPE") {
                        links.assign(second, owner);
                    } else {
                        of_aspects.push((second, owner));
                    }
                }
            }
        }
        for (shape, owner) in of_aspects {
            if is_shape(shape) && is_product(owner) && !links.owners.contains_key(&shape.id) {
                links.assign(shape, owner);
            }
        }
        links.relate(file);
        links
    }

    fn assign(&mut self, shape: Record<'a>, owner: Record<'a>) {
        self.shapes_of.entry(owner.id).or_default().push(shape);
        if is_product(owner) {
            self.owners.entry(shape.id).or_insert(owner);
            self.named.insert(shape.id);
        }
    }

    fn relate(&mut self, file: &'a Records) {
        let of_usages: BTreeSet<Id> = self.placed_by.values().map(|relationship| relationship.id).collect();
        for record in file.all().filter(|record| !of_usages.contains(&record.id)) {
            let is_placing = record.is("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION");
            if !is_placing && !record.is_any(&["SHAPE_REPRESENTATION_RELATIONSHIP", "REPRESENTATION_RELATIONSHIP"]) {
                continue;
            }
            let [Some(first), Some(second)] =
                [0, 1].map(|number| record.reference(number).filter(|own| is_shape(*own)))
            else {
                continue;
            };
            if !is_placing {
                self.beside.entry(first.id).or_default().push(second);
                self.beside.entry(second.id).or_default().push(first);
                continue;
            }
            // The first is placed in the second, unless only the first is a product's.
            let is_swapped = self.owners.contains_key(&first.id) && !self.owners.contains_key(&second.id);
            self.placed_in.entry(if is_swapped { first.id } else { second.id }).or_default().push(record);
        }
        for product in self.products.clone() {
            for shape in self.shapes(product) {
                self.owners.entry(shape.id).or_insert(product);
            }
        }
    }

    /// The representations of a product, or one representation, with all that share their coordinates.
    pub fn shapes(&self, of: Record<'a>) -> Vec<Record<'a>> {
        let mut shapes =
            if is_product(of) { self.shapes_of.get(&of.id).cloned().unwrap_or_default() } else { vec![of] };
        let mut seen: BTreeSet<Id> = shapes.iter().map(|shape| shape.id).collect();
        let mut next = 0;
        while next < shapes.len() {
            for &other in self.beside.get(&shapes[next].id).into_iter().flatten() {
                if !self.named.contains(&other.id) && seen.insert(other.id) {
                    shapes.push(other);
                }
            }
            next += 1;
        }
        shapes
    }

    /// The product of a representation, or itself if it has none.
    pub fn node_of(&self, shape: Record<'a>) -> Record<'a> {
        self.owners.get(&shape.id).copied().unwrap_or(shape)
    }
}
