//! The distinct values of a field, for as long as they are few and short.

/// The most values that are kept, and the most bytes of one.
const MOST_VALUES: usize = 20;
const LONGEST: usize = 100;

/// `P` is the place at which a value was first met.
#[derive(Clone)]
pub(crate) struct FewValues<P>(Option<Vec<Counted<P>>>);

#[derive(Clone)]
pub(crate) struct Counted<P> {
    pub text: Box<str>,
    pub count: u64,
    pub first: P,
}

impl<P> Default for FewValues<P> {
    fn default() -> Self {
        FewValues(Some(Vec::new()))
    }
}

impl<P: Copy + Ord> FewValues<P> {
    /// Whether a further value could matter.
    #[cfg_attr(not(feature = "schema"), allow(dead_code))]
    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn add(&mut self, text: &str, count: u64, place: P) {
        let Some(values) = &mut self.0 else { return };
        if let Some(known) = values.iter_mut().find(|known| *known.text == *text) {
            known.count += count;
            known.first = known.first.min(place);
        } else if values.len() < MOST_VALUES && text.len() <= LONGEST {
            values.push(Counted { text: text.into(), count, first: place });
        } else {
            self.0 = None;
        }
    }

    pub fn merge(&mut self, other: FewValues<P>) {
        match other.0 {
            Some(values) => values.iter().for_each(|value| self.add(&value.text, value.count, value.first)),
            None => self.0 = None,
        }
    }

    /// The most common first. There are none if none is repeated, since more records would likely bring more.
    pub fn listed(&self) -> Vec<&Counted<P>> {
        let repeated = self.0.iter().filter(|values| values.iter().any(|value| value.count > 1));
        let mut values: Vec<_> = repeated.flatten().collect();
        values.sort_by_key(|value| (std::cmp::Reverse(value.count), &value.text));
        values
    }
}
