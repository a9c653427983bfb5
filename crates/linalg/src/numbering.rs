//! Numbers some columns from 0 without gaps, in their order.

/// A bit for each column is cheaper than sorting and searching while there are at most so many for each look-up.
const BITS_PER_USE: usize = 256;

/// It costs time in proportion to its uses, however many columns there are, so that thousands of small parts stay cheap.
pub(crate) enum Numbering {
    /// For each 64 columns, which are kept, and how many are before them.
    Bits(Vec<(u64, u32)>),
    /// The columns that are kept, rising.
    List(Vec<u32>),
}

impl Numbering {
    /// Of the `kept` ones among so many `columns`, which may repeat, for about so many `uses`.
    pub fn new(kept: impl Iterator<Item = u32>, columns: usize, uses: usize) -> Self {
        if columns > BITS_PER_USE * uses {
            let mut list = Vec::from_iter(kept);
            list.sort_unstable();
            list.dedup();
            return Self::List(list);
        }
        let (mut words, mut count) = (vec![(0u64, 0); columns.div_ceil(64)], 0);
        kept.for_each(|column| words[column as usize / 64].0 |= 1 << (column % 64));
        for (bits, before) in words.iter_mut().filter(|word| word.0 != 0) {
            (*before, count) = (count, count + bits.count_ones());
        }
        Self::Bits(words)
    }

    /// A column's new number, if it is kept.
    #[inline(always)]
    pub fn of(&self, column: u32) -> Option<u32> {
        match self {
            Self::List(list) => list.binary_search(&column).ok().map(|new| new as u32),
            Self::Bits(words) => {
                let ((bits, before), own) = (words[column as usize / 64], 1u64 << (column % 64));
                (bits & own != 0).then(|| before + (bits & (own - 1)).count_ones())
            }
        }
    }

    /// The columns that are kept, rising.
    pub fn kept(&self) -> Vec<usize> {
        match self {
            Self::List(list) => list.iter().map(|&column| column as usize).collect(),
            Self::Bits(words) => {
                let mut kept = Vec::new();
                for (word, &(mut bits, _)) in words.iter().enumerate() {
                    while bits != 0 {
                        kept.push(64 * word + bits.trailing_zeros() as usize);
                        bits &= bits - 1;
                    }
                }
                kept
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_number_in_order() {
        for uses in [1, 100] {
            let numbering = Numbering::new([700, 64, 3, 63, 700].into_iter(), 1000, uses);
            assert_eq!(matches!(numbering, Numbering::List(_)), uses == 1);
            assert_eq!(numbering.kept(), [3, 63, 64, 700]);
            assert_eq!(
                [3, 4, 63, 64, 700, 999].map(|k| numbering.of(k)),
                [Some(0), None, Some(1), Some(2), Some(3), None]
            );
        }
    }
}
