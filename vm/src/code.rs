//! [`Code`]: a unit with its inline caches, and keeping it right when builtins change.

use crate::command::{DynamicCache, SiteCache};
use crate::variable::VariableCache;
use crate::{Interp, Namespace};
use rachis_compiler::bytecode::{Assumption, Instruction, Reg, Src, Unit, VariableKind};
use rachis_compiler::{Compiler, Environment, Inline, Resolved};
use rachis_runtime::budget::Charge;
use rachis_runtime::{Dialect, NameMap, OrderedMap, Result, Value, dialect};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

/// The most units that each of the machine's own tables keeps.
const MOST_CACHED: usize = 1024;

/// Scripts this short are also found by their text, since they are often put together afresh.
const SHORT_SCRIPT: usize = 256;

/// What a value was compiled as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Script,
    Expression,
    Substitution(crate::Substitutions),
    Control(Inline),
}

pub(crate) struct Code {
    pub unit: Unit,
    /// One for each of the unit's sites.
    pub sites: Box<[SiteCache]>,
    pub dynamic: Box<[DynamicCache]>,
    variables: OnceCell<Box<[VariableCache]>>,
    /// For a proc: the number of parameters, and whether the last is `args`.
    pub parameters: usize,
    pub variadic: bool,
    /// Where the text starts, if it is known to be in a file.
    pub origin: Option<crate::Origin>,
    dialect: Dialect,
    purpose: Purpose,
    /// The inline epoch and the namespace's key for which the assumptions were last checked.
    checked: Cell<(u64, u64)>,
    retracted: Cell<bool>,
    _charge: Charge,
}

impl Code {
    pub fn new(unit: Unit, purpose: Purpose, checked: (u64, u64)) -> Code {
        let text: usize = unit.sources.iter().map(|source| source.text.len()).sum();
        let entries =
            unit.spans.len() + unit.constants.len() + unit.variables.len() + 3 * unit.sites.len();
        Code {
            _charge: Charge::new(size_of::<Code>() + text + 8 * unit.epilogue() + 40 * entries),
            sites: unit.sites.iter().map(|_| SiteCache::default()).collect(),
            dynamic: (0..unit.dynamic_caches).map(|_| DynamicCache::default()).collect(),
            variables: OnceCell::new(),
            parameters: 0,
            variadic: false,
            origin: None,
            dialect: Dialect::Tcl,
            unit,
            purpose,
            checked: Cell::new(checked),
            retracted: Cell::new(false),
        }
    }

    /// Whether the assumptions are known to hold in `namespace`.
    #[inline(always)]
    pub fn is_checked(&self, interp: &Interp, namespace: &Namespace) -> bool {
        self.checked.get() == (interp.inline_epoch, namespace.key())
    }

    pub fn is_parameter(&self, name: &Value) -> bool {
        self.unit.names.get(name).is_some_and(|reg| reg.index() <= self.parameters)
    }

    #[inline]
    pub fn variable_cache(&self, index: usize) -> &VariableCache {
        let make = || self.unit.variables.iter().map(|_| VariableCache::default()).collect();
        &self.variables.get_or_init(make)[index]
    }
}

/// Code that belongs to no value.
pub(crate) struct CodeCache {
    pub exit: Rc<Code>,
    pub resume: Rc<Code>,
    /// Returns the result of the frames above it.
    pub locals: Rc<Code>,
    pub list_call: Rc<Code>,
    short: OrderedMap<Rc<Code>>,
    /// Control structures, by their words.
    controls: NameMap<Vec<Value>, Rc<Code>>,
}

struct NoCommands;

impl Environment for NoCommands {
    fn resolve(&self, _: &Value, _: Option<&Value>) -> Resolved {
        Resolved::Other
    }
}

impl CodeCache {
    pub fn new() -> CodeCache {
        let code = |unit| Rc::new(Code::new(unit, Purpose::Script, (0, 0)));
        CodeCache {
            exit: code(Unit::single(Instruction::Exit {})),
            resume: code(Unit::single(Instruction::Continue {})),
            locals: code(Unit::single(Instruction::Return {
                src: Src::consume(Reg::new(0)),
                live: Reg::new(0),
            })),
            list_call: code(Compiler(&NoCommands).list_call()),
            short: OrderedMap::new(),
            controls: NameMap::default(),
        }
    }
}

