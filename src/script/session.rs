//! One run of scripts or prompt inputs: the engine, and the state that it keeps between them.

use super::diagnostics::{self, Diagnostic, Place};
use super::params::Params;
use super::provenance::Provenance;
use super::{bindings, catalogue, json, lints, memory, numbers, ranges, sorting, switches, tokens, values};
use crate::error::{Error, Result};
use crate::study::Shard;
use crate::{Progress, formats};
use rhai::{
    AST, Caches, Dynamic, Engine, EvalAltResult, GlobalRuntimeState, Module, ModuleResolver, NativeCallContext,
    OptimizationLevel, Position, Scope,
};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

/// How deep script functions may call each other.
pub const MAX_CALLS: usize = 256;

/// Where a session's output goes.
pub trait Console: Send + Sync {
    /// A result.
    fn print(&self, text: &str);
    /// A warning about the script.
    fn warn(&self, warning: &Diagnostic);
    /// A page or picture that the user wants to see.
    fn show(&self, path: &Path);
}

/// What bindings share.
pub struct Host {
    pub progress: Progress,
    pub console: Arc<dyn Console>,
    pub params: Params,
    pub engine: Weak<Engine>,
    pub provenance: Provenance,
    /// The share of stored sweeps that this run computes, and whether it has, which ends the script.
    pub shard: OnceLock<(Shard, AtomicBool)>,
    /// The name and text of each script so far.
    sources: Mutex<Vec<(String, String)>>,
    /// The name and text of the script that a page lists: the one that runs, or all that has succeeded at the prompt.
    story: Mutex<(String, String)>,
    /// The paths of all scripts that have been imported.
    imported: Mutex<BTreeSet<PathBuf>>,
    /// The scripts that are being imported right now.
    importing: Mutex<Vec<PathBuf>>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Host {
    /// The script of that name, or with none the first.
    pub fn source(&self, name: Option<&str>) -> Option<(String, String)> {
        lock(&self.sources).iter().find(|source| name.is_none_or(|name| name == source.0)).cloned()
    }

    /// The name and text of each script that a result has come from. Folders are left out, since a page is handed on.
    pub fn scripts(&self) -> Vec<(String, String)> {
        let imported = lock(&self.imported).clone();
        let imports = imported.iter().filter_map(|path| self.source(Some(&path.display().to_string())));
        let story = lock(&self.story).clone();
        let short = |name: &str| Path::new(name).file_name().map_or(name.into(), |own| own.to_string_lossy().into());
        std::iter::once(story).chain(imports).map(|(name, text)| (short(&name), text)).collect()
    }

    /// Whether any script so far has that word in its code.
    pub fn has_word(&self, word: &str) -> bool {
        lock(&self.sources).iter().any(|source| tokens::code(&source.1).iter().any(|token| token.text == word))
    }

    fn remember(&self, name: &str, text: &str) {
        let mut sources = lock(&self.sources);
        match sources.iter_mut().find(|source| source.0 == name) {
            Some(source) => source.1 = text.into(),
            None => sources.push((name.into(), text.into())),
        }
    }

    /// The folder of the script of that name; the working directory if it is no file.
    pub fn folder_of(&self, source: Option<&str>) -> PathBuf {
        let file = self.source(source).map(|source| PathBuf::from(source.0)).filter(|file| file.is_file());
        let folder = file.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_path_buf()));
        folder.or_else(|| std::env::current_dir().ok()).unwrap_or_else(|| ".".into())
    }

    /// Compiles and lints `code`, which belongs to the remembered script `name`.
    fn compile(&self, engine: &Engine, name: &str, code: &str, last_is_shown: bool) -> Result<AST, Box<EvalAltResult>> {
        let mut ast = engine.compile(switches::rewritten(code))?;
        ast.set_source(name);
        if let Some((error, position)) = lints::negated_base(&ast, code) {
            return Err(catalogue::raise(error, position));
        }
        for (warning, position) in lints::discarded_results(&ast, last_is_shown) {
            self.console
                .warn(&Diagnostic::new(warning, &Place { source: Some(name.into()), position }, None, self).warning());
        }
        Ok(ast)
    }
}

