//! Tcl as a configuration language: a file may loop and compute, but can only call what it is given.
//!
//!     cargo run --example config

use rachis::{Command, Commands, Context, Error, Interp, Limits, Result, Value};

const SITES: &str = "
set base 8000
foreach name {shop blog} {
    site $name.example.com {
        listen [incr base]
        root /srv/$name
    }
}
";

#[derive(Debug, Default)]
struct Site {
    name: String,
    port: u16,
    root: String,
}

#[derive(Default)]
struct Config {
    finished: Vec<Site>,
    open: Option<Site>,
}

fn config<'a>(context: &'a mut Context) -> &'a mut Config {
    context.state().expect("set before any script runs")
}

fn open_site<'a>(context: &'a mut Context) -> Result<&'a mut Site> {
    config(context).open.as_mut().ok_or_else(|| Error::new("only allowed inside a site"))
}

fn site(context: &mut Context, name: String, body: Value) -> Result<()> {
    if config(context).open.replace(Site { name, ..Site::default() }).is_some() {
        return Err(Error::new("a site cannot be inside another"));
    }
    let outcome = context.eval(body);
    let config = config(context);
    config.finished.extend(config.open.take());
    outcome.map(drop)
}

fn listen(context: &mut Context, port: u16) -> Result<()> {
    open_site(context).map(|site| site.port = port)
}

fn root(context: &mut Context, folder: String) -> Result<()> {
    open_site(context).map(|site| site.root = folder)
}

fn load(name: &str, text: &str) -> Result<Vec<Site>> {
    let limits = Limits::new().steps(100_000).memory(8 << 20);
    let mut interp = Interp::builder().commands(Commands::Safe).limits(limits).build();
    interp.set_state(Config::default());
    interp.define("site", Command::new("name body", site))?;
    interp.define("listen", Command::new("port", listen))?;
    interp.define("root", Command::new("folder", root))?;
    let script = interp.compile(name, text);
    interp.run(&script)?;
    Ok(interp.state::<Config>().map(std::mem::take).unwrap_or_default().finished)
}

fn main() -> Result<()> {
    for Site { name, port, root } in load("sites.conf", SITES)? {
        println!("{name}:{port} serves {root}");
    }
    if let Err(error) = load("broken.conf", "site a {\n    listen http\n}") {
        println!("{}: {error}", error.frames()[0]);
    }
    Ok(())
}
