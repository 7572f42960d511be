//! Faster `memcpy`, `memmove` and `memcmp` for the static x86-64 build.
//!
//! musl compares one byte at a time and starts every copy with `rep movs`, and nearly all of our
//! copies and comparisons are short. The linker prefers these to musl's. They are in assembly because
//! the compiler turns the same code in Rust into calls of these very functions.

#![allow(unsafe_code, reason = "they replace functions of the C library")]

std::arch::global_asm!(
    // rdi: target, rsi: source, rdx: length. Up to 128 bytes are all read before any is written, from
    // both ends, so the two may overlap.
    ".globl manifest_lint_move",
    ".p2align 5",
    "manifest_lint_move:",
    "    mov rax, rdi",
    "    cmp rdx, 16",
    "    jae .Lmove_16",
    "    cmp edx, 8",
    "    jae .Lmove_8",
    "    cmp edx, 4",
    "    jae .Lmove_4",
    "    test edx, edx",
    "    jz .Lmoved",
    "    movzx ecx, byte ptr [rsi]; movzx r8d, byte ptr [rsi + rdx - 1]",
    "    mov r9d, edx; shr r9d, 1; movzx esi, byte ptr [rsi + r9]",
    "    mov [rdi], cl; mov [rdi + r9], sil; mov [rdi + rdx - 1], r8b",
    ".Lmoved:",
    "    ret",
    ".Lmove_4:",
    "    mov ecx, [rsi]; mov esi, [rsi + rdx - 4]",
    "    mov [rdi], ecx; mov [rdi + rdx - 4], esi",
    "    ret",
    ".Lmove_8:",
    "    mov rcx, [rsi]; mov rsi, [rsi + rdx - 8]",
    "    mov [rdi], rcx; mov [rdi + rdx - 8], rsi",
    "    ret",
    ".Lmove_16:",
    "    movups xmm0, [rsi]; movups xmm1, [rsi + rdx - 16]",
    "    cmp rdx, 32",
    "    jbe .Lwrite_16",
    "    movups xmm2, [rsi + 16]; movups xmm3, [rsi + rdx - 32]",
    "    cmp rdx, 64",
    "    jbe .Lwrite_32",
    "    movups xmm4, [rsi + 32]; movups xmm5, [rsi + rdx - 48]",
    "    movups xmm6, [rsi + 48]; movups xmm7, [rsi + rdx - 64]",
    "    cmp rdx, 128",
    "    ja .Lmove_long",
    ".Lwrite_64:",
    "    movups [rdi + 32], xmm4; movups [rdi + rdx - 48], xmm5",
    "    movups [rdi + 48], xmm6; movups [rdi + rdx - 64], xmm7",
    ".Lwrite_32:",
    "    movups [rdi + 16], xmm2; movups [rdi + rdx - 32], xmm3",
    ".Lwrite_16:",
    "    movups [rdi], xmm0; movups [rdi + rdx - 16], xmm1",
    "    ret",
    // The 64 bytes at each end wait in registers, while a loop moves what lies between them. It runs
    // backward if the target starts inside the source.
    ".Lmove_long:",
    "    mov rcx, rdi; sub rcx, rsi",
    "    cmp rcx, rdx",
    "    jb .Lmove_backward",
    "    mov ecx, 64; lea r8, [rdx - 64]",
    ".Lforward:",
    "    movups xmm8, [rsi + rcx]; movups xmm9, [rsi + rcx + 16]",
    "    movups [rdi + rcx], xmm8; movups [rdi + rcx + 16], xmm9",
    "    add rcx, 32; cmp rcx, r8",
    "    jb .Lforward",
    "    jmp .Lwrite_64",
    ".Lmove_backward:",
    "    lea rcx, [rdx - 64]",
    ".Lbackward:",
    "    movups xmm8, [rsi + rcx - 16]; movups xmm9, [rsi + rcx - 32]",
    "    movups [rdi + rcx - 16], xmm8; movups [rdi + rcx - 32], xmm9",
    "    sub rcx, 32; cmp rcx, 64",
    "    ja .Lbackward",
    "    jmp .Lwrite_64",
    // rdi and rsi: the two, rdx: length, rcx: how much is known to be equal.
    ".globl manifest_lint_compare",
    ".p2align 5",
    "manifest_lint_compare:",
    "    xor ecx, ecx",
    "    cmp rdx, 16",
    "    jb .Lcompare_short",
    // The last 16 bytes can overlap those before them.
    "    sub rdx, 16",
    ".Lcompare_16:",
    "    cmp rcx, rdx; cmova rcx, rdx",
    "    movdqu xmm0, [rdi + rcx]; movdqu xmm1, [rsi + rcx]",
    "    pcmpeqb xmm0, xmm1; pmovmskb eax, xmm0; xor eax, 0xFFFF",
    "    jnz .Ldiffers",
    "    cmp rcx, rdx; lea rcx, [rcx + 16]",
    "    jb .Lcompare_16",
    "    ret",
    ".Ldiffers:",
    "    bsf eax, eax; add rcx, rax",
    "    movzx eax, byte ptr [rdi + rcx]; movzx ecx, byte ptr [rsi + rcx]; sub eax, ecx",
    "    ret",
    ".Lcompare_short:",
    "    xor eax, eax",
    ".Lcompare_1:",
    "    cmp ecx, edx",
    "    je .Lcompared",
    "    movzx eax, byte ptr [rdi + rcx]; movzx r8d, byte ptr [rsi + rcx]",
    "    inc ecx; sub eax, r8d",
    "    jz .Lcompare_1",
    ".Lcompared:",
    "    ret",
);

// Elsewhere they are only built to be tested.
#[cfg(target_env = "musl")]
std::arch::global_asm!(
    ".globl memcpy, memmove, memcmp, bcmp",
    ".set memcpy, manifest_lint_move",
    ".set memmove, manifest_lint_move",
    ".set memcmp, manifest_lint_compare",
    ".set bcmp, manifest_lint_compare",
);

#[cfg(test)]
mod tests {
    unsafe extern "C" {
        fn manifest_lint_move(target: *mut u8, source: *const u8, length: usize) -> *mut u8;
        fn manifest_lint_compare(a: *const u8, b: *const u8, length: usize) -> i32;
    }

    #[test]
    fn a_move_is_right_for_every_length_and_overlap() {
        const SOURCE: usize = 300;
        let before: Vec<u8> = (0..900).map(|at| (at % 251) as u8).collect();
        let mut memory = before.clone();
        for (length, target) in (0..260).flat_map(|length| (20..580).map(move |target| (length, target))) {
            memory.copy_from_slice(&before);
            let start = memory.as_mut_ptr();
            // SAFETY: both ranges end before the memory does.
            unsafe { assert_eq!(manifest_lint_move(start.add(target), start.add(SOURCE), length), start.add(target)) };
            let expected = [&before[..target], &before[SOURCE..SOURCE + length], &before[target + length..]].concat();
            assert!(memory == expected, "{length} bytes to {target}");
        }
    }

    #[test]
    fn the_first_difference_decides_a_comparison() {
        for (length, at) in (0..70).flat_map(|length| (0..72).map(move |at| (length, at))) {
            let (mut low, mut high) = ([7; 80], [7; 80]);
            (high[at], low[at + 1]) = (200, 255);
            // SAFETY: both are longer than `length`.
            let sign = |a: &[u8], b: &[u8]| unsafe { manifest_lint_compare(a.as_ptr(), b.as_ptr(), length) }.signum();
            let expected = i32::from(at < length);
            assert_eq!((sign(&high, &low), sign(&low, &high)), (expected, -expected), "byte {at} of {length}");
        }
    }
}