/// The text of a script file, however it was saved.
pub fn read_script(path: &Path) -> Result<String> {
    script_text(&formats::read(path)?, path)
}

/// The name and text of the script that comes on standard input.
pub fn read_standard_input() -> Result<(&'static str, String)> {
    const NAME: &str = "<stdin>";
    Ok((NAME, script_text(&formats::read_stream(std::io::stdin(), NAME)?, Path::new(NAME))?))
}

fn script_text(bytes: &[u8], path: &Path) -> Result<String> {
    let text = formats::decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err(
            Error::file(format!("{} is not a script", path.display())).with_help("for a model, use `flawlab check`")
        );
    }
    Ok(if text.starts_with("#!") { text.replacen("#!", "//", 1) } else { text })
}

/// Finds an imported script beside the one that imports it.
struct Imports(Arc<Host>);

impl ModuleResolver for Imports {
    fn resolve(
        &self,
        engine: &Engine,
        source: Option<&str>,
        name: &str,
        position: Position,
    ) -> Result<Arc<Module>, Box<EvalAltResult>> {
        let host = &self.0;
        let file = if name.ends_with(".rhai") { name.into() } else { format!("{name}.rhai") };
        let path = host.folder_of(source).join(formats::expand_home(Path::new(&file)));
        let text = host
            .provenance
            .read(&path)
            .and_then(|bytes| script_text(&bytes, &path))
            .map_err(|error| catalogue::raise(error, position))?;
        let path = path.canonicalize().unwrap_or(path);
        // Cases of a sweep may import one script at the same time, so only a long chain proves a circle.
        if lock(&host.importing).iter().filter(|open| **open == path).count() > 2 * rayon::current_num_threads() {
            return Err(catalogue::raise(
                Error::input(format!("{} imports itself, directly or through others", path.display())),
                position,
            ));
        }
        let name = path.display().to_string();
        host.remember(&name, &text);
        lock(&host.imported).insert(path.clone());
        lock(&host.importing).push(path.clone());
        let module = host
            .compile(engine, &name, &text, false)
            .and_then(|ast| Module::eval_ast_as_new(Scope::new(), &ast, engine));
        let mut importing = lock(&host.importing);
        importing.iter().rposition(|open| *open == path).map(|at| importing.remove(at));
        module.map(Arc::new).map_err(|failure| EvalAltResult::ErrorInModule(name, failure, position).into())
    }
}

pub struct Session {
    engine: Arc<Engine>,
    host: Arc<Host>,
    pub(super) scope: Scope<'static>,
    /// The script of what has succeeded in it so far, which stored sweeps depend on.
    pub(super) before: String,
    /// Holds the imports from one run to the next.
    state: GlobalRuntimeState,
    /// Where in its outermost code the last run failed; nowhere if it did not compile.
    pub(super) failed_at: Position,
    /// The functions and closures of all that has run.
    library: AST,
}

fn no_store() -> Error {
    Error::input("the script has no sweep with a store, so it cannot be shared out")
        .with_help("write sweep(parameters, case, #{ store: \"folder\" })")
}

fn engine(host: &Arc<Host>) -> Engine {
    let mut engine = Engine::new();
    // The optimiser would put constants of earlier inputs into functions, which a file does not do.
    engine.set_optimization_level(OptimizationLevel::None);
    engine.set_fail_on_invalid_map_property(true);
    engine.set_max_expr_depths(512, 512).set_max_call_levels(MAX_CALLS);
    engine.set_module_resolver(Imports(host.clone()));
    let (progress, console, debug) = (host.progress.clone(), host.console.clone(), host.console.clone());
    engine.on_progress(move |_| progress.is_cancelled().then_some(Dynamic::UNIT));
    engine.on_print(move |text| console.print(text)).on_debug(move |text, _, _| debug.print(text));
    values::register_types(&mut engine, &host.progress);
    numbers::register(&mut engine);
    ranges::register(&mut engine);
    sorting::register(&mut engine);
    switches::register(&mut engine);
    memory::register(&mut engine);
    catalogue::register(&mut engine, host);
    bindings::register_by_hand(&mut engine, host);
    engine
}

