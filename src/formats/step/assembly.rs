//! The parts of a STEP file, and where its assemblies place them.

use super::frames;
use super::links::{self, Links};
use super::records::{Id, Record, Records, unreadable};
use super::shells::{self, Shell};
use super::units::UnitReader;
use crate::error::Result;
use nalgebra::Matrix4;
use std::collections::{BTreeMap, BTreeSet};

/// Assemblies nest no deeper than this, or else one is a part of itself.
const DEPTH: usize = 100;

/// The determinant of a rigid motion is 1 to within this.
const RIGID: f64 = 1e-6;

/// One use of a node in another.
pub struct Child {
    pub node: Id,
    pub name: Option<String>,
    pub transform: Matrix4<f64>,
}

/// A product, or a representation that has none.
#[derive(Default)]
pub struct Node {
    pub name: String,
    pub shells: Vec<Shell>,
    pub children: Vec<Child>,
    /// The faces that it comes to, with those of its children.
    pub faces: f64,
}

#[derive(Default)]
pub struct Assembly {
    pub nodes: BTreeMap<Id, Node>,
    pub roots: Vec<Id>,
    /// The items that are read, or known to be had in another form.
    pub accounted: BTreeSet<Id>,
    /// The items of a kind that is not read, and the parts that lie where they were made for want of a placement.
    pub unread: BTreeSet<Id>,
    pub unplaced: Vec<String>,
    /// The parts that a relationship scales or mirrors. Programs disagree on what that means.
    pub scaled: Vec<String>,
    pub warnings: Vec<String>,
}

struct Walk<'a> {
    links: Links<'a>,
    units: UnitReader,
    found: Assembly,
}

impl<'a> Walk<'a> {
    /// What takes the placement `from` in one representation to the placement `to` in another.
    fn between(&mut self, from: [Record<'a>; 2], to: [Record<'a>; 2]) -> Option<Matrix4<f64>> {
        let [from, to] =
            [from, to].map(|[placement, shape]| frames::matrix(placement, self.units.of(Some(shape)).length));
        Some(to? * from?.try_inverse()?)
    }

    /// What a relationship does to its first representation, to have it in the second.
    fn first_into_second(&mut self, relationship: Record<'a>) -> Option<Matrix4<f64>> {
        let shapes = [relationship.reference(0)?, relationship.reference(1)?];
        if !relationship.is("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION") {
            return Some(Matrix4::identity());
        }
        let transformation = relationship.reference(2)?;
        if !transformation.is("ITEM_DEFINED_TRANSFORMATION") {
            return frames::matrix(transformation, self.units.of(Some(shapes[1])).length);
        }
        let mut items = [transformation.reference(0)?, transformation.reference(1)?];
        let holds = |shape: usize, item: usize| shapes[shape].member_ids().any(|id| id == items[item].id);
        if holds(0, 1) && holds(1, 0) && !(holds(0, 0) && holds(1, 1)) {
            items.reverse();
        }
        self.between([items[0], shapes[0]], [items[1], shapes[1]])
    }

    /// What a relationship does to the representation that is not the `parent`'s. Programs disagree on their order.
    fn child_placed_by(&mut self, relationship: Record<'a>, parent: Record<'a>) -> Option<(Record<'a>, Matrix4<f64>)> {
        let [first, second] =
            [relationship.reference(0)?, relationship.reference(1)?].map(|own| self.links.node_of(own));
        let transform = self.first_into_second(relationship)?;
        if first.id == parent.id && second.id != parent.id {
            return Some((second, transform.try_inverse()?));
        }
        Some((first, transform))
    }

    /// The node that a mapped item of a representation stands for, and where.
    fn mapped(&mut self, item: Record<'a>, shape: Record<'a>) -> Option<(Record<'a>, Matrix4<f64>)> {
        let map = item.reference(0)?;
        let source = map.reference(1)?;
        let transform = self.between([map.reference(0)?, source], [item.reference(1)?, shape])?;
        Some((self.links.node_of(source), transform))
    }

