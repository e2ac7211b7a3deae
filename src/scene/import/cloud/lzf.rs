//! LZF, the compression in a PCD file.

/// `None` unless the data is sound and unpacks to exactly `size` bytes. Memory grows only with what has been unpacked.
pub(super) fn unpacked(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        crate::interrupt::checkpoint();
        // The high three bits are the length of a repeat, or 0 before bytes that are stored as they are.
        let (mut length, low) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 {
            bytes.extend_from_slice(packed.split_off(..=low)?);
        } else {
            let mut next = || packed.split_off_first().copied().map(usize::from);
            if length == 7 {
                length += next()?;
            }
            let from = bytes.len().checked_sub((low << 8) + next()? + 1)?;
            // One at a time, since a repeat may run into its own output.
            (from..from + length + 2).for_each(|at| bytes.push(bytes[at]));
        }
        if bytes.len() > size {
            return None;
        }
    }
    (bytes.len() == size).then_some(bytes)
}
