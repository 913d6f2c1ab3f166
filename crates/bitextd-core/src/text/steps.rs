//! Counts the bytes that the text code looks at, so that a test can show that its work is linear without a
//! clock. Every scan that may pass over the same bytes twice reports here. Outside tests this is nothing.

#[cfg(test)]
thread_local! {
    static BYTES_SCANNED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

#[cfg(not(test))]
pub(super) fn count(_bytes: usize) {}

#[cfg(test)]
pub(super) fn count(bytes: usize) {
    BYTES_SCANNED.set(BYTES_SCANNED.get() + bytes);
}

/// How many bytes `work` scans.
#[cfg(test)]
pub(super) fn taken_by(work: impl FnOnce()) -> usize {
    BYTES_SCANNED.set(0);
    work();
    BYTES_SCANNED.get()
}
