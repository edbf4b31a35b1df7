//! Serializes the contents of arrays and objects.

use super::ser::{Done, Failure, Out, Step, Written};
use crate::WriteError;
use serde::ser::{self, Serialize};

pub(super) struct Compound<'o, 'w, const ASCII: bool> {
    pub out: &'o mut Out<'w, ASCII>,
    /// A struct whose one field is JSON text.
    pub is_raw: bool,
    /// A map's key awaits its value, or a raw struct has had its field.
    pub has_key: bool,
}

macro_rules! arrays {
    ($($trait:ident::$method:ident, $($closer:literal)*;)*) => {$(
        impl<const ASCII: bool> ser::$trait for Compound<'_, '_, ASCII> {
            type Ok = Written;
            type Error = Failure;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Step {
                self.out.item(value)
            }

            #[inline]
            fn end(self) -> Done {
                $(self.out.close($closer);)*
                Ok(Written)
            }
        }
    )*};
}

arrays! {
    SerializeSeq::serialize_element, b']';
    SerializeTuple::serialize_element, b']';
    SerializeTupleStruct::serialize_field, b']';
    SerializeTupleVariant::serialize_field, b']' b'}';
}

impl<const ASCII: bool> ser::SerializeMap for Compound<'_, '_, ASCII> {
    type Ok = Written;
    type Error = Failure;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Step {
        if core::mem::replace(&mut self.has_key, true) {
            return Err(self.out.fail(WriteError::ExpectedValue));
        }
        let start = self.out.buffer.len();
        self.out.value(key)?;
        match self.out.buffer[start] {
            b'"' => {}
            b'[' | b'{' | b'n' => {
                return Err(self
                    .out
                    .fail(WriteError::Serialize("a key must be a string, a number or a boolean".into())));
            }
            _ => {
                self.out.buffer.insert(start, b'"');
                self.out.buffer.push(b'"');
            }
        }
        self.out.buffer.push(b':');
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Step {
        if core::mem::take(&mut self.has_key) {
            self.out.item(value)
        } else {
            Err(self.out.fail(WriteError::ExpectedKey))
        }
    }

    #[inline]
    fn end(self) -> Done {
        if self.has_key { Err(self.out.fail(WriteError::ExpectedValue)) } else { Ok(self.out.close(b'}')) }
    }
}

impl<const ASCII: bool> ser::SerializeStruct for Compound<'_, '_, ASCII> {
    type Ok = Written;
    type Error = Failure;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Step {
        if !self.is_raw {
            self.out.key(key);
            return self.out.item(value);
        }
        if core::mem::replace(&mut self.has_key, true) {
            return Err(self.out.fail(WriteError::ExpectedKey));
        }
        let start = self.out.buffer.len();
        self.out.value(value)?;
        self.out.unquote(start)
    }

    #[inline(always)]
    fn end(self) -> Done {
        match (self.is_raw, self.has_key) {
            (false, _) => Ok(self.out.close(b'}')),
            (true, true) => Ok(Written),
            (true, false) => Err(self.out.fail(WriteError::ExpectedValue)),
        }
    }
}

impl<const ASCII: bool> ser::SerializeStructVariant for Compound<'_, '_, ASCII> {
    type Ok = Written;
    type Error = Failure;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Step {
        self.out.key(key);
        self.out.item(value)
    }

    fn end(self) -> Done {
        self.out.close(b'}');
        Ok(self.out.close(b'}'))
    }
}