    fn adopt(
        &mut self,
        node: &mut Node,
        child: (Record<'a>, Matrix4<f64>),
        name: Option<&str>,
        depth: usize,
    ) -> Result<()> {
        node.faces += self.visit(child.0, depth + 1)?;
        node.children.push(Child { node: child.0.id, name: name.map(str::to_string), transform: child.1 });
        Ok(())
    }

    /// Adds an item to a node, unless that has all its faces already.
    fn add_item(&mut self, node: &mut Node, item: Record<'a>, shape: Option<Record<'a>>, known: &mut BTreeSet<Id>) {
        if shells::is_twin(item) {
            self.found.accounted.insert(item.id);
        } else if !shells::is_mark(item) {
            let Some(shells) = shells::of_item(item, self.units.of(shape)) else {
                self.found.unread.insert(item.id);
                return;
            };
            self.found.accounted.insert(item.id);
            if shells.iter().flat_map(|shell| &shell.faces).any(|face| !known.contains(&face.id)) {
                known.extend(shells.iter().flat_map(|shell| &shell.faces).map(|face| face.id));
                node.faces += shells.iter().map(|shell| shell.faces.len() as f64).sum::<f64>();
                node.shells.extend(shells);
            }
        }
    }

    /// Adds the parts of an assembly. Those that a mapped item places are put among the `mapped`.
    fn add_usages(
        &mut self,
        node: &mut Node,
        record: Record<'a>,
        mapped: &mut Vec<Mapped<'a>>,
        depth: usize,
    ) -> Result<()> {
        for usage in self.links.usages_in.get(&record.id).cloned().unwrap_or_default() {
            let part = usage.reference(1).ok_or_else(|| unreadable(format!("{usage} names no part")))?;
            let name = links::usage_name(usage);
            let relationship = self.links.placed_by.get(&usage.id).copied();
            if let Some((_, transform)) = relationship.and_then(|own| self.child_placed_by(own, record)) {
                if (transform.determinant() - 1.0).abs() > RIGID {
                    self.found.scaled.push(links::product_name(part));
                }
                self.adopt(node, (part, transform), name, depth)?;
                continue;
            }
            let mut is_placed = false;
            for &shape in self.links.shapes_of.get(&usage.id).into_iter().flatten() {
                for item in shape.members().filter(|item| item.is("MAPPED_ITEM")) {
                    match mapped.iter_mut().find(|known| known.item.id == item.id) {
                        Some(known) => known.name = name,
                        None => mapped.push(Mapped { item, shape, name }),
                    }
                    is_placed = true;
                }
            }
            let source = |own: &Mapped<'a>| Some(self.links.node_of(own.item.reference(0)?.reference(1)?).id);
            if !is_placed && !mapped.iter().any(|own| source(own) == Some(part.id)) {
                self.found.unplaced.push(links::product_name(part));
                self.adopt(node, (part, Matrix4::identity()), name, depth)?;
            }
        }
        Ok(())
    }

    /// Reads a node and all below it, once, and returns the number of its faces.
    fn visit(&mut self, record: Record<'a>, depth: usize) -> Result<f64> {
        if let Some(node) = self.found.nodes.get(&record.id) {
            return Ok(node.faces);
        }
        if depth > DEPTH {
            return Err(unreadable(format!("{record} is a part of itself, or nested over {DEPTH} deep")));
        }
        let name = if links::is_shape(record) {
            record.text_at(0).unwrap_or("shape").into()
        } else {
            links::product_name(record)
        };
        let mut node = Node { name, ..Node::default() };
        let mut known_faces = BTreeSet::new();
        let mut seen_items = BTreeSet::new();
        let mut mapped = Vec::new();
        let shapes = self.links.shapes(record);
        for &shape in &shapes {
            for id in shape.member_ids().filter(|&id| seen_items.insert(id)) {
                match record.file().get(id) {
                    Some(item) if item.is("MAPPED_ITEM") => mapped.push(Mapped { item, shape, name: None }),
                    Some(item) => self.add_item(&mut node, item, Some(shape), &mut known_faces),
                    None => _ = self.found.unread.insert(id),
                }
            }
        }
        self.add_usages(&mut node, record, &mut mapped, depth)?;
        for Mapped { item, shape, name } in mapped {
            match self.mapped(item, shape).filter(|child| child.0.id != record.id) {
                Some(child) => self.adopt(&mut node, child, name, depth)?,
                None => _ = self.found.unread.insert(item.id),
            }
        }
        for shape in shapes {
            for relationship in self.links.placed_in.get(&shape.id).cloned().unwrap_or_default() {
                match self.child_placed_by(relationship, record).filter(|child| child.0.id != record.id) {
                    Some(child) => self.adopt(&mut node, child, None, depth)?,
                    None => _ = self.found.unread.insert(relationship.id),
                }
            }
        }
        Ok(self.found.nodes.entry(record.id).or_insert(node).faces)
    }

    /// Makes a node of each body, for a file in which no product has any.
    fn visit_bare_bodies(&mut self, file: &'a Records) {
        let mut shapes = BTreeMap::new();
        for shape in file.all().filter(|record| links::is_shape(*record)) {
            shapes.extend(shape.member_ids().map(|id| (id, shape)));
        }
        for (number, body) in file.all().filter(|record| shells::is_body(*record)).enumerate() {
            let mut node = Node { name: format!("solid-{number}"), ..Node::default() };
            self.add_item(&mut node, body, shapes.get(&body.id).copied(), &mut BTreeSet::new());
            self.found.nodes.insert(body.id, node);
        }
    }
}

/// A mapped item, the representation that it is in, and the name of its usage.
struct Mapped<'a> {
    item: Record<'a>,
    shape: Record<'a>,
    name: Option<&'a str>,
}

