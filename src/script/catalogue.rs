//! The one list of the language's functions, methods and properties. It feeds Rhai, the help, and the diagnostics.

use super::call::Call;
use super::session::Host;
use super::values::{self, IntoScript};
use crate::error::{Error, ErrorKind, Result};
use rhai::{Dynamic, Engine, EvalAltResult, NativeCallContext, Position};
use std::any::TypeId;
use std::sync::{Arc, LazyLock};

/// Defines the functions within it, and an `add` that enters them into a [`Catalogue`] in their order.
///
/// ```text
/// bindings!(
///     #[signature = "model.thicken(faces, options?) -> model"]
///     /// The help. Its lines are joined into one paragraph.
///     #[example = r#"let lid = side("zmax");"#]
///     #[example = "print(cube.thicken(lid, #{ by: 0.1 }));"]
///     #[options(SEEDED)]
///     #[option("by", "1", "The key, its default or nothing, and its meaning.")]
///     #[inherit(SOLVE)]
///     fn thicken(call: &Call<'_>) -> Result<Model> { ... }
/// );
/// ```
///
/// The attributes come in this order, and the last three may be left out. Scripts know a function by its `signature`,
/// whatever its name in Rust. Each `example` is one line of a script that the tests run. `options` names tables that
/// several bindings share, and `inherit` those that are accepted here but explained by another binding. A bare
/// `fn name();` gives help to a name that is defined elsewhere.
///
/// Keep the parentheses: rustfmt lays out items within them, but leaves a macro in braces alone.
macro_rules! bindings {
    ($(
        #[signature = $head:literal]
        $(#[doc = $help:literal])+
        $(#[example = $example:literal])+
        $(#[options($($shared:path),+)])?
        $(#[option($key:literal, $default:literal, $meaning:literal $(,)?)])*
        $(#[inherit($($inherited:path),+)])?
        fn $name:ident $parameters:tt $(-> $result:ty $body:block)? $(;)?
    )*) => {
        $($(fn $name $parameters -> $result $body)?)*

        pub fn add(catalogue: &mut $crate::script::catalogue::Catalogue) {
            $(
                // Each line of a doc comment starts with a space, which parts it from the line before.
                let help = concat!($($help),+).trim_start();
                let example = concat!($($example, "\n"),+).trim_end();
                catalogue.describe($head, help, example)
                    $($(.options($shared))+)?
                    $(.options(&[($key, $default, $meaning)]))*
                    $($(.inherit($inherited))+)?
                    // Naming `$result` leaves this line out for a function that has no body.
                    $(.runs(|call| -> $result { $name(call) }))?;
            )*
        }
    };
}
pub(super) use bindings;

/// An option's key, its default as a script would write it (or nothing), and what it does.
pub type OptionHelp = (&'static str, &'static str, &'static str);

type Run = dyn Fn(&Call<'_>) -> Result<Dynamic> + Send + Sync;

pub struct Entry {
    pub topic: &'static str,
    /// As in `model.flip(faces, options?)` or `model.faces`.
    pub signature: &'static str,
    pub receiver: Option<&'static str>,
    pub name: &'static str,
    /// None for a property. Optional ones end in `?`.
    pub parameters: Option<Vec<&'static str>>,
    /// The type of the result; empty if there is none.
    pub returns: &'static str,
    pub text: &'static str,
    pub example: &'static str,
    pub options: Vec<OptionHelp>,
    /// Options that it takes too, and that another entry explains.
    inherited: Vec<OptionHelp>,
    /// None for what Rhai provides, or what is registered by hand.
    run: Option<Box<Run>>,
}

impl Entry {
    pub fn options(&mut self, options: &[OptionHelp]) -> &mut Self {
        self.options.extend(options);
        self
    }

    pub fn inherit(&mut self, options: &[OptionHelp]) -> &mut Self {
        self.inherited.extend(options);
        self
    }

    /// Gives it the function that a call from a script runs.
    pub fn runs<T: IntoScript + 'static>(&mut self, function: fn(&Call<'_>) -> Result<T>) {
        self.run = Some(Box::new(move |call| function(call).map(T::into_script)));
    }

    pub fn all_options(&self) -> impl Iterator<Item = &OptionHelp> + Clone {
        self.options.iter().chain(&self.inherited)
    }

    pub fn option_keys(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.all_options().map(|&(key, _, _)| key)
    }

    /// Rhai looks a property up as a function with a prefix.
    pub fn name_in_rhai(&self) -> String {
        if self.parameters.is_some() { self.name.into() } else { format!("get${}", self.name) }
    }

    /// How many arguments it takes, its receiver aside.
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let parameters = self.parameters.as_deref().unwrap_or_default();
        let required = parameters.iter().filter(|name| !name.ends_with('?')).count();
        required..=parameters.len()
    }
}

#[derive(Default)]
pub struct Catalogue {
    pub entries: Vec<Entry>,
    /// Each topic's name and introduction.
    pub topics: Vec<(&'static str, &'static str)>,
}

pub static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(super::bindings::all);

impl Catalogue {
    /// Adds a topic, with the entries of each of its files.
    pub fn topic(&mut self, name: &'static str, introduction: &'static str, files: &[fn(&mut Self)]) {
        self.topics.push((name, introduction));
        for add in files {
            add(self);
        }
    }

    /// Adds an entry to the latest topic. `head` is the signature, then ` -> ` and the result's type.
    pub fn describe(&mut self, head: &'static str, text: &'static str, example: &'static str) -> &mut Entry {
        let (signature, returns) = head.split_once(" -> ").unwrap_or((head, ""));
        let (path, parameters) = match signature.split_once('(') {
            Some((path, rest)) => {
                let names = rest.trim_end_matches(')').split(", ").filter(|name| !name.is_empty());
                (path, Some(names.collect()))
            }
            None => (signature, None),
        };
        let (receiver, name) = match path.split_once('.') {
            Some((receiver, name)) => (Some(receiver), name),
            None => (None, path),
        };
        let topic = self.topics.last().map_or("", |&(topic, _)| topic);
        let at = self.entries.len();
        self.entries.push(Entry {
            topic,
            signature,
            receiver,
            name,
            parameters,
            returns,
            text,
            example,
            options: Vec::new(),
            inherited: Vec::new(),
            run: None,
        });
        &mut self.entries[at]
    }

    pub fn named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Entry> {
        self.entries.iter().filter(move |entry| entry.name == name)
    }

    /// The methods and properties of a type, or with None the free functions.
    pub fn of<'a>(&'a self, receiver: Option<&'a str>) -> impl Iterator<Item = &'a Entry> + Clone {
        self.entries.iter().filter(move |entry| entry.receiver == receiver)
    }
}

/// An error as Rhai carries it: scripts can catch it, unless it is an interruption.
pub fn raise(error: Error, position: Position) -> Box<EvalAltResult> {
    match error.kind() {
        ErrorKind::Interrupted => EvalAltResult::ErrorTerminated(Dynamic::UNIT, position).into(),
        _ => EvalAltResult::ErrorRuntime(Dynamic::from(error), position).into(),
    }
}

/// Arguments are taken as they come and converted by [`Call`], so that a wrong one gets a message of ours.
pub fn register(engine: &mut Engine, host: &Arc<Host>) {
    let types = values::types();
    for entry in &CATALOGUE.entries {
        let Some(run) = &entry.run else { continue };
        let receiver = types.iter().find(|(name, _)| Some(*name) == entry.receiver).map(|&(_, id)| id);
        let name = entry.name_in_rhai();
        for count in entry.arity() {
            let mut parameters = Vec::from_iter(receiver);
            parameters.extend(std::iter::repeat_n(TypeId::of::<Dynamic>(), count));
            let host = host.clone();
            engine.register_raw_fn(
                &name,
                parameters,
                move |context: NativeCallContext<'_>, arguments: &mut [&mut Dynamic]| {
                    run(&Call { entry, host: &host, context: &context, arguments })
                        .map_err(|error| raise(error, context.call_position()))
                },
            );
        }
    }
}
