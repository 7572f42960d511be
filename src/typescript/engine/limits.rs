//! Limits on memory and stack that need nothing from the system, and so hold on all of them.
//!
//! The allocator does the watching. On a thread without a budget, which is every thread outside a
//! worker, it costs one read of a thread-local value.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

use mimalloc::MiMalloc;

use crate::typescript::protocol::{Exhausted, MEMORY_LIMIT};

/// Some thousand levels of nesting; real code stays below fifty.
const STACK_LIMIT: usize = 32 << 20;
/// The stack is only looked at when memory is asked for, so there is room to overshoot.
pub const STACK_SIZE: usize = 4 * STACK_LIMIT;

thread_local! {
    /// Where the stack stood when the budget began; 0 while there is none.
    static STACK_START: Cell<usize> = const { Cell::new(0) };
    static BYTES_LEFT: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, and ends the process if it passes a limit.
pub fn within<T>(work: impl FnOnce() -> T) -> T {
    BYTES_LEFT.set(MEMORY_LIMIT);
    STACK_START.set(stack_position());
    let result = work();
    STACK_START.set(0);
    result
}

#[inline]
fn stack_position() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

#[inline]
fn account(freed: usize, taken: usize) {
    let start = STACK_START.get();
    if start == 0 {
        return;
    }
    // The parser moves to new stacks of its own rather than overflow; those are far away too.
    if start.abs_diff(stack_position()) > STACK_LIMIT {
        give_up(Exhausted::Stack);
    }
    match (BYTES_LEFT.get() + freed).checked_sub(taken) {
        Some(left) => BYTES_LEFT.set(left),
        None => give_up(Exhausted::Memory),
    }
}

/// Passes `block` on. If the system refused it, a worker ends with a code that says so.
#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() && STACK_START.get() != 0 {
        give_up(Exhausted::SystemMemory);
    }
    block
}

#[cold]
fn give_up(cause: Exhausted) -> ! {
    STACK_START.set(0);
    std::process::exit(cause as i32)
}

/// Over mimalloc, because the release for Linux links musl, whose own allocator is slow.
struct Budgeted;

#[global_allocator]
static ALLOCATOR: Budgeted = Budgeted;

// SAFETY: each method hands its arguments unchanged to mimalloc, under the same contract.
// `account` and `granted` neither allocate nor unwind.
#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Budgeted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        account(0, layout.size());
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        account(0, layout.size());
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        account(layout.size(), size);
        granted(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        account(layout.size(), 0);
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}
