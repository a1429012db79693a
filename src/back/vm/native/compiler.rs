//! Cranelift, and memory for what it writes. A unit's pages are filled first, and then made executable for good.

#![allow(unsafe_code)]

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use memmap2::{Mmap, MmapMut};

use super::runtime::{CONVENTION, Code, Point};
use super::translate::{Task, translate};

pub struct Compiler {
    isa: OwnedTargetIsa,
    context: Context,
    pages: Vec<Mmap>,
    /// The most bytes of the CPU's stack that one call of any of the code takes.
    pub largest_frame: usize,
}

fn executable(bytes: &[u8]) -> Option<Mmap> {
    let mut pages = MmapMut::map_anon(bytes.len()).ok()?;
    pages.copy_from_slice(bytes);
    pages.make_exec().ok()
}

impl Compiler {
    /// `None` if Cranelift does not know this CPU, or the system refuses executable memory.
    pub fn new() -> Option<Compiler> {
        executable(&[0])?;
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(Flags::new(flags)).ok()?;
        Some(Compiler { isa, context: Context::new(), pages: Vec::new(), largest_frame: 1 })
    }

    /// The code lives as long as the compiler.
    pub fn compile(&mut self, task: &Task) -> Option<(Code, Vec<Point>)> {
        /// The return address and the frame pointer.
        const LINKAGE: usize = 16;
        self.context.clear();
        let points = translate(task, CONVENTION, &mut self.context.func)?;
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err().map(|error| &error.inner));
        // An old CPU needs a library for some operations, and nothing here links one in.
        let buffer = Some(&compiled.ok()?.buffer).filter(|buffer| buffer.relocs().is_empty())?;
        let pages = executable(buffer.data())?;
        self.largest_frame =
            self.largest_frame.max(buffer.frame_layout()?.frame_to_fp_offset as usize + LINKAGE);
        // SAFETY: the pages hold a function of this convention. It ignores the arguments that it does not declare.
        let code = unsafe { std::mem::transmute::<*const u8, Code>(pages.as_ptr()) };
        self.pages.push(pages);
        Some((code, points))
    }
}