/// The commands as they look from one namespace.
struct Commands<'a>(&'a Interp, &'a Rc<Namespace>);

impl Environment for Commands<'_> {
    fn resolve(&self, name: &Value, subcommand: Option<&Value>) -> Resolved {
        let Commands(interp, namespace) = *self;
        match interp.find_command_from(namespace, name).filter(|_| interp.stepping.is_empty()) {
            Some(command) => interp.meaning(command, subcommand),
            None => Resolved::Other,
        }
    }
}

impl Interp {
    /// Compiles for the commands that `namespace` sees.
    pub(crate) fn compile(
        &self,
        namespace: &Rc<Namespace>,
        purpose: Purpose,
        make: impl FnOnce(Compiler) -> Unit,
    ) -> Code {
        let unit = self.with_compiler(namespace, make);
        let code = Code {
            dialect: self.realm.dialect(),
            ..Code::new(unit, purpose, (self.inline_epoch, namespace.key()))
        };
        // A limit may have cut short the folding of a constant, so this must not be used again.
        if self.chain_mask == 0 && self.watch.check().is_err() {
            code.retracted.set(true);
            code.checked.set((0, 0));
        }
        code
    }

    pub fn with_compiler<T>(
        &self,
        namespace: &Rc<Namespace>,
        work: impl FnOnce(Compiler) -> T,
    ) -> T {
        dialect::within(self.realm.dialect(), || work(Compiler(&Commands(self, namespace))))
    }

    fn holds(&self, assumption: &Assumption, namespace: &Rc<Namespace>) -> bool {
        let meaning =
            Commands(self, namespace).resolve(&assumption.name, assumption.subcommand.as_ref());
        meaning == Resolved::Inline(assumption.builtin)
    }

    /// Whether `code` can start running in `namespace`.
    #[inline]
    pub(crate) fn is_current(&self, code: &Code, namespace: &Rc<Namespace>) -> bool {
        code.is_checked(self, namespace) || self.recheck(code, namespace)
    }

    fn recheck(&self, code: &Code, namespace: &Rc<Namespace>) -> bool {
        let valid = !code.retracted.get()
            && code.unit.assumptions.iter().all(|it| self.holds(it, namespace));
        if valid {
            code.checked.set((self.inline_epoch, namespace.key()));
        }
        valid
    }

    /// Whether `code` was compiled for this purpose, and in this realm's dialect.
    #[inline]
    fn suits(&self, code: &Code, purpose: Purpose) -> bool {
        code.purpose == purpose && code.dialect == self.realm.dialect()
    }

    /// The code for `source`, compiled at most once while the value lasts.
    #[inline]
    pub(crate) fn code_for(
        &mut self,
        source: &Value,
        purpose: Purpose,
        namespace: &Rc<Namespace>,
    ) -> Rc<Code> {
        match source.cached::<Code>() {
            Some(code) if self.suits(&code, purpose) && self.is_current(&code, namespace) => code,
            _ => self.find_or_compile(source, purpose, namespace),
        }
    }

    fn find_or_compile(
        &mut self,
        source: &Value,
        purpose: Purpose,
        namespace: &Rc<Namespace>,
    ) -> Rc<Code> {
        let text = source.text();
        let is_short = text.len() <= SHORT_SCRIPT;
        let known = is_short.then(|| self.code_cache.short.get(source)).flatten();
        let code = match known
            .filter(|code| self.suits(code, purpose) && self.is_current(code, namespace))
        {
            Some(code) => code.clone(),
            None => {
                let code = Rc::new(self.compile(namespace, purpose, |compiler| match purpose {
                    Purpose::Expression => compiler.expression(&text),
                    Purpose::Substitution(wanted) => compiler.substitution(&text, wanted),
                    _ => compiler.script(&text),
                }));
                if self.code_cache.short.len() >= MOST_CACHED {
                    self.code_cache.short = OrderedMap::new();
                }
                if is_short {
                    self.code_cache.short.insert(&Value::from_text(&text), code.clone());
                }
                code
            }
        };
        // Code that is found by its text can be reached from one of its own constants.
        let could_be_source = |it: &Value| it.as_text().is_some_and(|it| it.len() >= text.len());
        if !is_short || !code.unit.constants.iter().any(could_be_source) {
            source.set_cached(code.clone());
        }
        code
    }