impl Session {
    /// `defines` are the values that `param` reads.
    pub fn new(defines: Vec<(String, String)>, progress: Progress, console: Arc<dyn Console>) -> Self {
        let mut shared = None;
        let engine = Arc::new_cyclic(|weak| {
            engine(shared.insert(Arc::new(Host {
                progress,
                console,
                params: Params::new(defines),
                engine: weak.clone(),
                provenance: Provenance::default(),
                shard: OnceLock::new(),
                sources: Mutex::default(),
                story: Mutex::default(),
                imported: Mutex::default(),
                importing: Mutex::default(),
            })))
        });
        let host = shared.expect("the closure above has run");
        let state = engine.new_global_runtime_state();
        Self {
            engine,
            host,
            scope: Scope::new(),
            before: String::new(),
            state,
            failed_at: Position::NONE,
            library: AST::empty(),
        }
    }

    fn diagnose(&self, failure: EvalAltResult, source: &str) -> Box<Diagnostic> {
        let functions = self.library.iter_functions().map(|function| function.name.to_string());
        let names: Vec<String> =
            self.scope.iter_raw().map(|variable| variable.0.to_string()).chain(functions).collect();
        let start = Place { source: Some(source.into()), position: Position::NONE };
        let (error, place, caller) = diagnostics::explain(failure, start, &self.host, &names);
        Diagnostic::new(error, &place, caller, &self.host)
    }

