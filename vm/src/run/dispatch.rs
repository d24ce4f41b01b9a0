//! The dispatch loop. Each arm handles its instruction's common case, or changes nothing and falls
//! through to the general path.
#![allow(unsafe_code)]

use super::operations as op;
use super::window::Window;
use crate::command::SiteCache;
use crate::frame::{Frame, FrameKind, Scope};
use crate::variable::{Slot, Var, edit};
use crate::{Builtin, Interp};
use rachis_compiler::bytecode::{Dst, Edit, Instruction as I, Reg, SPARE_REGISTERS, Src};
use rachis_runtime::number::arith::Arith;
use rachis_runtime::{Result, Value};
use std::cmp::Ordering;
use std::mem::MaybeUninit;

/// The most arguments that a builtin is given without going through the general path.
const MOST_QUICK_ARGS: usize = 16;

/// Integers up to this size are exact as doubles.
const EXACT: u64 = 1 << 53;

/// A double, or an integer as one, for arithmetic in which the other operand is a double.
#[inline(always)]
fn real(slot: &Slot) -> Option<f64> {
    slot.as_double().or_else(|| Some(slot.as_int()? as f64))
}

/// The order of two unboxed numbers.
#[inline(always)]
fn order(lhs: &Slot, rhs: &Slot) -> Option<Option<Ordering>> {
    if let (Some(lhs), Some(rhs)) = (lhs.as_int(), rhs.as_int()) {
        return Some(Some(lhs.cmp(&rhs)));
    }
    let exact = |slot: &Slot| {
        slot.as_double().or_else(|| {
            slot.as_int().filter(|int| int.unsigned_abs() <= EXACT).map(|int| int as f64)
        })
    };
    Some(exact(lhs)?.partial_cmp(&exact(rhs)?))
}

/// Changes the value in a slot, or in the plain variable that it links to.
#[inline(always)]
fn with_value<T>(slot: &mut Slot, change: impl FnOnce(&mut Value) -> T) -> Option<T> {
    match slot.link() {
        Some(cell) => cell.with_plain(change),
        None => slot.value_mut().map(change),
    }
}

/// The value in a slot, or in the plain variable that it links to.
#[inline(always)]
fn value_of(slot: &Slot) -> Option<Value> {
    match slot.value() {
        Some(value) => Some(value.clone()),
        None => slot.link()?.plain(),
    }
}

/// Stores over something counted. Gives the value back if that needs the general path.
#[inline(never)]
fn replace(slot: &mut Slot, value: Value) -> Option<Value> {
    let mut new = Some(value);
    with_value(slot, |old| *old = new.take().unwrap_or_default());
    new
}

#[inline(always)]
fn increment(slot: &mut Slot, amount: i64) -> Option<()> {
    with_value(slot, |value| {
        let sum = value.as_int()?.checked_add(amount)?;
        std::mem::forget(std::mem::replace(value, Value::int(sum)));
        Some(())
    })?
}

/// The element of an array that no trace watches.
#[inline(always)]
fn with_element<T>(
    array: &Slot,
    key: &Value,
    work: impl FnOnce(Option<&mut Slot>) -> Option<T>,
) -> Option<T> {
    let cell: &Var = array.link().filter(|cell| !cell.is_special())?;
    work(cell.array_mut()?.elements.get_mut(key))
}

