//! A pass over a state before it is saved, with a serializer that writes nothing.
//!
//! It counts the floats of each type, and looks for values that would not be read back. CBOR writes
//! `Some(x)` as `x`, and writes `None`, `()` and a unit struct all as null. So `Some` of any of these
//! would be read as `None`.

use super::floats::Floats;
use core::fmt;
use serde::ser::{self, Serialize, Serializer};
use std::format;
use std::string::String;

/// Counts the floats in `value`, or returns the reason why it cannot be saved.
pub fn survey(value: &impl Serialize) -> Result<Floats, String> {
    let mut survey = Survey::default();
    // A serialization error is ignored here. It occurs again when the value is written, and is then
    // reported with its cause.
    let _ = value.serialize(&mut survey);
    survey.refusal.map_or(Ok(survey.floats), Err)
}

#[derive(Default)]
struct Survey {
    floats: Floats,
    /// Whether the next value is the direct content of a `Some`.
    inside_some: bool,
    /// The innermost named field that is being written.
    field: Option<Name>,
    refusal: Option<String>,
}

impl Survey {
    /// Handles a value that CBOR writes as null, which is an error directly inside a `Some`.
    /// `value` is its name for the message.
    fn null(&mut self, value: &str) -> Done {
        if !self.inside_some {
            return Ok(());
        }
        let place = self.field.map_or(String::new(), |field| format!(" in the field `{field}`"));
        self.refusal = Some(format!(
            "it holds `Some({value})`{place}, which would be read back as `None`; use an enum or a \
             `bool` in place of that `Option`"
        ));
        Err(fmt::Error)
    }
}

type Done<T = ()> = Result<T, fmt::Error>;
type Name = &'static str;

/// Methods for values that are not written as null.
macro_rules! writes {
    ($output:ty = $this:ident => $result:expr; $($method:ident($($ty:ty),*))*) => {$(
        fn $method($this, $(_: $ty),*) -> Done<$output> {
            $this.inside_some = false;
            Ok($result)
        }
    )*};
}

impl Serializer for &mut Survey {
    type Ok = ();
    type Error = fmt::Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    fn is_human_readable(&self) -> bool {
        false
    }

    writes!(() = self => self.floats.f32 += 1; serialize_f32(f32));
    writes!(() = self => self.floats.f64 += 1; serialize_f64(f64));
    writes! { () = self => ();
        serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
        serialize_i128(i128) serialize_u128(u128) serialize_unit_variant(Name, u32, Name)
    }
    writes! { Self = self => self;
        serialize_seq(Option<usize>) serialize_map(Option<usize>) serialize_tuple(usize)
        serialize_struct(Name, usize) serialize_struct_variant(Name, u32, Name, usize)
        serialize_tuple_struct(Name, usize) serialize_tuple_variant(Name, u32, Name, usize)
    }

    fn serialize_none(self) -> Done {
        self.null("None")
    }

    fn serialize_unit(self) -> Done {
        self.null("()")
    }

    fn serialize_unit_struct(self, name: Name) -> Done {
        self.null(name)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        self.inside_some = true;
        value.serialize(self)
    }

    /// CBOR writes nothing for the wrapper.
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        value: &T,
    ) -> Done {
        self.inside_some = false;
        value.serialize(self)
    }
}

macro_rules! compounds {
    ($($compound:ident: $($method:ident($($field:ident)?))*;)*) => {$(
        impl ser::$compound for &mut Survey {
            type Ok = ();
            type Error = fmt::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($field: Name,)? value: &T) -> Done {
                let outer = self.field;
                $(self.field = Some($field);)?
                value.serialize(&mut **self)?;
                self.field = outer;
                Ok(())
            })*

            fn end(self) -> Done {
                Ok(())
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key() serialize_value();
    SerializeStruct: serialize_field(field);
    SerializeStructVariant: serialize_field(field);
}
