//! Holds back Ctrl-C while a temporary file exists, so that none is left behind.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Handlers {
    /// While this is set, a signal ends the process as usual.
    is_idle: Arc<AtomicBool>,
    /// The number of the signal that arrived, or 0.
    received: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let handlers = Handlers { is_idle: Arc::new(AtomicBool::new(true)), received: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // If a handler cannot be installed, the write is still atomic.
        let _ = flag::register_conditional_default(signal, Arc::clone(&handlers.is_idle))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&handlers.received), signal as usize));
    }
    handlers
});

/// Runs `work`. An interrupt that arrives meanwhile ends the process once `work` has returned.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    HANDLERS.is_idle.store(false, Ordering::SeqCst);
    let result = work();
    HANDLERS.is_idle.store(true, Ordering::SeqCst);
    if let Ok(signal @ 1..) = i32::try_from(HANDLERS.received.load(Ordering::SeqCst)) {
        let _ = low_level::emulate_default_handler(signal);
    }
    result
}
