//! Rhai's own functions, for those of ours that take their place and then hand on.

use rhai::{Dynamic, Engine, EvalAltResult, NativeCallContext};
use std::sync::LazyLock;

pub type Outcome<T> = Result<T, Box<EvalAltResult>>;

static PLAIN: LazyLock<Engine> = LazyLock::new(Engine::new);

/// Passes the call on to the function of that name in an engine that we have not changed.
pub fn hand_on(context: &NativeCallContext<'_>, arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic> {
    let state = PLAIN.new_global_runtime_state();
    let name = context.fn_name();
    let plain = NativeCallContext::new_with_all_fields(&PLAIN, name, None, &state, context.call_position());
    plain.call_native_fn_raw(name, true, arguments)
}
