//! Calling a closure with typed parameters on a command's arguments.

use crate::{Context, FromValue, Result, Value};
use std::ops::RangeInclusive;

/// A closure that [`Command::new`](crate::Command::new) accepts. `Shape` is inferred.
///
/// - It may take a `&mut` [`Context`] first.
/// - It has up to eight more parameters, each a [`FromValue`]. Those at the end that are `Option`s
///   may be left out, and the last may be a [`Rest`].
/// - It returns anything that converts into a [`Value`], or a [`Result`] of that.
///
/// ```
/// use rachis::{Command, Context, Interp};
///
/// let double = |context: &mut Context, name: String| {
///     let old: i32 = context.get_var(&name)?.to()?;
///     context.set_var(&name, i64::from(old) * 2)
/// };
/// let mut interp = Interp::new();
/// interp.define("double", Command::new("varName", double))?;
/// assert_eq!(interp.eval("set n 21; double n; set n")?, "42");
/// # Ok::<(), rachis::Error>(())
/// ```
pub trait Function<Shape>: sealed::Function<Shape> + 'static {}

impl<Shape, F: sealed::Function<Shape> + 'static> Function<Shape> for F {}

/// As a closure's last parameter, all the remaining arguments.
///
/// ```
/// use rachis::{Command, Interp, Rest};
///
/// let mut interp = Interp::new();
/// interp.define("sum", Command::new("?n ...?", |Rest(all): Rest<f64>| all.iter().sum::<f64>()))?;
/// assert_eq!(interp.eval("sum 1 2 3.5")?, "6.5");
/// # Ok::<(), rachis::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rest<T>(pub Vec<T>);

/// Traits that other crates cannot name, and so cannot depend on.
mod sealed {
    use super::*;

    pub trait Function<Shape> {
        fn arity() -> RangeInclusive<usize>;

        /// The number of arguments is within the arity.
        fn call(&self, context: &mut Context, args: &[Value]) -> Result<Value>;
    }

    pub trait Parameter: Sized {
        /// How many arguments it takes.
        fn arity() -> RangeInclusive<usize>;

        fn take(args: &mut &[Value]) -> Result<Self>;
    }

    pub trait Output {
        fn into_result(self) -> Result<Value>;
    }

    pub struct WithContext;
}

use sealed::{Output, Parameter, WithContext};

impl<T: FromValue> Parameter for T {
    fn arity() -> RangeInclusive<usize> {
        usize::from(T::omitted().is_none())..=1
    }

    fn take(args: &mut &[Value]) -> Result<T> {
        match args.split_off_first() {
            Some(argument) => argument.to(),
            None => Ok(T::omitted().expect("the arity has been checked")),
        }
    }
}

impl<T: FromValue> Parameter for Rest<T> {
    fn arity() -> RangeInclusive<usize> {
        0..=usize::MAX
    }

    fn take(args: &mut &[Value]) -> Result<Rest<T>> {
        std::mem::take(args).iter().map(Value::to).collect::<Result<_>>().map(Rest)
    }
}

impl<T: Into<Value>> Output for T {
    fn into_result(self) -> Result<Value> {
        Ok(self.into())
    }
}

impl<T: Into<Value>> Output for Result<T> {
    fn into_result(self) -> Result<Value> {
        self.map(Into::into)
    }
}

/// # Panics
/// If a [`Rest`] is not last, which is a fault in the host.
fn total_arity(parameters: &[RangeInclusive<usize>]) -> RangeInclusive<usize> {
    let leading = &parameters[..parameters.len().saturating_sub(1)];
    assert!(leading.iter().all(|it| *it.end() == 1), "`Rest` must be the last parameter");
    let least = parameters.iter().rposition(|it| *it.start() > 0).map_or(0, |last| last + 1);
    least..=parameters.last().map_or(0, |last| last.end().saturating_add(leading.len()))
}

macro_rules! functions {
    ($(($($parameter:ident)*))*) => {$(
        impl<F, R: Output, $($parameter: Parameter),*> sealed::Function<($($parameter,)*)> for F
        where
            F: Fn($($parameter),*) -> R,
        {
            fn arity() -> RangeInclusive<usize> {
                total_arity(&[$($parameter::arity()),*])
            }

            fn call(&self, _: &mut Context, mut _args: &[Value]) -> Result<Value> {
                self($($parameter::take(&mut _args)?),*).into_result()
            }
        }

        impl<F, R: Output, $($parameter: Parameter),*>
            sealed::Function<(WithContext, $($parameter,)*)> for F
        where
            F: Fn(&mut Context, $($parameter),*) -> R,
        {
            fn arity() -> RangeInclusive<usize> {
                total_arity(&[$($parameter::arity()),*])
            }

            fn call(&self, context: &mut Context, mut _args: &[Value]) -> Result<Value> {
                self(context, $($parameter::take(&mut _args)?),*).into_result()
            }
        }
    )*};
}

functions! {
    ()
    (P1)
    (P1 P2)
    (P1 P2 P3)
    (P1 P2 P3 P4)
    (P1 P2 P3 P4 P5)
    (P1 P2 P3 P4 P5 P6)
    (P1 P2 P3 P4 P5 P6 P7)
    (P1 P2 P3 P4 P5 P6 P7 P8)
}