impl Interp {
    /// Runs until the topmost exit frame is reached, and returns what reached it.
    pub(crate) fn dispatch(&mut self) -> Result<Value> {
        // SAFETY, for the whole loop: `pc` and `window` belong to the top frame, whose unit has been
        // verified and is kept alive by the frame. Every path that hands `self` to other code
        // saves `pc` first, and then starts again at `'frame`. Dropping a value runs no script.
        'frame: loop {
            // SAFETY: see above.
            unsafe {
                let mut frame: *mut Frame =
                    self.fiber.frames.as_mut_ptr().add(self.fiber.frames.len() - 1);
                let mut pc = (*frame).pc;
                let mut window = Window::new(
                    &mut self.fiber,
                    (*frame).base,
                    (&(*frame).code).unit.constants.as_ptr(),
                );

                /// Leaves the loop's own state, to run a method that returns a `Result<()>`.
                macro_rules! leave {
                    ($call:expr) => {{
                        (*frame).pc = pc;
                        if let Err(error) = $call {
                            self.unwind(error);
                        }
                        continue 'frame;
                    }};
                }
                macro_rules! or_raise {
                    ($result:expr) => {
                        match $result {
                            Ok(value) => value,
                            Err(error) => leave!(Err::<(), _>(error)),
                        }
                    };
                }

                'next: loop {
                    let instruction = &*pc;
                    pc = pc.add(1);

                    macro_rules! store {
                        ($dst:expr, $value:expr) => {{
                            let (dst, value): (Reg, Value) = ($dst, $value);
                            let slot = window.get_mut(dst);
                            if !slot.is_counted() {
                                slot.overwrite(value.into());
                            } else if let Some(value) = replace(slot, value) {
                                leave!(self.store(dst, value));
                            }
                            continue 'next;
                        }};
                    }
                    macro_rules! jump {
                        ($offset:expr) => {{
                            let offset = $offset as isize;
                            self.fuel -= 1;
                            if self.fuel < 0 {
                                leave!(self.jump_after_checkpoint(offset as i32));
                            }
                            pc = pc.offset(offset);
                            continue 'next;
                        }};
                    }
                    macro_rules! jump_if {
                        ($condition:expr, $target:expr) => {{
                            if $condition {
                                jump!($target.0);
                            }
                            continue 'next;
                        }};
                    }
                    macro_rules! arithmetic {
                        ($op:ident, $dst:expr, $lhs:expr, $rhs:expr) => {{
                            let (lhs, rhs): (&Slot, &Slot) = (window.get($lhs), $rhs);
                            if let (Some(lhs), Some(rhs)) = (lhs.as_int(), rhs.as_int()) {
                                if let Some(int) = Arith::$op.on_ints(lhs, rhs) {
                                    store!($dst, Value::int(int));
                                }
                            } else if Arith::$op.takes_doubles()
                                && let (Some(lhs), Some(rhs)) = (real(lhs), real(rhs))
                                && let Some(double) = Arith::$op.on_doubles(lhs, rhs)
                            {
                                store!($dst, Value::double(double));
                            }
                        }};
                    }
                    macro_rules! on_int {
                        ($dst:expr, $lhs:expr, |$int:ident| $result:expr) => {{
                            if let Some(result) = window.get($lhs).as_int().and_then(|$int| $result)
                            {
                                store!($dst, Value::int(result));
                            }
                        }};
                    }
                    /// Computes a result from operands that hold values, and consumes them.
                    macro_rules! compute {
                        ($dst:expr, |$($src:ident),*| $result:expr) => {{
                            if $(window.src($src).value().is_some())&&* {
                                let result = {
                                    $(let $src = window.src($src).value().unwrap_unchecked();)*
                                    $result
                                };
                                let result = or_raise!(result);
                                $(window.consume($src);)*
                                store!($dst, result);
                            }
                        }};
                    }
                    /// Changes a plain variable, given operands that hold values.
                    macro_rules! change {
                        ($var:expr, |$value:ident, $($src:ident),*| $change:expr) => {{
                            if $(window.src($src).value().is_some() &&)* with_value(window.get_mut($var), |_| ()).is_some() {
                                $(let $src = window.take($src);)*
                                let changed = with_value(window.get_mut($var), |$value| $change);
                                or_raise!(changed.unwrap_or(Ok(())));
                                continue 'next;
                            }
                        }};
                    }
                    macro_rules! step {
                        ($var:expr, $step:expr, $limit:expr, $target:expr, $holds:tt) => {{
                            if let (Some(old), Some(limit)) = (window.get($var).as_int(), window.src($limit).as_int())
                                && let Some(new) = old.checked_add($step.into())
                            {
                                window.get_mut($var).overwrite(Value::int(new).into());
                                if new $holds limit {
                                    jump!($target.0);
                                }
                                pc = pc.add(1);
                                continue 'next;
                            }
                        }};
                    }

                    match *instruction {
                        I::Int { dst, value } => store!(dst, Value::int(value.into())),
                        I::Const { dst, index } => {
                            store!(dst, window.constant_at(index as usize).clone())
                        }
                        I::Copy { dst, src } | I::Peek { dst, var: src } => {
                            if let Some(value) = value_of(window.get(src)) {
                                store!(dst, value);
                            }
                        }
                        I::Take { dst, src } => store!(dst, window.take(Src::consume(src))),
                        I::Clear { first, count } => {
                            window.run(first, count.into()).iter_mut().for_each(Slot::release);
                            continue;
                        }
                        I::Load { dst, var } => {
                            if let Some(value) = window.get(var).link().and_then(Var::plain) {
                                store!(dst, value);
                            }
                        }
                        I::Store { var, src } => change!(var, |value, src| {
                            *value = src;
                            Ok(())
                        }),
                        I::Incr { var, amount } => {
                            if increment(window.get_mut(var), amount.into()).is_some() {
                                continue;
                            }
                        }
                        I::IncrBy { var, amount } => {
                            if let Some(amount) = window.src(amount).as_int()
                                && increment(window.get_mut(var), amount).is_some()
                            {
                                continue;
                            }
                        }
                        I::Append { var, src } => change!(var, |text, src| text.append(&src)),
                        I::ListAppend { var, src } => change!(var, |list, src| op::push(list, src)),
                        I::ListSet { var, index, src } => {
                            change!(var, |list, index, src| op::set_element(list, index, src));
                        }
                        I::Update { edit, var, first, second } => {
                            change!(var, |value, first, second| op::edit(
                                edit,
                                value,
                                &[first, second]
                            ));
                        }
                        I::Exists { dst, var } => {
                            if with_value(window.get_mut(var), |_| ()).is_some() {
                                store!(dst, Value::int(1));
                            }
                        }
                        I::GetElement { dst, array, key } => {
                            if let Some(value) = window
                                .src(key)
                                .value()
                                .and_then(|key| get_element(window.get(array), key))
                            {
                                window.consume(key);
                                store!(dst, value);
                            }
                        }
                        I::ElementExists { dst, array, key } => {
                            if let Some(exists) = window
                                .src(key)
                                .value()
                                .and_then(|key| has_element(window.get(array), key))
                            {
                                window.consume(key);
                                store!(dst, exists.into());
                            }
                        }
                        I::UpdateElement { edit, array, key, src } => {
                            if let (Some(key_value), Some(operand)) =
                                (window.src(key).value(), window.src(src).value())
                                && let Some(updated) =
                                    update_element(edit, window.get(array), key_value, operand)
                            {
                                or_raise!(updated);
                                window.consume(key);
                                window.consume(src);
                                continue;
                            }
                        }

                        I::Add { dst, lhs, rhs } => arithmetic!(Add, dst, lhs, window.get(rhs)),
                        I::Sub { dst, lhs, rhs } => arithmetic!(Sub, dst, lhs, window.get(rhs)),
                        I::Mul { dst, lhs, rhs } => arithmetic!(Mul, dst, lhs, window.get(rhs)),
                        I::Div { dst, lhs, rhs } => arithmetic!(Div, dst, lhs, window.get(rhs)),
                        I::Mod { dst, lhs, rhs } => arithmetic!(Mod, dst, lhs, window.get(rhs)),
                        I::And { dst, lhs, rhs } => arithmetic!(And, dst, lhs, window.get(rhs)),
                        I::Or { dst, lhs, rhs } => arithmetic!(Or, dst, lhs, window.get(rhs)),
                        I::Xor { dst, lhs, rhs } => arithmetic!(Xor, dst, lhs, window.get(rhs)),
                        I::Shl { dst, lhs, rhs } => arithmetic!(Shl, dst, lhs, window.get(rhs)),
                        I::Shr { dst, lhs, rhs } => arithmetic!(Shr, dst, lhs, window.get(rhs)),
                        I::AddConst { dst, lhs, rhs } => {
                            arithmetic!(Add, dst, lhs, window.constant(rhs))
                        }
                        I::SubConst { dst, lhs, rhs } => {
                            arithmetic!(Sub, dst, lhs, window.constant(rhs))
                        }
                        I::MulConst { dst, lhs, rhs } => {
                            arithmetic!(Mul, dst, lhs, window.constant(rhs))
                        }
                        I::DivConst { dst, lhs, rhs } => {
                            arithmetic!(Div, dst, lhs, window.constant(rhs))
                        }
                        I::ModConst { dst, lhs, rhs } => {
                            arithmetic!(Mod, dst, lhs, window.constant(rhs))
                        }
                        I::AndConst { dst, lhs, rhs } => {
                            arithmetic!(And, dst, lhs, window.constant(rhs))
                        }
                        I::OrConst { dst, lhs, rhs } => {
                            arithmetic!(Or, dst, lhs, window.constant(rhs))
                        }
                        I::XorConst { dst, lhs, rhs } => {
                            arithmetic!(Xor, dst, lhs, window.constant(rhs))
                        }
                        I::AddInt { dst, lhs, rhs } => arithmetic!(Add, dst, lhs, &*op::small(rhs)),
                        I::SubInt { dst, lhs, rhs } => arithmetic!(Sub, dst, lhs, &*op::small(rhs)),
                        I::ShlInt { bits, dst, lhs } => {
                            on_int!(dst, lhs, |int| Arith::Shl.on_ints(int, (bits & 63).into()))
                        }
                        I::ShrInt { bits, dst, lhs } => {
                            on_int!(dst, lhs, |int| Some(int >> (bits & 63)))
                        }
                        I::DivPower { bits, dst, lhs } => {
                            on_int!(dst, lhs, |int| Some(int >> (bits & 63)))
                        }
                        I::ModPower { bits, dst, lhs } => {
                            on_int!(dst, lhs, |int| Some(int & !(-1 << (bits & 63))))
                        }
                        I::Compare { test, dst, lhs, rhs } => {
                            if let Some(order) = order(window.src(lhs), window.src(rhs)) {
                                store!(dst, test.holds(order).into());
                            }
                        }
                        I::Unary { op, dst, src } => compute!(dst, |src| op::unary(op, src)),
                        I::Binary { op, dst, lhs, rhs } => {
                            compute!(dst, |lhs, rhs| op::binary(op, lhs, rhs))
                        }
                        I::Math1 { function, dst, src } => {
                            compute!(dst, |src| op::math1(function, src))
                        }
                        I::Math2 { function, dst, lhs, rhs } => {
                            compute!(dst, |lhs, rhs| op::math2(function, lhs, rhs))
                        }

                        I::MakeList { dst, first, count } => {
                            store!(dst, op::make_list(window.run(first, count.into())))
                        }
                        I::Concat { dst, first, count } => {
                            store!(dst, or_raise!(op::concat(window.run(first, count.into()))))
                        }
                        I::ListIndex { lone, dst, list, index } => {
                            if let (Some(items), Some(at)) = (
                                window.src(list).value().and_then(Value::as_list),
                                window.src(index).as_int(),
                            ) && let Some(item) = items.at(at)
                            {
                                let item = item.clone();
                                window.consume(list);
                                store!(dst, item);
                            }
                            compute!(dst, |list, index| op::list_index(list, index, lone));
                        }
                        I::ListLength { dst, list } => compute!(dst, |list| op::list_length(list)),
                        I::StringIndex { dst, text, index } => {
                            compute!(dst, |text, index| op::string_index(text, index))
                        }
                        I::StringLength { dst, text } => {
                            compute!(dst, |text| op::string_length(text))
                        }
                        I::DictGet { dst, dict, key } => {
                            compute!(dst, |dict, key| op::dict_get(dict, key))
                        }

                        I::Jump { target } => jump!(target.0),
                        I::JumpIfTruth { when, src, target } => {
                            if let Some(int) = window.get(src).as_int() {
                                jump_if!((int != 0) == when, target);
                            }
                        }
                        I::JumpIfNot { when, src, target } => {
                            if let Some(int) = window.get(src).as_int() {
                                jump_if!((int == 0) == when, target);
                            }
                        }
                        I::JumpIf { test, lhs, rhs, target } => {
                            if let Some(order) = order(window.get(lhs), window.get(rhs)) {
                                jump_if!(test.holds(order), target);
                            }
                        }
                        I::JumpIfInt { test, lhs, rhs, target } => {
                            if let Some(order) = order(window.get(lhs), &op::small(rhs)) {
                                jump_if!(test.holds(order), target);
                            }
                        }
                        I::JumpIfConst { test, lhs, rhs, target } => {
                            if let Some(order) = order(window.get(lhs), window.constant(rhs)) {
                                jump_if!(test.holds(order), target);
                            }
                        }
                        I::JumpIfSame { when, lhs, rhs, target } => {
                            if let (Some(left), Some(right)) =
                                (window.src(lhs).value(), window.src(rhs).value())
                            {
                                let same = left == right;
                                window.consume(lhs);
                                window.consume(rhs);
                                jump_if!(same == when, target);
                            }
                        }
                        I::JumpUnlessNumber { src, .. } => {
                            if window.get(src).as_int().is_some() {
                                continue;
                            }
                        }
                        I::Switch { src, table } => {
                            if let Some(subject) = window.src(src).value() {
                                let table = (&(*frame).code)
                                    .unit
                                    .switch_tables
                                    .get_unchecked(table as usize);
                                let offset = table.get(subject).copied().unwrap_or(0);
                                window.consume(src);
                                pc = pc.offset(offset as isize);
                                continue;
                            }
                        }
                        I::LoopBelow { step, var, limit, target } => {
                            step!(var, step, limit, target, <)
                        }
                        I::LoopUpTo { step, var, limit, target } => {
                            step!(var, step, limit, target, <=)
                        }
                        I::NextElement { dst, state, target } => {
                            if let (Some(items), Some(at)) = (
                                window.get(state).value().and_then(Value::as_pure_list),
                                window.after(state, 1).as_int(),
                            ) && !window.get(dst).is_link()
                            {
                                let Some(item) = items.at(at).cloned() else { continue };
                                window.after(state, 1).overwrite(Value::int(at + 1).into());
                                *window.get_mut(dst) = item.into();
                                jump!(target.0);
                            }
                        }
                        I::JumpIfMore { state, target } => {
                            if let (Some(items), Some(at)) = (
                                window.get(state).value().and_then(Value::as_pure_list),
                                window.after(state, 1).as_int(),
                            ) {
                                jump_if!(items.at(at).is_some(), target);
                            }
                        }
                        I::Fetch { dst, state } => {
                            if let (Some(items), Some(at)) = (
                                window.get(state).value().and_then(Value::as_pure_list),
                                window.after(state, 1).as_int(),
                            ) {
                                let item = items.at(at).cloned().unwrap_or_default();
                                window.after(state, 1).overwrite(Value::int(at + 1).into());
                                store!(dst, item);
                            }
                        }

                        I::Call { count, dst, base, site } => {
                            (*frame).dst = dst;
                            (*frame).pc = pc;
                            let cache = (&(*frame).code).sites.get_unchecked(usize::from(site));
                            if let Some(callee) = self.call_direct(cache, &*frame, base, count) {
                                frame = callee;
                                pc = (*frame).pc;
                                window = Window::new(
                                    &mut self.fiber,
                                    (*frame).base,
                                    (&(*frame).code).unit.constants.as_ptr(),
                                );
                                continue;
                            }
                            if let Some(builtin) = self.cached_builtin(cache, &*frame, count) {
                                let args = window.run(base, usize::from(count) + 1);
                                leave!(self.call_builtin(builtin, &mut args[1..], site));
                            }
                            leave!(self.call_site(base, count, site));
                        }
                        I::CallNamed { count, dst, base, cache } => {
                            (*frame).dst = dst;
                            leave!(self.call_named(base, count.into(), cache));
                        }
                        I::Return { src, live } => {
                            if (*frame).extra.is_none() && window.src(src).value().is_some() {
                                let value = if src.is_constant() {
                                    window.take(src)
                                } else {
                                    window.take(Src::consume(src.reg()))
                                };
                                let mut plain = true;
                                for slot in window.run(Reg::new(0), live.index()) {
                                    if slot.is_counted() {
                                        plain &= release_unless_watched(slot);
                                    }
                                }
                                if !plain {
                                    leave!(self.finish_frame(value));
                                }
                                let depth = self.fiber.frames.len() - 1;
                                self.fiber.frames.set_len(depth);
                                let Frame { code, namespace, extra, .. } = frame.read();
                                std::mem::forget(extra);
                                drop((code, namespace));
                                frame = frame.sub(1);
                                pc = (*frame).pc;
                                window = Window::new(
                                    &mut self.fiber,
                                    (*frame).base,
                                    (&(*frame).code).unit.constants.as_ptr(),
                                );
                                match (*frame).dst.reg() {
                                    Some(dst) => store!(dst, value),
                                    None => continue,
                                }
                            }
                        }
                        I::Exit {} => {
                            let value = window.take(Src::consume(Reg::new(0)));
                            return self.raised.take().map_or(Ok(value), Err);
                        }
                        _ => {}
                    }
                    let instruction = *instruction;
                    leave!(self.execute(instruction));
                }
            }
        }
    }

    /// The builtin that a site has called before, if nothing stands in the way of calling it.
    #[inline(always)]
    fn cached_builtin(
        &mut self,
        cache: &SiteCache,
        caller: &Frame,
        count: u8,
    ) -> Option<&'static Builtin> {
        // SAFETY: the cell is borrowed mutably only for an instant, and never while code runs here.
        let builtin = unsafe { (*cache.command.as_ptr()).as_ref()? }.builtin.get()?;
        let is_clear = cache.is_current(self, &caller.namespace)
            && usize::from(count) <= MOST_QUICK_ARGS
            && self.fuel > 0;
        is_clear.then_some(builtin)
    }

    /// Calls a builtin with arguments that are moved off the stack, since it may grow the stack.
    ///
    /// # Safety
    /// `args` are at most `MOST_QUICK_ARGS` registers that hold values.
    #[inline(never)]
    unsafe fn call_builtin(
        &mut self,
        builtin: &Builtin,
        args: *mut [Slot],
        site: u16,
    ) -> Result<()> {
        self.fuel -= 1;
        let mut moved = [const { MaybeUninit::<Value>::uninit() }; MOST_QUICK_ARGS];
        // SAFETY: the caller's promise. The first `args.len()` places are initialised before they
        // are read, and dropped once. If the builtin panics, they leak.
        let step = unsafe {
            for (place, slot) in moved.iter_mut().zip(&mut *args) {
                place.write(slot.take().into_value().unwrap_or_default());
            }
            let moved =
                std::slice::from_raw_parts_mut(moved.as_mut_ptr().cast::<Value>(), args.len());
            let step = builtin.call(self, moved);
            moved.iter_mut().for_each(|value| std::ptr::drop_in_place(value));
            step
        };
        match step {
            Ok(step) => self.accept(step),
            Err(error) => Err(self.name_error(error, site)),
        }
    }

    /// Pushes the frame of a proc that a site has called before, if nothing stands in the way.
    ///
    /// # Safety
    /// `caller` is the top frame, and the other arguments are those of one of its calls.
    #[inline(always)]
    unsafe fn call_direct(
        &mut self,
        cache: &SiteCache,
        caller: &Frame,
        base: Reg,
        count: u8,
    ) -> Option<*mut Frame> {
        // SAFETY: the cells are borrowed mutably only for an instant, and never while code runs here.
        let (command, name) =
            unsafe { ((*cache.command.as_ptr()).as_ref()?, &*cache.name.as_ptr()) };
        // SAFETY: as above.
        let direct = unsafe { (*command.direct.as_ptr()).as_ref()? };
        let (unit, base, depth) =
            (&direct.code.unit, caller.base + base.index(), self.fiber.frames.len());
        let count = usize::from(count);
        if !cache.is_current(self, &caller.namespace)
            || direct.code.parameters != count
            || depth >= self.frame_limit
            || depth == self.fiber.frames.capacity()
            || base + unit.registers + SPARE_REGISTERS > self.fiber.stack.len()
            || self.fuel <= 0
        {
            return None;
        }
        self.fuel -= 1;
        // SAFETY: the stack has room for the callee's registers, which include its variables, and
        // the vector of frames has room for one more.
        unsafe {
            let registers = self.fiber.stack.as_mut_ptr().add(base);
            (*registers).overwrite(name.clone().into());
            for index in count + 1..unit.variables.len() {
                (*registers.add(index)).overwrite(Slot::EMPTY);
            }
            let frame = self.fiber.frames.as_mut_ptr().add(depth);
            frame.write(Frame {
                code: direct.code.clone(),
                namespace: direct.namespace.clone(),
                pc: unit.start(),
                extra: None,
                base,
                scope: Scope(depth as u32),
                given: count as u16,
                dst: Dst::DISCARD,
                kind: FrameKind::Proc,
            });
            self.fiber.frames.set_len(depth + 1);
            Some(frame)
        }
    }
}

/// Releases a register at the end of its frame, unless it is a variable that traces may watch.
#[inline(never)]
fn release_unless_watched(slot: &mut Slot) -> bool {
    let watched = !slot.is_alias() && slot.link().is_some_and(Var::needs_ceremony);
    if !watched {
        slot.release();
    }
    !watched
}

#[inline(never)]
fn get_element(array: &Slot, key: &Value) -> Option<Value> {
    with_element(array, key, |slot| value_of(slot?))
}

#[inline(never)]
fn has_element(array: &Slot, key: &Value) -> Option<bool> {
    with_element(array, key, |slot| slot.map_or(Some(false), |slot| slot.value().map(|_| true)))
}

#[inline(never)]
fn update_element(edit: Edit, array: &Slot, key: &Value, operand: &Value) -> Option<Result<()>> {
    if edit == Edit::Set {
        let mut array = array
            .link()
            .filter(|cell| !cell.is_special())?
            .array_mut()
            .filter(|array| !array.has_cells())?;
        array.insert(key, operand.clone());
        return Some(Ok(()));
    }
    with_element(array, key, |slot| {
        with_value(slot?, |value| edit::apply(edit, value, std::slice::from_ref(operand)))
    })
}
