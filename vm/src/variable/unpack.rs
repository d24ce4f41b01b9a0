//! `dict with` and `dict update`: a dict's entries as variables, and back again.

use super::{Missing, Slot};
use crate::Interp;
use rachis_runtime::dict::Unpacking;
use rachis_runtime::{Result, Value, dict};
use smallvec::SmallVec;

impl Interp {
    /// Sets variables from the dict in `variable`. `words` are the command's between that name
    /// and the body. The result is for [`Interp::repack_dict`].
    pub fn unpack_dict(
        &mut self,
        how: Unpacking,
        variable: &Value,
        words: &[Value],
    ) -> Result<Value> {
        let whole = self.get_var(variable)?;
        if how == Unpacking::Chosen {
            for [key, name] in words.as_chunks().0 {
                match whole.dict()?.get(key) {
                    Some(value) => drop(self.set_var(name, value.clone())?),
                    None => self.unset_var(name, false)?,
                }
            }
            return Ok(Value::EMPTY);
        }
        let inner = if words.is_empty() { whole } else { dict::get(&whole, words)? };
        let mut keys = Value::EMPTY;
        for (key, value) in inner.dict()?.iter() {
            self.set_var(key, value.clone())?;
            keys.list_mut()?.push(key.clone())?;
        }
        Ok(keys)
    }

    /// Copies the variables back, and removes the entries of those that have been unset.
    pub fn repack_dict(
        &mut self,
        how: Unpacking,
        variable: &Value,
        words: &[Value],
        keys: &Value,
    ) -> Result<()> {
        if let (Unpacking::Chosen, [key, name]) = (how, words)
            && let Some(value) = self.plain_local(name)
            && let Some(whole) = self.local_slot(variable, true).and_then(Slot::value_mut)
        {
            whole.dict_mut()?.insert(key, value);
            return Ok(());
        }
        let keys = keys.list()?;
        // Each chunk starts with a key, and ends with the name of its variable.
        let (path, chunks) = match how {
            Unpacking::All => (words, keys.chunks_exact(1)),
            Unpacking::Chosen => (&[][..], words.chunks_exact(2)),
        };
        // The body may have removed the dict, and then there is nowhere to write.
        if !self.try_get_var(variable).map_or(Ok(false), |whole| has_dict_at(&whole, path))? {
            return Ok(());
        }
        let mut values = SmallVec::<[_; 8]>::new();
        for chunk in chunks.clone() {
            values.push(self.try_get_var(&chunk[chunk.len() - 1]));
        }
        let write = |whole: &mut Value| {
            let mut inner = whole.dict_mut()?;
            for key in path {
                inner = inner.get_or_insert_with(key, Value::default).dict_mut()?;
            }
            for (chunk, value) in chunks.zip(&mut values) {
                match value.take() {
                    Some(value) => inner.insert(&chunk[0], value),
                    None => inner.remove(&chunk[0]),
                };
            }
            Ok(())
        };
        self.change_var(variable, Missing::Replace, write).map(drop)
    }
}

#[inline]
fn has_dict_at(whole: &Value, path: &[Value]) -> Result<bool> {
    if path.is_empty() && whole.as_dict().is_some() {
        return Ok(true);
    }
    dict::lookup(whole, path)?.map_or(Ok(false), |inner| inner.dict().map(|_| true))
}
