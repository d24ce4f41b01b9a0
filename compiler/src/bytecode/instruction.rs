//! The instructions, declared once. Renumbering, verifying and disassembling are derived.
//!
//! A variable's register may be empty or a link, so reading and writing one can fail or fire a
//! trace. A temporary given as a `Reg` to arithmetic or a jump is consumed.

use super::operand::{Constant, Dst, Far, Field, Near, Operand, Reg, Src};
use rachis_runtime::dict::Unpacking;
use rachis_runtime::number::arith::{Prefix, Test};
use rachis_runtime::number::math::Function;

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $kind:ty),* },)*) => {
        /// Fields are laid out in order, so a one-byte field comes first.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(u8, align(8))]
        pub enum Instruction {
            $($(#[$doc])* $name { $($field: $kind),* },)*
        }

        /// An instruction's first byte.
        #[derive(Clone, Copy)]
        #[repr(u8)]
        pub enum Opcode { $($name,)* }

        impl Instruction {
            pub fn name(&self) -> &'static str {
                match self { $(Instruction::$name { .. } => stringify!($name),)* }
            }

            /// Shows each operand to `visit`, in order.
            #[inline]
            pub fn visit(&mut self, mut visit: impl FnMut(Field)) {
                match self {
                    $(Instruction::$name { $($field),* } => { $(visit($field.field());)* })*
                }
            }
        }
    };
}

