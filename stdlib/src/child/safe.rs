//! Safe interpreters: every command that reaches outside is hidden.

use rachis_runtime::{Result, Value, error};
use rachis_vm::{Builtin, Handler, Implementation, Interp, Run, Step};
use std::rc::Rc;

/// Stands where a subcommand was, for when its ensemble is exposed again.
struct Refusal(&'static str, &'static str);

impl Handler for Refusal {
    fn call(self: Rc<Self>, _: &mut Interp, _: &mut [Value]) -> Result<Step> {
        Err(error!("not allowed to invoke subcommand {} of {}", self.1, self.0)
            .with_code("TCL SAFE SUBCOMMAND"))
    }
}

/// Makes the current realm safe, and gives it its commands.
pub fn install_safe(interp: &mut Interp) -> Result<()> {
    interp.realm().set_safe(true);
    crate::install(interp)?;
    let global = interp.global_namespace();
    let builtins = crate::tables().filter(|table| table.0 == "::").flat_map(|table| table.1);
    for builtin in builtins {
        if let Run::Ensemble(subcommands) = builtin.run {
            subcommands
                .iter()
                .filter(|it| it.privileged)
                .try_for_each(|it| hide_subcommand(interp, builtin, it))?;
        }
        if builtin.privileged
            && let Some(command) = global.command(&builtin.name.into())
        {
            interp.hide_command(&command, &builtin.name.into())?;
        }
    }
    Ok(())
}

/// A subcommand is also a command in `::tcl::NAME`, which a script could call by that name.
fn hide_subcommand(
    interp: &mut Interp,
    ensemble: &Builtin,
    subcommand: &'static Builtin,
) -> Result<()> {
    let home = interp.ensure_namespace(format!("::tcl::{}", ensemble.name).as_bytes())?;
    let refusal = Rc::new(Refusal(ensemble.name, subcommand.name));
    interp.define_command(&home, &subcommand.name.into(), Implementation::Handler(refusal));
    let hidden_name = Value::from(format!("tcl:{}:{}", ensemble.name, subcommand.name));
    let command = interp.define_command(
        &interp.global_namespace(),
        &hidden_name,
        Implementation::Builtin(subcommand),
    );
    interp.hide_command(&command, &hidden_name)
}
