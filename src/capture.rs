//! [`Capture`]: a script's output, kept in memory.

use rachis_runtime::budget::Buffer;
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

/// A place for [`Builder::stdout`](crate::Builder::stdout) to write. Clones share their contents,
/// which count towards the interpreter's memory limit until they are taken.
///
/// ```
/// use rachis::{Capture, Interp};
///
/// let output = Capture::default();
/// let mut interp = Interp::builder().stdout(output.clone()).build();
/// interp.eval("puts hello")?;
/// assert_eq!(output.take(), "hello\n");
/// # Ok::<(), rachis::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capture(Rc<RefCell<Buffer<u8>>>);

impl Capture {
    /// Removes what has been written, and reads it as UTF-8. Other bytes become U+FFFD.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut output = rachis::Capture::default();
    /// write!(output, "once")?;
    /// assert_eq!([output.take(), output.take()], ["once", ""]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = self.0.borrow_mut();
        let room = buffer.with_room(bytes.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        room.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
