//! The functions that JavaScript calls. A question and its answer pass through one buffer in the module's memory.

// Only for the names, which no other symbol has.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};

use serde_json::Value;

use super::Playground;

thread_local! {
    static PLAYGROUND: RefCell<Playground> = RefCell::default();
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static PANIC_LENGTH: Cell<usize> = Cell::default();
}

/// Makes room for a question, and gives its address.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    std::panic::set_hook(Box::new(|panic| PANIC_LENGTH.set(put(panic.to_string()))));
    BUFFER.set(vec![0; length]);
    reply()
}

/// Answers the question in the buffer, and gives the length of the answer.
#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    let question = serde_json::from_slice::<Value>(&BUFFER.take()).map_err(|error| error.to_string());
    put(match question.and_then(|question| PLAYGROUND.with_borrow_mut(|own| own.answer(&question))) {
        Ok(answer) => format!(r#"{{"answer":{answer}}}"#),
        Err(refusal) => format!(r#"{{"refusal":{}}}"#, Value::from(refusal)),
    })
}

/// The address of the answer, or of the message of a panic.
#[unsafe(no_mangle)]
extern "C" fn reply() -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

/// 0 unless there has been a panic.
#[unsafe(no_mangle)]
extern "C" fn panic_length() -> usize {
    PANIC_LENGTH.get()
}

fn put(text: String) -> usize {
    let length = text.len();
    BUFFER.set(text.into_bytes());
    length
}