    /// A copy of `script` that is known to start at `origin`, until it is next compiled or changed.
    pub fn place_script(&mut self, script: &Value, origin: crate::Origin) -> Value {
        let (text, namespace) = (script.text(), self.current_namespace());
        let code = self.compile(namespace, Purpose::Script, |compiler| compiler.script(&text));
        let copy = Value::heap_string(&text);
        copy.set_cached(Rc::new(Code { origin: Some(origin), ..code }));
        copy
    }

    /// What [`Interp::place_script`] was told of `script`.
    pub fn placed_origin(script: &Value) -> Option<crate::Origin> {
        script.cached::<Code>()?.origin.clone()
    }

    /// The code for a control structure whose arguments arrived at run time.
    pub(crate) fn control_code(&mut self, builtin: Inline, args: &[Value]) -> Result<Rc<Code>> {
        let (is_data, purpose) =
            (rachis_compiler::data_words(builtin, args), Purpose::Control(builtin));
        let shape = |(index, word): (usize, &Value)| {
            if is_data(index) { Value::EMPTY } else { word.clone() }
        };
        let key: Vec<Value> = args.iter().enumerate().map(shape).collect();
        let namespace = self.current_namespace();
        // An empty word could be data in one call and code in another, so the counts must agree.
        let data = (0..args.len()).filter(|&index| is_data(index)).count();
        let fits = |code: &&Rc<Code>| {
            self.suits(code, purpose) && code.parameters == data && self.is_current(code, namespace)
        };
        if let Some(code) = self.code_cache.controls.get(&key).filter(fits) {
            return Ok(code.clone());
        }
        let unit = self.with_compiler(namespace, |compiler| compiler.invocation(builtin, args))?;
        let mut code = Code::new(unit, purpose, (self.inline_epoch, namespace.key()));
        (code.parameters, code.dialect) = (data, self.realm.dialect());
        let code = Rc::new(code);
        if self.code_cache.controls.len() >= MOST_CACHED {
            self.code_cache.controls.clear();
        }
        self.code_cache.controls.insert(key, code.clone());
        Ok(code)
    }

    /// Empties every call site's cache.
    pub fn invalidate_commands(&mut self) {
        self.command_epoch += 1;
    }

    /// The same, where a name that was inlined may have changed its meaning too.
    pub fn invalidate_inlining(&mut self) {
        self.invalidate_commands();
        self.inline_epoch += 1;
        self.refresh_frames();
    }

    /// Makes scripts look up their namespace variables again.
    pub(crate) fn invalidate_variables(&mut self) {
        self.variable_epoch += 1;
        self.refresh_frames();
    }

    /// Brings the frames of this fiber up to date with the epochs.
    #[inline]
    pub(crate) fn refresh_frames(&mut self) {
        let now = self.inline_epoch + self.variable_epoch;
        if std::mem::replace(&mut self.fiber.seen, now) != now {
            self.retract_and_unbind();
        }
    }

    #[cold]
    fn retract_and_unbind(&mut self) {
        for frame in &self.fiber.frames {
            let (code, namespace) = (&frame.code, &frame.namespace);
            if !self.is_current(code, namespace) {
                let broken: Vec<bool> =
                    code.unit.assumptions.iter().map(|it| !self.holds(it, namespace)).collect();
                code.unit.retract(|index| broken[index]);
                code.retracted.set(true);
                code.checked.set((0, 0));
            }
        }
        self.unbind_from(0);
    }

    /// Empties the registers that cache variables found by name, in the frames from `first`.
    pub(crate) fn unbind_from(&mut self, first: usize) {
        for frame in &self.fiber.frames[first..] {
            for (slot, variable) in
                self.fiber.stack[frame.base..].iter_mut().zip(&frame.code.unit.variables)
            {
                if variable.kind == VariableKind::Outer {
                    slot.release();
                }
            }
        }
    }
}
