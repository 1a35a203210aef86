//! Turns the names that a file gives to runs of faces into patches and groups of them.

use std::collections::{BTreeSet, HashMap};

/// The patch of faces that have no name.
const UNNAMED: &str = "surface";

#[derive(Clone, Default)]
pub struct Label {
    pub name: String,
    /// The assemblies or groups that the faces are in, the outermost first.
    pub groups: Vec<String>,
    /// A name that picks them too, but is not listed.
    pub alias: Option<String>,
    /// The number of the solid, object or product that the faces are in.
    pub solid: Option<usize>,
}

pub struct Patches {
    /// Those of the patches, and then those of the groups.
    pub names: Vec<String>,
    pub of_label: Vec<u32>,
    /// Each group with each of its patches.
    pub groups: BTreeSet<[String; 2]>,
}

impl Label {
    pub fn plain(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The names from the outermost assembly down to its own.
    pub fn steps(&self) -> Vec<String> {
        self.path().chain([&self.name]).cloned().collect()
    }

    /// The groups, without one that is only the name again.
    fn path(&self) -> impl Iterator<Item = &String> {
        self.groups.iter().filter(|group| **group != self.name)
    }
}

impl Patches {
    /// A name that stands in different assemblies gets their path before it, and is a group of all those patches.
    pub fn of(labels: &[&Label]) -> Self {
        let mut first_with = HashMap::new();
        let mut is_ambiguous = HashMap::new();
        for label in labels {
            let first: &Label = first_with.entry(&label.name).or_insert(*label);
            *is_ambiguous.entry(&label.name).or_insert(false) |= !first.path().eq(label.path());
        }
        let mut patches = Self { names: vec![UNNAMED.into()], of_label: Vec::new(), groups: BTreeSet::new() };
        let mut numbers: HashMap<String, u32> = HashMap::from([(UNNAMED.into(), 0), (String::new(), 0)]);
        let mut number_of = |name: &String, names: &mut Vec<String>| {
            *numbers.entry(name.clone()).or_insert_with(|| {
                names.push(name.clone());
                names.len() as u32 - 1
            })
        };
        let mut listed = Vec::new();
        for label in labels {
            let steps = || label.path().chain([&label.name]);
            let name = if is_ambiguous[&label.name] {
                steps().cloned().collect::<Vec<_>>().join("/")
            } else {
                label.name.clone()
            };
            patches.of_label.push(number_of(&name, &mut patches.names));
            listed.extend(steps());
            let groups = steps().chain(&label.alias).filter(|group| **group != name);
            patches.groups.extend(groups.map(|group| [group.clone(), name.clone()]));
        }
        for name in listed {
            number_of(name, &mut patches.names);
        }
        patches
    }
}
