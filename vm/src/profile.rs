//! Counting the calls of procs, and the time in each.
//!
//! While a profile is taken, every call and return ends a chain of handlers, and the dispatch loop
//! then looks at which proc is on top. So the handlers have no test for it.

use crate::Interp;
use crate::code::Code;
use crate::frame::{Frame, FrameKind};
use rachis_runtime::{NameMap, Value, name};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// One proc, as reached through one chain of callers.
pub struct CallPath {
    /// The position of the caller's, which is earlier. The first path is the top level, and has none.
    pub caller: Option<usize>,
    pub name: String,
    pub calls: u64,
    /// Not counting the procs that it called.
    pub own: Duration,
}

pub(crate) struct Profiler {
    paths: Vec<CallPath>,
    by_name: NameMap<(usize, String), usize>,
    /// The same, without making the name. The code is kept so that its address stays its own.
    by_code: NameMap<(usize, *const Code), (usize, Rc<Code>)>,
    current: usize,
    since: Instant,
}

fn describe(frame: &Frame, called_as: Option<&Value>) -> String {
    match &frame.context {
        Some(context) => context.place().to_str().split_whitespace().collect::<Vec<_>>().join(" "),
        None => {
            let tail = called_as.map(|it| Value::from_text(name::tail(&it.text())));
            frame.namespace.qualify(&tail.unwrap_or_default()).to_string()
        }
    }
}

impl Profiler {
    fn switch_to(&mut self, path: usize) {
        let now = Instant::now();
        self.paths[self.current].own += now - self.since;
        (self.current, self.since) = (path, now);
    }

    fn path(&mut self, caller: usize, frame: &Frame, called_as: Option<&Value>) -> usize {
        let Profiler { paths, by_name, by_code, .. } = self;
        let known = by_code.entry((caller, Rc::as_ptr(&frame.code))).or_insert_with(|| {
            let name = describe(frame, called_as);
            let path = *by_name.entry((caller, name.clone())).or_insert_with(|| {
                paths.push(CallPath { caller: Some(caller), name, calls: 0, own: Duration::ZERO });
                paths.len() - 1
            });
            (path, frame.code.clone())
        });
        known.0
    }
}

impl Interp {
    /// Call it before any proc has run.
    pub fn start_profile(&mut self) {
        let top =
            CallPath { caller: None, name: "(top level)".into(), calls: 1, own: Duration::ZERO };
        self.profiler = Some(Box::new(Profiler {
            paths: vec![top],
            by_name: NameMap::default(),
            by_code: NameMap::default(),
            current: 0,
            since: Instant::now(),
        }));
        self.refuel();
    }

    pub fn finish_profile(&mut self) -> Vec<CallPath> {
        let Some(mut profiler) = self.profiler.take() else { return Vec::new() };
        profiler.switch_to(0);
        profiler.paths
    }

    /// Charges the time since the last change of proc, if there has been another.
    #[inline(never)]
    pub(crate) fn update_profile(&mut self) {
        let Some(profiler) = &mut self.profiler else { return };
        let mut procs = self.fiber.frames.iter_mut().rev().filter(|it| it.kind == FrameKind::Proc);
        let path_of = |frame: &Frame| frame.extra.as_ref()?.call_path;
        let path = match procs.next() {
            None => 0,
            Some(frame) => path_of(frame).unwrap_or_else(|| {
                // A coroutine's first proc is counted under the one that made it.
                let outermost = if self.coroutine.is_some() { profiler.current } else { 0 };
                let caller = procs.find_map(|it| path_of(it)).unwrap_or(outermost);
                let path = profiler.path(caller, frame, self.fiber.stack[frame.base].value());
                profiler.paths[path].calls += 1;
                // This also keeps the frame from ending on the quick path.
                frame.extra().call_path = Some(path);
                path
            }),
        };
        if path != profiler.current {
            profiler.switch_to(path);
        }
    }
}
