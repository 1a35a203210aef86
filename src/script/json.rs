//! Any value of a script as JSON.

use super::catalogue::{CATALOGUE, raise};
use super::values::{FromScript, type_name};
use crate::error::{Error, ErrorKind, Result};
use crate::formats;
use crate::geometry::Vec3;
use crate::table::Table;
use rhai::{Dynamic, Engine, EvalAltResult, ImmutableString, Map, NativeCallContext};
use serde_json::Value as Json;
use std::path::Path;

/// Few readers of JSON follow a deeper nesting.
const DEEPEST: usize = 128;

fn as_error(failure: EvalAltResult) -> Error {
    match failure {
        EvalAltResult::ErrorRuntime(value, _) if value.is::<Error>() => value.cast(),
        EvalAltResult::ErrorTerminated(..) => Error::new(ErrorKind::Interrupted, "interrupted"),
        other => Error::input(other.to_string()),
    }
}

/// The properties that the reference lists for the value's type, but for those that this one lacks, as heat lacks stress.
fn properties(value: &Dynamic, context: &NativeCallContext<'_>) -> Result<Vec<(String, Dynamic)>> {
    let mut found = Vec::new();
    for entry in CATALOGUE.of(Some(type_name(value))).filter(|entry| entry.parameters.is_none()) {
        let property = context.call_native_fn(entry.name_in_rhai(), (value.clone(),));
        match property.map_err(|failure| as_error(*failure)) {
            Ok(property) => found.push((entry.name.into(), property)),
            Err(error) if [ErrorKind::Input, ErrorKind::Geometry].contains(&error.kind()) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}

/// The value, if it holds no others that need converting. JSON has no NaN or infinity, so they become null.
fn plain(value: &Dynamic) -> Option<Json> {
    Some(match type_name(value) {
        "nothing" => Json::Null,
        "truth value" => value.as_bool().ok()?.into(),
        "number" if value.is_int() => value.as_int().ok()?.into(),
        "number" => value.as_float().ok()?.into(),
        "vec" => Vec3::from_script(value).ok()?.as_slice().into(),
        "table" => formats::json_rows(&Table::from_script(value).ok()?),
        "blob" => value.as_blob_ref().ok()?.as_slice().into(),
        "closure" => "closure".into(),
        _ => String::from_script(value).ok()?.into(),
    })
}

fn convert(value: &Dynamic, context: &NativeCallContext<'_>, depth: usize) -> Result<Json> {
    if depth > DEEPEST {
        return Err(Error::input(format!("the value is nested more than {DEEPEST} deep, which is too much for JSON")));
    }
    if let Some(json) = plain(value) {
        return Ok(json);
    }
    let members = match type_name(value) {
        "array" | "range" => {
            let items = Vec::<Dynamic>::from_script(value)?;
            return items.iter().map(|item| convert(item, context, depth + 1)).collect();
        }
        "map" => Map::from_script(value)?.into_iter().map(|(key, item)| (key.into(), item)).collect(),
        _ => properties(value, context)?,
    };
    if members.is_empty() && !value.is_map() {
        let printed = context.call_native_fn::<ImmutableString>("to_string", (value.clone(),));
        return Ok(printed.map_err(|failure| as_error(*failure))?.as_str().into());
    }
    let mut object = serde_json::Map::new();
    for (name, member) in members {
        object.insert(name, convert(&member, context, depth + 1)?);
    }
    Ok(object.into())
}

/// The value as JSON on one line.
pub fn text(value: &Dynamic, context: &NativeCallContext<'_>) -> Result<String> {
    Ok(convert(&value.flatten_clone(), context, 0)?.to_string())
}

pub fn save(value: &Dynamic, path: &Path, context: &NativeCallContext<'_>) -> Result<()> {
    let json = convert(&value.flatten_clone(), context, 0)?;
    formats::write_atomically(path, |file| writeln!(file, "{json:#}"))
}

/// Rhai has a `to_json` for maps, which it would prefer to one for any value.
pub fn register_for_maps(engine: &mut Engine) {
    engine.register_fn("to_json", |context: NativeCallContext<'_>, map: Map| {
        text(&map.into(), &context).map_err(|error| raise(error, context.call_position()))
    });
}
