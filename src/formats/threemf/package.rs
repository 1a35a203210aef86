//! The zip archive of a 3MF file, and the XML tags in its parts.

use crate::error::{Error, Result};
use crate::formats::decode;
use crate::formats::decode::damaged;
use crate::formats::soup::COARSER;
use crate::{Progress, limits, text};
use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor, Read};

/// How deep elements, and objects within objects, may nest.
pub const DEPTH: usize = 100;

/// The most bytes of one tag or text.
const PIECE: u64 = 16 << 20;

pub struct Package<'a> {
    archive: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// The place in the archive of each part that has not been read.
    unread: HashMap<String, usize>,
    unpacked: u64,
    progress: &'a Progress,
}

/// The start of an element.
pub struct Tag<'a> {
    start: &'a BytesStart<'a>,
    resolver: &'a NamespaceResolver,
    pub name: &'a str,
    /// Empty if it has none, or the file has not declared it.
    pub namespace: &'a str,
    /// 0 for the root.
    pub depth: usize,
}

/// The name of the part that a `target` in the part `from` means, decoded and in lower case.
pub fn part_name(target: &str, from: &str) -> String {
    let target =
        percent_encoding::percent_decode_str(target.trim()).decode_utf8_lossy().replace('\\', "/").to_lowercase();
    let folder = if target.starts_with('/') { "" } else { from.rsplit_once('/').map_or("", |split| split.0) };
    let mut steps = Vec::new();
    for step in folder.split('/').chain(target.split('/')) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

fn uri(resolved: ResolveResult<'_>) -> &str {
    if let ResolveResult::Bound(namespace) = resolved { namespace.0 } else { "" }
}

impl Tag<'_> {
    /// The values of the attributes with these names, among those whose full name is `wanted`.
    fn values<const N: usize>(
        &self,
        names: [&str; N],
        wanted: impl Fn(QName<'_>) -> bool,
    ) -> Result<[Option<String>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            if let Some(k) = names.iter().position(|name| *name == attribute.key.local_name().as_ref())
                && wanted(attribute.key)
            {
                values[k] =
                    Some(attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0).map_err(damaged)?.into());
            }
        }
        Ok(values)
    }

    /// The values of its own attributes with these names. Those of other namespaces are not its own.
    pub fn attributes<const N: usize>(&self, names: [&str; N]) -> Result<[Option<String>; N]> {
        self.values(names, |key| key.prefix().is_none())
    }

    /// The value of an attribute of the extension that has a word in its namespace.
    pub fn attribute_of(&self, extension: &str, name: &str) -> Result<Option<String>> {
        let is_its = |key: QName<'_>| {
            let namespace = uri(self.resolver.resolve_attribute(key).0);
            namespace.is_empty() || namespace.contains(extension)
        };
        self.values([name], is_its).map(|[value]| value)
    }

    pub fn triple<T>(&self, names: [&str; 3], parse: impl Fn(&str) -> Option<T>) -> Result<[T; 3]> {
        match self.attributes(names)?.map(|value| parse(value?.trim())) {
            [Some(a), Some(b), Some(c)] => Ok([a, b, c]),
            _ => Err(damaged(format!(
                "`<{}>` lacks a number for one of {}",
                decode::excerpt(self.start),
                names.join(", ")
            ))),
        }
    }

    /// The namespace that a prefix stands for here.
    pub fn namespace_of(&self, prefix: &str) -> String {
        uri(self.resolver.resolve_element(QName(&format!("{prefix}:any"))).0).into()
    }
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], progress: &'a Progress) -> Result<Self> {
        let archive = zip::ZipArchive::new(Cursor::new(bytes))
            .map_err(|error| damaged(format!("it is a truncated or broken zip archive ({error})")))?;
        let named = |index: usize| Some((part_name(&archive.name_for_index(index)?.ok()?, ""), index));
        let unread = (0..archive.len()).filter_map(named).collect();
        Ok(Self { archive, unread, unpacked: 0, progress })
    }

    pub fn is_unread(&self, part: &str) -> bool {
        self.unread.contains_key(part)
    }

    /// Visits each tag of a part, once only.
    pub fn scan(&mut self, part: &str, mut visit: impl FnMut(&Tag<'_>) -> Result<()>) -> Result<()> {
        let Some(index) = self.unread.remove(part) else { return Ok(()) };
        let file = self.archive.by_index(index).map_err(damaged)?;
        let size = file.size();
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > limits::UNPACKED {
            let [size, limit] = [self.unpacked, limits::UNPACKED].map(|bytes| text::bytes(bytes as f64));
            return Err(Error::too_large(format!("unpacked it takes {size}, which is past the limit of {limit}"))
                .with_help(COARSER));
        }
        // One byte more than is declared, so that the archive reaches its end and compares the checksum.
        let mut source: Box<dyn BufRead> = Box::new(BufReader::with_capacity(1 << 16, file.take(size + 1)));
        if source.fill_buf().map_err(damaged)?.iter().take(4).any(|&byte| byte == 0) {
            limits::reserve(4.0 * size as f64, || "reading it".into(), COARSER)?;
            let mut bytes = Vec::new();
            source.read_to_end(&mut bytes).map_err(damaged)?;
            source = Box::new(Cursor::new(decode(&bytes).into_owned()));
        }
        let mut reader = NsReader::from_reader(source.take(PIECE));
        let mut buffer = Vec::new();
        let mut depth = 0;
        loop {
            self.progress.check()?;
            buffer.clear();
            reader.get_mut().set_limit(PIECE);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 || depth > DEPTH {
                return Err(damaged(format!("{part} nests deeper than {DEPTH} levels, or has a text of over 16 MB")));
            }
            let event = event.map_err(|error| damaged(error).within(part))?;
            match &event {
                Event::Start(start) | Event::Empty(start) => {
                    let resolver = reader.resolver();
                    let (namespace, name) = resolver.resolve_element(start.name());
                    let tag = Tag { start, resolver, name: name.as_ref(), namespace: uri(namespace), depth };
                    visit(&tag).map_err(|error| error.within(part))?;
                    depth += usize::from(matches!(event, Event::Start(_)));
                }
                Event::End(_) => depth = depth.saturating_sub(1),
                Event::Eof if depth > 0 => return Err(damaged(format!("{part} is truncated"))),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}