instructions! {
    /// `dst = value`.
    Int { dst: Reg, value: i32 },
    /// `dst = constants[index]`.
    Const { dst: Reg, index: u32 },
    /// `dst = src`.
    Copy { dst: Reg, src: Reg },
    /// `dst = src`, consuming the temporary.
    Take { dst: Reg, src: Reg },
    /// Releases `count` temporaries.
    Clear { first: Reg, count: u16 },

    /// `dst = var`, for a variable that is probably a link.
    Load { dst: Reg, var: Reg },
    /// `var = src`, for a variable that is probably a link.
    Store { var: Reg, src: Src },
    /// `dst = var` without traces: the result of the command that just wrote it.
    Peek { dst: Reg, var: Reg },
    /// `dst = ` the variable called `name`.
    LoadNamed { dst: Reg, name: Src },
    /// Sets the variable called `name`; `dst = ` its new value.
    StoreNamed { dst: Dst, name: Src, src: Src },
    /// `var += amount`.
    Incr { var: Reg, amount: i32 },
    /// `var += amount`.
    IncrBy { var: Reg, amount: Src },
    /// Appends `src` to the string in `var`.
    Append { var: Reg, src: Src },
    /// Appends `src` to the list in `var`.
    ListAppend { var: Reg, src: Src },
    /// `var[index] = src`.
    ListSet { var: Reg, index: Src, src: Src },
    /// Applies `edit` to `var`, with two arguments.
    Update { edit: Edit, var: Reg, first: Src, second: Src },
    /// Applies `edit` to `var`, consuming `count` arguments; if `keep`, `args = ` the result.
    Modify { edit: Edit, var: Reg, args: Reg, count: u8, keep: bool },
    /// `dst = ` whether `var` exists.
    Exists { dst: Reg, var: Reg },
    /// `dst = ` whether `var` is an array.
ArrayExists { dst: Reg, var: Reg },
/// Unsets `var`.
    Unset { complain: bool, var: Reg },

    /// `dst = array(key)`.
    GetElement { dst: Reg, array: Reg, key: Src },
    /// Applies `edit` to `array(key)`, with one argument.
    UpdateElement { edit: Edit, array: Reg, key: Src, src: Src },
    /// As `Modify`, on the element whose key is the first of the `count` arguments.
    ModifyElement { edit: Edit, array: Reg, args: Reg, count: u8, keep: bool },
    /// `dst = ` whether `array(key)` exists.
    ElementExists { dst: Reg, array: Reg, key: Src },
    /// Unsets `array(key)`.
    UnsetElement { complain: bool, array: Reg, key: Src },

    /// `GetElement` for Jim, where an array is a dict in an ordinary variable. So are the next four.
    GetEntry { dst: Reg, array: Reg, key: Src },
    /// `UpdateElement`.
    UpdateEntry { edit: Edit, array: Reg, key: Src, src: Src },
    /// `ModifyElement`.
    ModifyEntry { edit: Edit, array: Reg, args: Reg, count: u8, keep: bool },
    /// `ElementExists`.
    EntryExists { dst: Reg, array: Reg, key: Src },
    /// `UnsetElement`.
    UnsetEntry { complain: bool, array: Reg, key: Src },

    /// Sets variables from a dict. `count` temporaries hold its name and the command's other words
    /// before the body. The next gets what `Repack` needs besides.
    Unpack { how: Unpacking, words: Reg, count: u8 },
    /// Copies those variables back, consuming all of those temporaries.
    Repack { how: Unpacking, words: Reg, count: u8 },

    /// Links `var` to the global variable `name`.
    Global { var: Reg, name: Src },
    /// Links `var` to the namespace variable `name`, declaring it.
    Variable { var: Reg, name: Src },
    /// Links `var` to the variable `name` at `level`.
    Upvar { var: Reg, level: Src, name: Src },

    /// `dst = lhs + rhs`, promoting to a big integer on overflow. So do the rest.
    Add { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs - rhs`.
    Sub { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs * rhs`.
    Mul { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs / rhs`, rounding integers down.
    Div { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs % rhs`, with the sign of `rhs`.
    Mod { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs & rhs`.
    And { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs | rhs`.
    Or { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs ^ rhs`.
    Xor { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs << rhs`.
    Shl { dst: Reg, lhs: Reg, rhs: Reg },
    /// `dst = lhs >> rhs`.
    Shr { dst: Reg, lhs: Reg, rhs: Reg },
    /// `Add` with a constant.
    AddConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Sub` with a constant.
    SubConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Mul` with a constant.
    MulConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Div` with a constant.
    DivConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Mod` with a constant.
    ModConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `And` with a constant.
    AndConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Or` with a constant.
    OrConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Xor` with a constant.
    XorConst { dst: Reg, lhs: Reg, rhs: Constant },
    /// `Add` with a small integer.
    AddInt { dst: Reg, lhs: Reg, rhs: i16 },
    /// `Sub` with a small integer.
    SubInt { dst: Reg, lhs: Reg, rhs: i16 },
    /// `dst = lhs << bits`.
    ShlInt { bits: u8, dst: Reg, lhs: Reg },
    /// `dst = lhs >> bits`.
    ShrInt { bits: u8, dst: Reg, lhs: Reg },
    /// `dst = lhs / 2 ** bits`.
    DivPower { bits: u8, dst: Reg, lhs: Reg },
    /// `dst = lhs % 2 ** bits`.
    ModPower { bits: u8, dst: Reg, lhs: Reg },
    /// `dst = ` whether `test` holds, for numbers or else for strings.
    Compare { test: Test, dst: Reg, lhs: Src, rhs: Src },
    /// `dst = op(src)`.
    Unary { op: Unary, dst: Reg, src: Src },
    /// `dst = op(lhs, rhs)`.
    Binary { op: Binary, dst: Reg, lhs: Src, rhs: Src },
    /// `dst = function(src)`.
    Math1 { function: Function, dst: Reg, src: Src },
    /// `dst = function(lhs, rhs)`.
    Math2 { function: Function, dst: Reg, lhs: Src, rhs: Src },

    /// `dst = ` a list of `count` temporaries, which are consumed.
    MakeList { dst: Reg, first: Reg, count: u16 },
    /// `dst = ` the text of `count` temporaries, which are consumed.
    Concat { dst: Reg, first: Reg, count: u16 },
    /// Appends the elements of `src` to the list in the temporary `list`.
    Expand { list: Reg, src: Src },
    /// `dst = lindex list index`. If `lone`, the index may be a list of indices.
    ListIndex { lone: bool, dst: Reg, list: Src, index: Src },
    /// `dst = llength list`.
    ListLength { dst: Reg, list: Src },
    /// `dst = string index text index`.
    StringIndex { dst: Reg, text: Src, index: Src },
    /// `dst = string length text`.
    StringLength { dst: Reg, text: Src },
    /// `dst = string range text first last`, consuming the temporaries `bounds` and the next.
    StringRange { dst: Reg, text: Src, bounds: Reg },
    /// `dst = string is` of `text`, for the class at this position.
    StringIs { strict: bool, dst: Reg, text: Src, class: u8 },
    /// `dst = dict get dict key`.
    DictGet { dst: Reg, dict: Src, key: Src },

    /// Jumps.
    Jump { target: Far },
    /// Jumps if the truth of `src` is `when`.
    JumpIfTruth { when: bool, src: Reg, target: Far },
    /// Jumps if the truth of `!src` is `when`.
    JumpIfNot { when: bool, src: Reg, target: Far },
    /// Jumps if `test` holds.
    JumpIf { test: Test, lhs: Reg, rhs: Reg, target: Near },
    /// `JumpIf` with a small integer.
    JumpIfInt { test: Test, lhs: Reg, rhs: i16, target: Near },
    /// `JumpIf` with a number. The next constant is its spelling, for comparing as strings.
    JumpIfConst { test: Test, lhs: Reg, rhs: Constant, target: Near },
    /// Jumps if whether the strings are equal is `when`.
    JumpIfSame { when: bool, lhs: Src, rhs: Src, target: Near },
    /// Jumps unless the temporary is a number that would read back from its text unchanged.
    JumpUnlessNumber { src: Reg, target: Far },
    /// Jumps by the offset that `tables[table]` has for `src`, if it has one.
    Switch { src: Src, table: u32 },
    /// `var += step`, fused with the next instruction: a jump to `target` if `var < limit`.
    LoopBelow { step: i8, var: Reg, limit: Src, target: Near },
    /// The same, for `var <= limit`.
    LoopUpTo { step: i8, var: Reg, limit: Src, target: Near },

    /// If the list in `state` has an element at the position in `state + 1`: `dst = ` it, moves
    /// on, and jumps.
    NextElement { dst: Reg, state: Reg, target: Near },
    /// Jumps if the list in `state` has elements left.
    JumpIfMore { state: Reg, target: Far },
    /// `dst = ` the next element of the list in `state`, or the empty string.
    Fetch { dst: Reg, state: Reg },
    /// If the dict in `state` has entries left: puts one in `state + 2` and `+ 3`, and jumps.
    NextEntry { state: Reg, target: Far },

    /// Calls the command `sites[site]`, whose `count` arguments follow the spare register `base`.
    Call { count: u8, dst: Dst, base: Reg, site: u16 },
    /// Calls the command named in `base`, whose `count` arguments follow it.
    CallNamed { count: u8, dst: Dst, base: Reg, cache: u16 },
    /// Calls the command whose words are the list in `base`.
    CallList { dst: Dst, base: Reg, cache: u16 },
    /// Runs `script` in this frame's scope.
    Eval { dst: Dst, script: Src },
    /// Evaluates the expression `src` in this frame's scope.
    EvalExpr { dst: Dst, src: Src },
    /// Suspends the coroutine, giving its resumer `src`; `dst = ` what it is resumed with.
    Yield { dst: Dst, src: Src },
    /// Runs `inlined[index]` from its source, because a builtin that it assumed has changed.
    Fallback { index: u32 },
    /// Ends the frame with the result `src`, releasing the registers below `live`.
    Return { src: Src, live: Reg },
    /// Raises `errors[index]`.
    Raise { index: u32 },

    /// Forgets the options of an earlier `return -level 0`.
    ResetOptions {},
    /// Raises the signals that are pending.
    DeliverSignals {},
    /// `dst = ` the return options of `outcome`: registers for a code, a result and an exception.
    Options { dst: Reg, outcome: Reg },
    /// Moves `outcome` into `earlier`, which becomes its `-during` if it is an error.
    Supersede { earlier: Reg, outcome: Reg },
    /// `dst = ` the result of `outcome` if its code is 0; otherwise raises it again.
    Resume { dst: Dst, outcome: Reg },

    /// Hands this frame's first register to the builtin that waits here.
    Continue {},
    /// Leaves the dispatch loop with this frame's first register.
    Exit {},
}

impl Instruction {
    /// The instruction that does the same where arrays are dicts.
    pub(crate) fn on_entries(self) -> Instruction {
        use Instruction::*;
        match self {
            GetElement { dst, array, key } => GetEntry { dst, array, key },
            UpdateElement { edit, array, key, src } => UpdateEntry { edit, array, key, src },
            ModifyElement { edit, array, args, count, keep } => {
                ModifyEntry { edit, array, args, count, keep }
            }
            ElementExists { dst, array, key } => EntryExists { dst, array, key },
            UnsetElement { complain, array, key } => UnsetEntry { complain, array, key },
            other => other,
        }
    }
}

/// An operation on one value that has no instruction of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Prefix(Prefix),
    /// The result of an expression that is just this value.
    Normalize,
    /// The same elements, ready for indexing.
    ToList,
    /// The same entries, ready for iteration.
    ToDict,
    /// The value of one of Jim's integer expressions.
    ToInt,
}

/// An operation on two values that has no instruction of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Power,
    RotateLeft,
    RotateRight,
    Concat,
    Same,
    Different,
    /// -1, 0 or 1, comparing as strings.
    Order,
    SameIgnoringCase,
    In,
    NotIn,
    /// Whether `lhs` matches the pattern `rhs`.
    Glob,
    GlobIgnoringCase,
    /// Nothing if `lhs` does not match the pattern `rhs`; else the matches and their indices.
    Regexp,
    RegexpIgnoringCase,
    /// Whether `lhs` matches the pattern `rhs`.
    HasMatch,
    HasMatchIgnoringCase,
    /// Whether the text of `lhs` starts with that of `rhs`.
    StartsWith,
    /// The position of the first `lhs` in `rhs`, or -1.
    Find,
    DictExists,
    /// The value for the key `rhs`, or the empty string if there is none or `lhs` is no dict.
    DictGetOrEmpty,
    /// The list `lhs` without its first `rhs` elements.
    ListTail,
    /// Whether the `errorCode` of the exception `lhs` starts with the list `rhs`.
    Traps,
}

/// A change to a variable's value, made in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Set,
    Incr,
    Append,
    ListAppend,
    ListSet,
    ListRange,
    ListReplace,
    ListInsert,
    DictSet,
    DictUnset,
    DictIncr,
    DictAppend,
    DictListAppend,
    DictRemove,
    DictReplace,
}

#[cfg(test)]
mod tests {
    use super::Instruction;

    #[test]
    fn an_instruction_is_eight_bytes() {
        assert_eq!(size_of::<Instruction>(), 8);
    }
}