impl Assembly {
    pub fn read(file: &Records) -> Result<Self> {
        let mut walk = Walk { links: Links::new(file), units: UnitReader::new(file), found: Self::default() };
        let mut faces = 0.0;
        for product in walk.links.products.clone() {
            faces += walk.visit(product, 0)?;
        }
        if faces == 0.0 && file.all().any(|record| record.is("MAPPED_ITEM")) {
            for shape in file.all().filter(|record| links::is_shape(*record)) {
                faces += walk.visit(shape, 0)?;
            }
        }
        if faces == 0.0 {
            walk.visit_bare_bodies(file);
        }
        let mut found = walk.found;
        let children: BTreeSet<Id> =
            found.nodes.values().flat_map(|node| &node.children).map(|child| child.node).collect();
        found.roots = found.nodes.keys().copied().filter(|id| !children.contains(id)).collect();
        found.warnings.extend(walk.units.warnings);
        Ok(found)
    }

    /// The parts that are used in an assembly and have no shape here, as those have that are kept in other files.
    pub fn empty_parts(&self) -> Vec<String> {
        let is_empty = |(id, node): &(&Id, &Node)| {
            node.faces == 0.0 && node.children.is_empty() && self.roots.binary_search(id).is_err()
        };
        self.nodes.iter().filter(is_empty).map(|(_, node)| node.name.clone()).collect()
    }

    /// Each place at which a node with shells lies, with the path of names that leads there from its root.
    pub fn occurrences(&self) -> Vec<Child> {
        let root = |&node: &Id| Child { node, name: None, transform: Matrix4::identity() };
        let mut open: Vec<Child> = self.roots.iter().rev().map(root).collect();
        let mut occurrences = Vec::new();
        while let Some(own) = open.pop() {
            let node = &self.nodes[&own.node];
            let within = |name: &str| own.name.as_ref().map_or(name.into(), |path| format!("{path}/{name}"));
            for child in node.children.iter().rev().filter(|child| self.nodes[&child.node].faces > 0.0) {
                let name = Some(within(child.name.as_ref().unwrap_or(&self.nodes[&child.node].name)));
                open.push(Child { node: child.node, name, transform: own.transform * child.transform });
            }
            if !node.shells.is_empty() {
                let name = match node.children.is_empty() {
                    true => own.name.clone().unwrap_or(node.name.clone()),
                    false => within(&format!("{}-body", node.name)),
                };
                occurrences.push(Child { name: Some(name), ..own });
            }
        }
        occurrences
    }
}
