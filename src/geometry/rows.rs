//! Lists of varying length in one array, as in a compressed sparse row matrix.

pub(crate) struct Rows<T> {
    pub entries: Vec<T>,
    /// Where each row begins, and last, where they all end.
    first: Vec<usize>,
}

impl<T: Copy + Default> Rows<T> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), first: vec![0] }
    }

    /// `count` rows from `entries` that are already in order of row.
    pub fn from_sorted(count: usize, entries: Vec<T>, row_of: impl Fn(&T) -> usize) -> Self {
        Self { first: cumulative_counts(count, entries.iter().map(|entry| row_of(entry) + 1)), entries }
    }

    /// A counting sort of `(row, entry)` pairs into `count` rows. Each row is filled from its end, so in reverse order.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut first = cumulative_counts(count, pairs.clone().map(|(row, _)| row));
        let mut entries = vec![T::default(); first[count]];
        pairs.for_each(|(row, entry)| {
            first[row] -= 1;
            entries[first[row]] = entry;
        });
        Self { entries, first }
    }

    pub fn push(&mut self, row: impl Iterator<Item = T>) {
        self.entries.extend(row);
        self.first.push(self.entries.len());
    }

    /// Empty beyond the last row.
    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        self.first.get(row..row + 2).map_or(&[], |ends| &self.entries[ends[0]..ends[1]])
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[self.first[row]..self.first[row + 1]]
    }
}

/// For each index up to and including `last`, how many of the `keys` are no greater.
fn cumulative_counts(last: usize, keys: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut counts = vec![0; last + 1];
    keys.for_each(|key| counts[key] += 1);
    (1..counts.len()).for_each(|index| counts[index] += counts[index - 1]);
    counts
}
