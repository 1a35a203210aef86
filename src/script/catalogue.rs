//! The one list of the language's functions, methods and properties. It feeds Rhai, the help, and the diagnostics.

use super::call::Call;
use super::session::Host;
use super::values::{self, IntoScript};
use crate::error::{Error, ErrorKind, Result};
use rhai::{Dynamic, Engine, EvalAltResult, NativeCallContext, Position};
use std::any::TypeId;
use std::sync::{Arc, LazyLock};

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
    inherited: &'static [OptionHelp],
    /// None for what Rhai provides, or what is registered by hand.
    run: Option<Box<Run>>,
}

impl Entry {
    pub fn options(&mut self, options: &[OptionHelp]) -> &mut Self {
        self.options.extend(options);
        self
    }

    pub fn inherit(&mut self, options: &'static [OptionHelp]) {
        self.inherited = options;
    }

    pub fn all_options(&self) -> impl Iterator<Item = &OptionHelp> + Clone {
        self.options.iter().chain(self.inherited)
    }

    pub fn option_keys(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.all_options().map(|option| option.0)
    }

    /// How many arguments it takes, its receiver aside.
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let parameters = self.parameters.as_deref().unwrap_or_default();
        parameters.iter().filter(|name| !name.ends_with('?')).count()..=parameters.len()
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
    /// Starts the topic that the following entries belong to.
    pub fn topic(&mut self, name: &'static str, introduction: &'static str) {
        self.topics.push((name, introduction));
    }

    /// Adds help for a name that is defined elsewhere. `head` is the signature, then ` -> ` and the result's type.
    pub fn describe(&mut self, head: &'static str, text: &'static str, example: &'static str) -> &mut Entry {
        let (signature, returns) = head.split_once(" -> ").unwrap_or((head, ""));
        let (path, parameters) = signature
            .split_once('(')
            .map_or((signature, None), |(path, rest)| (path, Some(rest.trim_end_matches(')'))));
        let (receiver, name) = path.split_once('.').map_or((None, path), |(receiver, name)| (Some(receiver), name));
        let parameters = parameters.map(|list| list.split(", ").filter(|name| !name.is_empty()).collect());
        let topic = self.topics.last().map_or("", |topic| topic.0);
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
            inherited: &[],
            run: None,
        });
        &mut self.entries[at]
    }

    /// Adds a function, method or property with its help.
    pub fn add<T: IntoScript>(
        &mut self,
        head: &'static str,
        text: &'static str,
        example: &'static str,
        run: impl Fn(&Call<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> &mut Entry {
        let entry = self.describe(head, text, example);
        entry.run = Some(Box::new(move |call| run(call).map(T::into_script)));
        entry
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
    for (entry, run) in CATALOGUE.entries.iter().filter_map(|entry| Some((entry, entry.run.as_ref()?))) {
        let receiver = types.iter().find(|(name, _)| Some(*name) == entry.receiver).map(|known| known.1);
        let name = if entry.parameters.is_some() { entry.name.into() } else { format!("get${}", entry.name) };
        for count in entry.arity() {
            let parameters: Vec<TypeId> =
                receiver.into_iter().chain(std::iter::repeat_n(TypeId::of::<Dynamic>(), count)).collect();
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