    fn execute(&mut self, source: &str, ast: AST) -> Result<Dynamic, Box<Diagnostic>> {
        self.library.clear_statements();
        self.library += ast;
        self.failed_at = Position::START;
        let (engine, scope, library, state) = (&self.engine, &mut self.scope, &self.library, &mut self.state);
        (state.source, state.lib) = (Some(source.into()), [library.shared_lib().clone()].into_iter().collect());
        (state.level, state.scope_level) = (0, 0);
        // No other way to run a script keeps its imports.
        #[allow(deprecated)]
        let run = || engine.eval_statements_raw(state, &mut Caches::new(), scope, library.statements());
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)) {
            Ok(Ok(value)) => Ok(value.flatten()),
            Ok(Err(failure)) => {
                self.failed_at = failure.position().or_else(Position::START);
                if matches!(failure.unwrap_inner(), EvalAltResult::ErrorDataTooLarge(..)) {
                    memory::make_room(&mut self.scope);
                }
                Err(self.diagnose(*failure, source))
            }
            Err(_) => Err(Error::bug().into()),
        }
    }

    /// A value as `print` shows it; none for nothing.
    pub(super) fn display(&self, value: Dynamic) -> Option<String> {
        let mut scope = Scope::new();
        scope.push_dynamic("value", value.clone());
        (!value.is_unit()).then(|| {
            self.engine.eval_with_scope::<String>(&mut scope, "`${value}`").unwrap_or_else(|_| value.to_string())
        })
    }

    /// Says that more input will follow the first script.
    pub fn make_interactive(&self) {
        self.host.provenance.expect_sweeps();
    }

    /// Makes scripts stop at a stored sweep, once they have computed this share of it.
    pub fn take_shard(&self, shard: Shard) {
        self.host.shard.get_or_init(|| (shard, AtomicBool::new(false)));
    }

    fn prepare(&self, name: &str, text: &str, shown: bool) -> Result<AST, Box<Diagnostic>> {
        self.host.remember(name, text);
        let ast =
            self.host.compile(&self.engine, name, text, shown).map_err(|failure| self.diagnose(*failure, name))?;
        // A misspelt -D is best found before an hour of work. It was meant for the first script, not for one loaded later.
        let known = lints::parameters(&ast).filter(|_| self.host.provenance.is_fresh());
        known.map(|known| self.host.params.check_against(&known)).transpose()?;
        Ok(ast)
    }

    /// Refuses a script that cannot be computed in shards, as far as that shows without running it.
    pub fn check_shardable(&self, path: &Path) -> Result<(), Box<Diagnostic>> {
        let text = read_script(path)?;
        self.prepare(&path.display().to_string(), &text, false)?;
        let has = |word: &str| tokens::code(&text).iter().any(|token| token.text.trim_matches('"') == word);
        if has("import") || (has("sweep") && has("store")) { Ok(()) } else { Err(no_store().into()) }
    }

    /// Runs a whole script. With `shown`, its value is the last statement's, unless that has a semicolon.
    fn value_of(&mut self, name: &str, text: &str, shown: bool) -> Result<Dynamic, Box<Diagnostic>> {
        let ast = self.prepare(name, text, shown)?;
        let is_first = self.host.provenance.is_fresh();
        if is_first {
            self.tell_story(name, &self.host.params.as_comments(), text);
        }
        self.host.provenance.begin(text, (!is_first).then(|| self.before.clone()));
        let outcome = self.execute(name, ast);
        let value = match self.host.shard.get() {
            Some((_, is_done)) if is_done.load(Ordering::Relaxed) => return Ok(Dynamic::UNIT),
            Some(_) if outcome.is_ok() && !self.host.provenance.has_swept() => return Err(no_store().into()),
            _ => outcome?,
        };
        self.host.params.check_all_read()?;
        Ok(if shown && !text.trim_end().ends_with(';') { value } else { Dynamic::UNIT })
    }

    /// Runs a whole script. With `shown`, returns its last value as text.
    pub fn run(&mut self, name: &str, text: &str, shown: bool) -> Result<Option<String>, Box<Diagnostic>> {
        let value = self.value_of(name, text, shown)?;
        Ok(self.display(value))
    }

    /// Runs a whole script, and returns its last value as JSON.
    pub fn run_for_json(&mut self, name: &str, text: &str) -> Result<String, Box<Diagnostic>> {
        let value = self.value_of(name, text, true)?;
        let context = NativeCallContext::new_with_all_fields(&self.engine, "", None, &self.state, Position::NONE);
        Ok(json::text(&value, &context)?)
    }

    /// Runs `code`, which is the end of `whole` with blank lines in place of the rest.
    pub(super) fn evaluate(
        &mut self,
        name: &str,
        whole: &str,
        code: &str,
        shown: bool,
    ) -> Result<Dynamic, Box<Diagnostic>> {
        self.host.remember(name, whole);
        self.host.provenance.begin(code, Some(self.before.clone()));
        self.failed_at = Position::NONE;
        let ast =
            self.host.compile(&self.engine, name, code, shown).map_err(|failure| self.diagnose(*failure, name))?;
        self.execute(name, ast)
    }

    /// The `-D` values, as comments for the head of a script.
    pub(super) fn defines(&self) -> String {
        self.host.params.as_comments()
    }

    /// Says what pages list as their script from now on: the `text` that runs, after what has run `before`.
    pub(super) fn tell_story(&self, name: &str, before: &str, text: &str) {
        *lock(&self.host.story) = (name.into(), format!("{before}{text}"));
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The name and signature of each function that scripts have defined.
    pub(super) fn functions(&self) -> impl Iterator<Item = (String, String)> {
        let named = self.library.iter_functions().filter(|function| !function.name.starts_with("anon$"));
        named.map(|function| (function.name.into(), format!("{}({})", function.name, function.params.join(", "))))
    }

    /// One short line on a value, which costs no work.
    pub(super) fn summary(&self, value: Dynamic) -> String {
        let text = match (value.clone().try_cast::<crate::Solution>(), value.clone().try_cast::<crate::Table>()) {
            (Some(solution), _) => solution.to_string(),
            (_, Some(table)) => {
                format!("table of {}: {}", crate::text::count(table.len(), "row"), table.names().join(", "))
            }
            _ if ["plot", "closure", "nothing"].contains(&values::type_name(&value)) => {
                values::type_name(&value).into()
            }
            _ => self.display(value).unwrap_or_default(),
        };
        let line = text.lines().next().unwrap_or_default();
        line.char_indices().nth(100).map_or(line.into(), |(end, _)| format!("{}…", &line[..end]))
    }
}
