//! The commands that scripts define, and so which of the faults noted along the way are certain.

use super::Finding;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::rc::Rc;

/// The full name of a namespace, without the leading `::`. `None` if only running could tell.
pub type Place = Option<Rc<str>>;

/// The namespace and the simple name that `name` means when it is defined in `place`.
pub fn resolve<'a>(place: &Place, name: &'a str) -> (Place, &'a str) {
    let (path, tail) = name.rsplit_once("::").unwrap_or(("", name));
    let start = if name.starts_with("::") { Some("".into()) } else { place.clone() };
    (start.map(|start| inside(&start, path.trim_matches(':'))), tail)
}

pub fn inside(outer: &str, inner: &str) -> Rc<str> {
    format!("{outer}::{inner}").trim_matches(':').into()
}

/// What all the files together do to the names of commands.
#[derive(Default)]
pub struct Names {
    /// For each simple name, where commands of that name are defined or renamed, and by which file.
    changed: HashMap<String, Vec<(Place, usize)>>,
    /// The number of the file that is being read.
    pub file: usize,
    /// The namespaces that see others' commands, by `namespace import` or `namespace path`.
    borrowers: HashSet<Place>,
    /// The ensembles that are reconfigured, by their simple names.
    pub extended: HashSet<String>,
}

impl Names {
    pub fn change(&mut self, place: Place, tail: &str) {
        self.changed.entry(tail.into()).or_default().push((place, self.file));
    }

    pub fn borrow_into(&mut self, place: Place) {
        self.borrowers.insert(place);
    }

    /// Whether the name still means the builtin. Another file's change counts only if it is known
    /// to reach here, and only for the command at fault: one that wraps `proc` keeps its syntax.
    fn is_intact(&self, call: &Use, file: usize, is_at_fault: bool) -> bool {
        let Use { place, name, needs_own_subcommands } = call;
        if *needs_own_subcommands && self.extended.contains(*name) {
            return false;
        }
        let reaches = |(changed, by): &(Place, usize)| {
            let is_known = changed == place && place.is_some() || changed.as_deref() == Some("");
            let is_possible =
                changed.is_none() || place.is_none() || self.borrowers.contains(place);
            if *by == file { is_known || is_possible } else { is_known && is_at_fault }
        };
        !self.changed.get(*name).is_some_and(|changes| changes.iter().any(reaches))
    }
}

/// A call of what is taken to be a builtin.
#[derive(Clone)]
pub struct Use {
    pub place: Place,
    pub name: &'static str,
    /// Whether it matters that the ensemble has been given no other subcommands.
    pub needs_own_subcommands: bool,
}

pub struct Signature {
    pub arity: RangeInclusive<usize>,
    pub usage: String,
}

/// A call of something other than a builtin.
pub struct Call {
    pub at: usize,
    pub name: String,
    pub place: Rc<str>,
    pub count: usize,
    pub within: Vec<Use>,
}

/// What one file has been seen to do.
#[derive(Default)]
pub struct Notes {
    pub file: usize,
    /// Whether it runs code that is not in it.
    pub loads_more: bool,
    /// Each is a fault if the builtins around it are what they seem.
    pub suspicions: Vec<(Finding, Vec<Use>)>,
    pub calls: Vec<Call>,
    /// By namespace and simple name. `None` for a definition that says nothing of the arguments.
    pub procs: HashMap<(Place, String), Vec<Option<Signature>>>,
}

impl Notes {
    fn misfit(&self, call: &Call) -> Option<Finding> {
        let (place, tail) = resolve(&Some(call.place.clone()), &call.name);
        if self.procs.contains_key(&(None, tail.into())) {
            return None;
        }
        // A simple name could reach a global proc, but another file may well hide that.
        let is_qualified = tail.len() < call.name.len();
        let from_global = is_qualified.then(|| resolve(&Some("".into()), &call.name).0);
        let mut places = [place].into_iter().chain(from_global);
        let definitions = places.find_map(|place| self.procs.get(&(place, tail.into())))?;
        let mut usage = None;
        for signature in definitions {
            usage = Some(&signature.as_ref().filter(|it| !it.arity.contains(&call.count))?.usage);
        }
        let shown = format!("{} {}", call.name, usage?);
        let message = format!("wrong # args: should be \"{}\"", shown.trim_end());
        Some(Finding { at: call.at, message })
    }

    /// In the order of the text.
    pub fn findings(mut self, names: &Names) -> Vec<Finding> {
        let mut all = std::mem::take(&mut self.suspicions);
        all.extend(
            self.calls.iter().filter_map(|call| Some((self.misfit(call)?, call.within.clone()))),
        );
        all.retain(|(_, within)| {
            within
                .iter()
                .rev()
                .enumerate()
                .all(|(depth, it)| names.is_intact(it, self.file, depth == 0))
        });
        all.sort_by_key(|(finding, _)| finding.at);
        all.into_iter().map(|(finding, _)| finding).collect()
    }
}
