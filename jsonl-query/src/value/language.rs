//! What jaq asks of a value type.

use super::{Fallible, FilterError, Number, Object, Val, fail};
use ecow::EcoString;
use jaq_core::ValX;
use jaq_core::box_iter::{BoxIter, box_once};
use jaq_core::path::Opt;
use jaq_core::val::Range;

impl From<Range<Val>> for Val {
    fn from(range: Range<Val>) -> Val {
        Object::from_iter([
            ("start", range.start.unwrap_or_default()),
            ("end", range.end.unwrap_or_default()),
        ])
        .into()
    }
}

impl Val {
    pub fn as_key(&self) -> Fallible<EcoString> {
        self.as_str()
            .cloned()
            .map_or_else(|| fail(format_args!("Cannot use {} as object key", self.described())), Ok)
    }
}

fn items_or_error<T: 'static>(items: Fallible<BoxIter<'static, T>>) -> BoxIter<'static, Fallible<T>> {
    match items {
        Ok(items) => Box::new(items.map(Ok)),
        Err(error) => box_once(Err(error)),
    }
}

/// jaq's own updates differ from jq's, so the compiler turns each into one by paths and none gets here.
fn not_by_paths<'a>(value: Val) -> ValX<'a, Val> {
    Err(FilterError::path_expr(value).into())
}

impl jaq_core::ValT for Val {
    fn from_num(text: &str) -> Fallible {
        Number::parse(text).map_or_else(
            || Val::from(text).type_error("cannot be parsed as a number"),
            |n| Ok(Val::Number(n)),
        )
    }

    fn from_map<I: IntoIterator<Item = (Val, Val)>>(members: I) -> Fallible {
        members
            .into_iter()
            .map(|(key, value)| Ok((key.as_key()?, value)))
            .collect::<Fallible<Object>>()
            .map(Val::from)
    }

    fn key_values(self) -> BoxIter<'static, Fallible<(Val, Val)>> {
        items_or_error(self.entries())
    }

    fn values(self) -> BoxIter<'static, Fallible> {
        items_or_error(self.children())
    }

    fn index(self, key: &Val) -> Fallible {
        self.at(key)
    }

    fn range(self, range: Range<&Val>) -> Fallible {
        self.slice(range.start.unwrap_or(&Val::Null), range.end.unwrap_or(&Val::Null))
    }

    fn map_values<'a, I: Iterator<Item = ValX<'a, Val>>>(
        self,
        _: Opt,
        _: impl Fn(Val) -> I,
    ) -> ValX<'a, Val> {
        not_by_paths(self)
    }

    fn map_index<'a, I: Iterator<Item = ValX<'a, Val>>>(
        self,
        _: &Val,
        _: Opt,
        _: impl Fn(Val) -> I,
    ) -> ValX<'a, Val> {
        not_by_paths(self)
    }

    fn map_range<'a, I: Iterator<Item = ValX<'a, Val>>>(
        self,
        _: Range<&Val>,
        _: Opt,
        _: impl Fn(Val) -> I,
    ) -> ValX<'a, Val> {
        not_by_paths(self)
    }

    fn as_bool(&self) -> bool {
        self.is_true()
    }

    fn into_string(self) -> Val {
        if self.as_str().is_some() { self } else { self.to_json().into() }
    }
}

impl jaq_std::ValT for Val {
    fn into_seq<S: FromIterator<Val>>(self) -> Result<S, Val> {
        self.into_vec().map(S::from_iter)
    }

    fn is_int(&self) -> bool {
        self.as_float().is_some_and(|float| float.fract() == 0.0)
    }

    fn as_isize(&self) -> Option<isize> {
        // Small enough that jaq's arithmetic on times cannot overflow; it takes the rest as doubles.
        self.as_float().filter(|float| float.fract() == 0.0 && float.abs() < 1e12).map(|float| float as isize)
    }

    fn as_f64(&self) -> Option<f64> {
        self.as_float()
    }

    fn is_utf8_str(&self) -> bool {
        self.as_str().is_some()
    }

    fn as_bytes(&self) -> Option<&[u8]> {
        self.as_str().map(|text| text.as_bytes())
    }

    fn as_sub_str(&self, part: &[u8]) -> Val {
        Val::from(&*String::from_utf8_lossy(part))
    }

    fn from_utf8_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Val {
        Val::from(&*String::from_utf8_lossy(bytes.as_ref()))
    }
}
