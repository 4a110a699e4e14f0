"""What `check` proves of a file holds in every link, and what a link can change is refused."""

import shutil
import struct
import unittest

from object_case import (
    GLOBAL, LINKERS, P, WRONG, ObjectCase, add, calling, function, reading,
)

# Where a section header keeps its fields.
TYPE, FLAGS, OFFSET, SIZE, INFO = (4, "<I"), (8, "<Q"), (24, "<Q"), (32, "<Q"), (44, "<I")
DT_FLAGS, DT_TEXTREL, DT_DEBUG = 30, 22, 21


class Elf:
    """Changes a file in ways that no assembler's directive can."""

    def __init__(self, path):
        self.path, self.bytes = path, bytearray(path.read_bytes())
        (start,) = struct.unpack_from("<Q", self.bytes, 40)
        count, names = struct.unpack_from("<HH", self.bytes, 60)
        headers = [start + 64 * i for i in range(count)]
        (text,) = struct.unpack_from("<Q", self.bytes, headers[names] + 24)
        self.headers = {}
        for at in headers:
            name = text + struct.unpack_from("<I", self.bytes, at)[0]
            self.headers[self.bytes[name:].split(b"\0")[0].decode()] = at

    def get(self, section, field):
        return struct.unpack_from(field[1], self.bytes, self.headers[section] + field[0])[0]

    def put(self, at, form, value):
        struct.pack_into(form, self.bytes, at, value)
        self.path.write_bytes(self.bytes)

    def set(self, section, field, value):
        self.put(self.headers[section] + field[0], field[1], value)

    def replace_tag(self, old, new):
        start = self.get(".dynamic", OFFSET)
        for at in range(start, start + self.get(".dynamic", SIZE), 16):
            if struct.unpack_from("<Q", self.bytes, at)[0] == old:
                self.put(at, "<Q", new)

    def drop_section_headers(self):
        self.put(40, "<Q", 0)
        self.put(60, "<I", 0)


class Sections(ObjectCase):
    CST8, CST16 = '.rodata.cst8,"aM",@progbits,8', '.rodata.cst16,"aM",@progbits,16'
    TABLE = f".p2align 4\ntable: .quad 1, 1\np: .quad {P}, 7"
    STRINGS = '.rodata.str1.1,"aMS",@progbits,1'

    def test_plain_sections(self):
        for section in [".text", 'mine,"aR"', '.rodata.p,"aG",@progbits,p']:
            with self.subTest(section):
                self.prove_and_run(self.assemble(reading(section)))

    def test_a_read_inside_one_mergeable_entry(self):
        rival = self.assemble(
            f".section {self.CST8}\n.p2align 4\n.quad 7, {P}\n"
            f".section {self.CST16}\n.p2align 4\n.quad 9, 9, 3, {P}\n"
            f'.section {self.STRINGS}\n.ascii "longer"\n.quad {P}\n.byte 0',
            "rival",
        )
        by_section = "mov rcx, [rip + 0]\n.reloc . - 4, R_X86_64_PC32, .rodata.cst16 + 20"
        halves = f".p2align 4\n.quad 1, 1\np: .quad 3, {P}"
        for text in [
            reading(self.CST8, self.TABLE),
            reading(self.CST8, self.TABLE, "lea rcx, [rip + p + 64]\nmov rcx, [rcx - 64]"),
            reading(self.CST16, halves, "mov rcx, [rip + p + 8]"),
            reading(self.CST16, halves, "movdqa xmm0, [rip + p]\npextrq rcx, xmm0, 1"),
            reading(self.CST16, halves, by_section),
            reading(self.STRINGS, f'.asciz "x"\np: .quad {P}\n.byte 0'),
        ]:
            with self.subTest(text):
                self.prove_and_run(self.assemble(text), rival)

    def test_a_read_from_one_mergeable_entry_into_another(self):
        by_section = "mov rcx, [rip + 0]\n.reloc . - 4, R_X86_64_PC32, .rodata.cst8 + 12"
        shifted = f".p2align 3\n.quad 7, 1, {P}"
        rival = self.assemble(f".section {self.CST8}\n.p2align 3\n.quad 1, 5", "rival")
        strings = f'table: .asciz "a"\n.asciz "a"\n.quad {P}\n.byte 0'
        for text, name in [
            (reading(self.CST8, self.TABLE, "mov rcx, [rip + table + 16]"), "cst8"),
            (reading(self.CST8, self.TABLE, "lea rcx, [rip + table]\nmov rcx, [rcx + 16]"), "cst8"),
            (reading(self.CST8, shifted, by_section), "cst8"),
            (reading(self.STRINGS, strings, "mov rcx, [rip + table + 4]"), "str1.1"),
        ]:
            with self.subTest(text):
                self.refuse(self.assemble(text), f"mergeable section `.rodata.{name}`")
                self.assertTrue(self.wrong_links(rival, "f.o"))

    def test_merging_keeps_only_an_entrys_own_alignment(self):
        section = '.rodata.x,"aM",@progbits,24'
        get_p = "movdqa xmm0, [rip + p]\nmovq rcx, xmm0"
        text = reading(section, f".p2align 4\np: .quad {P}, 0, 0", get_p)
        self.refuse(self.assemble(text), "aligned to 16")

    def test_another_files_copy_of_a_section(self):
        for section, cause in [
            ('.rodata.p,"aG",@progbits,group,comdat', "COMDAT"),
            ('.gnu.linkonce.r.p,"a"', "`.gnu.linkonce.r.p` has a reserved name"),
        ]:
            with self.subTest(section):
                data = f".section {section}\n.globl p\n.hidden p\np: .quad "
                self.refuse(self.assemble(function("mov rcx, [rip + p]", data + str(P))), cause)
                rival = self.assemble(data + "5", "rival")
                self.assertFalse(self.is_right("bfd", "-static", rival, "f.o"))
        group = '.section .text.f,"axG",@progbits,f,comdat\n'
        self.refuse(self.assemble(group + function()), "`.text.f` is in a COMDAT group")
        rival = self.assemble(f"{group}{GLOBAL}f: {WRONG}", "rival")
        self.assertEqual(len(self.wrong_links(rival, "f.o")), 4)

    def test_other_sections_are_refused_by_name_and_only_if_needed(self):
        for section, cause in [
            (".data", "SHF_WRITE"),
            ('.data.rel.ro,"aw"', "SHF_WRITE"),
            ('.rodata.p,"aT"', "STT_TLS"),
            ('.rodata.p,"ae"', "SHF_EXCLUDE"),
            ('.rodata.p,"ao",@progbits,f', "SHF_LINK_ORDER"),
            ('mine,"a",@note', "SHT_NOTE"),
            ('mine,"a",@nobits', "SHT_NOBITS"),
            ('mine,""', "SHF_ALLOC"),
            ('mine,"axM",@progbits,8', "SHF_MERGE"),
            ('mine,"aM",@progbits,8\n.quad f', "changes mergeable constants"),
            ('.eh_frame,"a"', "`.eh_frame` has a reserved name"),
            ('.init,"ax"', "`.init` has a reserved name"),
            ('.ctors.5,"a"', "`.ctors.5`"),
        ]:
            with self.subTest(section):
                self.refuse(self.assemble(reading(section, "p: .zero 8")), cause)
                self.check(self.assemble(reading(section, "p: .zero 8", f"mov rcx, {P}")))
        self.refuse(self.assemble('.section mine,"awx"\n' + function()), "`mine`", "SHF_WRITE")
        for field, value, cause in [
            (FLAGS, 0x802, "SHF_COMPRESSED"),
            (FLAGS, 0x4002, "flag 0x4000"),
            (TYPE, 0x6ABCDEF0, "type 0x6abcdef0"),
        ]:
            Elf(self.folder / self.assemble(reading(".rodata"))).set(".rodata", field, value)
            self.refuse("f.o", "`.rodata`", cause)

    def test_nothing_is_known_beyond_a_sections_end(self):
        after = f'p: .quad 0\n.section .rodata.b,"a"\n.quad {P}'
        text = reading('.rodata.a,"a"', after, "mov rcx, [rip + p + 8]")
        self.refuse(self.assemble(text), "outside the section `.rodata.a`")
        text = function().replace("ret", '.section .text.b,"ax"\nret')
        self.refuse(self.assemble(text), "no instruction")


class Symbols(ObjectCase):
    def test_targets_that_stay_in_the_file(self):
        protected = ".globl g\n.protected g\n.type g, @function"
        for declaration in ["", ".globl g\n.hidden g", protected]:
            with self.subTest(declaration):
                self.prove_and_run(self.assemble(calling(declaration)))

    def test_a_call_through_the_plt(self):
        helper = f".globl g\n.type g, @function\ng: mov rcx, {P}\nret"
        text = function("mov r11, rsi\ncall g\nmov rsi, r11", helper)
        self.refuse(self.assemble(text), "`g`", "default visibility")
        self.assertEqual(self.wrong_links("f.o"), {"bfd shared", "lld shared"})
        self.refuse("libf.so", "PLT", "`g`")
        self.check(self.library("lld", "-Wl,-Bsymbolic", "f.o"))
        self.refuse(self.assemble(f"{GLOBAL}f: jmp g@PLT\n.globl g\ng: {add()}"), "`g`")

    def test_a_global_constant_is_the_files_own_in_every_link_that_succeeds(self):
        data = f".globl p\n.type p, @object\n.size p, 8\np: .quad {P}"
        self.check(self.assemble(reading(".rodata", data)))
        for linker in LINKERS:
            self.assertTrue(self.is_right(linker, "f.o"))
            command = ["cc", "-fuse-ld=" + linker, "-shared", "-Wl,-z,notext", "f.o"]
            self.assertIn("recompile with -fPIC", self.call(*command, status=1))
        for get_p in ["mov rcx, [rip + p@PLT]", "mov rcx, [rip + p@GOTPCREL]\nmov rcx, [rcx]"]:
            self.refuse(self.assemble(reading(".rodata", data, get_p)), "`p`")

    def test_a_weak_definition(self):
        self.refuse(self.assemble(".weak f\nf: " + add()), "`f`", "STB_WEAK")
        self.check(self.library("bfd", "f.o"))
        rival = self.assemble(f"{GLOBAL}f: {WRONG}", "rival")
        self.assertEqual(len(self.wrong_links("f.o", rival)), 4)
        self.refuse(self.assemble(calling(".weak g\n.hidden g")), "`g`", "STB_WEAK")
        rival = self.assemble(".globl g\ng: mov ecx, 5\nret", "rival")
        self.assertEqual(len(self.wrong_links("f.o", rival)), 4)

    def test_other_symbols_are_refused_by_name(self):
        chooser = ".globl f\n.type f, @gnu_indirect_function\nf: " + add()
        unique = f".globl p\n.type p, @gnu_unique_object\n.hidden p\np: .quad {P}"
        end = f".globl _end\n.hidden _end\n_end: .quad {P}"
        for text, cause in [
            (calling(".type g, @gnu_indirect_function"), "STT_GNU_IFUNC"),
            (calling(".globl g\n.hidden g\n.symver f, g@@V1"), "versions"),
            (reading(".rodata", unique), "STB_GNU_UNIQUE"),
            (reading(".rodata", ".comm p, 8"), "SHN_COMMON"),
            (reading(".rodata", ""), "`p`, which is not defined"),
            (reading(".rodata", end, "mov rcx, [rip + _end]"), "a linker defines"),
            (".globl f\nf = 64", "SHN_ABS"),
            (chooser, "STT_GNU_IFUNC"),
        ]:
            with self.subTest(cause):
                self.refuse(self.assemble(text), cause)
        self.refuse(self.library("bfd", "f.o"), "STT_GNU_IFUNC")

    def test_the_version_that_callers_get_is_judged(self):
        def version(label, name, body):
            return f"{GLOBAL.replace(' f', ' ' + label)}.symver {label}, {name}\n{label}: {body}"

        self.assemble("f: " + add() + version("fast", "f@@V1", WRONG))
        self.assertIn("f in f.o: wrong", self.check("f.o", status=1))
        self.assertEqual(len(self.wrong_links("f.o")), 4)
        self.prove_and_run(self.assemble("f: " + WRONG + version("fast", "f@@V1", add())))

        self.assemble(version("old", "f@V0", WRONG) + version("new", "f@@V1", add()))
        for code in ["f.o", self.archive("f.o"), self.library("bfd", "f.o")]:
            self.refuse(code, "`f@V0`", "`f@@V1`", "with its version")
            self.check(code, symbol="f@@V1")
            self.assertIn(": wrong", self.check(code, symbol="f@V0", status=1))
        self.assemble(version("old", "f@V0", add()))
        for code in ["f.o", self.library("lld", "f.o")]:
            self.refuse(code, "`f@V0`", "not the default version")

    def test_a_local_function_does_not_stand_for_a_global_one(self):
        local = self.assemble("f: " + add(), "local")
        self.check(local)
        for text, cause in [(f"{GLOBAL}f: {WRONG}", ": wrong"), ("call f", "another file's")]:
            self.call("ld", "-r", local, self.assemble(text), "-o", "both.o")
            for code in ["both.o", self.archive(local, "f.o"), self.library("lld", "both.o")]:
                self.assertIn(cause, self.check(code, status=1))
        self.refuse(self.archive(local, self.assemble("f: " + WRONG)), "more than once")


class Relocations(ObjectCase):
    def test_bytes_that_a_relaxation_rewrites(self):
        tls = '\n.section .tbss,"awT",@nobits\nt: .zero 8\n.text\n'
        tls += ".globl __tls_get_addr\n__tls_get_addr: ret"
        general = ".byte 0x66\nlea rdi, [rip + t@tlsgd]\n"
        general += ".byte 0x66, 0x66, 0x48\ncall __tls_get_addr@PLT"
        for other, offset, byte, name in [
            ("mov rax, [rip + f@GOTPCREL]", 1, 0x8B, "REX_GOTPCRELX"),
            ("call [rip + f@GOTPCREL]", 0, 0xFF, "GOTPCRELX"),
            ("mov r9, [rip + t@gottpoff]", 0, 0x4C, "GOTTPOFF"),
            (general, 0, 0x66, "TLSGD"),
            (general, 11, 0xE8, "TLSGD"),
            ("lea rdi, [rip + t@tlsld]\ncall __tls_get_addr@PLT", 7, 0xE8, "TLSLD"),
            ("lea rax, [rip + t@tlsdesc]\ncall [rax + t@tlscall]", 1, 0x8D, "GOTPC32_TLSDESC"),
        ]:
            with self.subTest(other):
                rest = f"other: {other}\nret{tls}"
                get_p = f"movzx ecx, byte ptr [rip + other + {offset}]\n"
                get_p += f"mov r8, {P - byte}\nadd rcx, r8"
                self.refuse(self.assemble(function(get_p, rest)), "R_X86_64_" + name)
                for linker in LINKERS:
                    self.assertFalse(self.is_right(linker, "-static", "f.o"))
                self.check(self.assemble(function(rest=rest)))

    def test_a_load_through_the_got_with_a_bit_that_only_its_relaxation_reads(self):
        field = (self.folder / "word.yaml").read_text()
        self.write("word.yaml", field + "check: {symbols: {prime: p}}\n")
        prime = self.assemble(f".section .rodata\n.globl prime\nprime: .quad {P}", "prime")
        for rex, is_right in [(0x48, True), (0x49, False)]:
            load = f".byte {rex}, 0x8b, 0x05\n"  # into rax, with either prefix
            load += ".reloc ., R_X86_64_REX_GOTPCRELX, prime - 4\n.long 0\n"
            code = self.assemble(function(f"mov rax, rsi\n{load}mov rcx, [rax]"))
            self.assertEqual(self.is_right("bfd", "-static", code, prime), is_right)
            if is_right:
                self.check(code)
            else:
                self.refuse(code, "R_X86_64_REX_GOTPCRELX for `prime`")

    def test_other_relocations_are_refused_by_name(self):
        load = "mov rcx, [rip + p]\n"
        for get_p, cause in [
            ("mov rcx, [p]", "R_X86_64_32S"),
            (load + ".reloc . - 4, R_X86_64_PC32, p", "a second relocation"),
            (load + ".reloc . - 2, R_X86_64_8, p", "R_X86_64_8"),
            ("mov ecx, 0\n.reloc . - 4, R_X86_64_PC32, p", "R_X86_64_PC32"),
        ]:
            with self.subTest(cause):
                self.refuse(self.assemble(reading(".rodata", get_p=get_p)), cause)
        self.check(self.assemble(reading(".rodata", get_p=load + ".reloc . - 2, R_X86_64_NONE")))
        elf = Elf(self.folder / self.assemble(reading(".rodata")))
        elf.put(elf.get(".text", OFFSET) + 3, "<I", 8)
        self.refuse("f.o", "the bytes that are there")
        elf.put(elf.get(".rela.text", OFFSET) + 8, "<I", 200)
        self.refuse("f.o", "relocation of type 200")

    def test_a_relocation_that_reaches_into_another_section(self):
        get_p = f"movzx eax, byte ptr [rip + p]\nmov rcx, {P} - 0x8b\nadd rcx, rax"
        constant = reading('.rodata.a,"a"', "p: .byte 0x8b, 0x05", get_p)
        for flags in ['"a"', '"aG",@progbits,group,comdat']:
            relaxed = f".section .rodata.b,{flags}\nq: .reloc ., R_X86_64_REX_GOTPCRELX, q - 4"
            code = self.assemble(f"{constant}{relaxed}\n.long 0")
            self.refuse(code, "R_X86_64_REX_GOTPCRELX that reaches outside `.rodata.b`")
            self.assertFalse(self.is_right("lld", "-static", "-Wl,--threads=1", code))
        for offset in [-8, 5]:
            unused = '.section .rodata.b,"aG",@progbits,group,comdat\nq: .quad 0'
            code = self.assemble(f"{constant}{unused}\n.reloc q, R_X86_64_PC32, q")
            self.check(code)
            file = Elf(self.folder / code)
            file.put(file.get(".rela.rodata.b", OFFSET), "<q", offset)
            self.refuse(code, "R_X86_64_PC32 that reaches outside")

    def test_other_tables_are_refused_by_name(self):
        text = reading(".rodata", f"p: .quad {P}\n.data\n.quad f")
        tables = {9: "REL", 19: "RELR", 0x40000014: "CREL", 0x60000002: "ANDROID_RELA"}
        for number, name in tables.items():
            elf = Elf(self.folder / self.assemble(text))
            elf.set(".rela.data", TYPE, number)
            self.refuse("f.o", "`.rela.data`", "SHT_" + name)
        elf = Elf(self.folder / self.assemble(text))
        elf.set(".rela.data", INFO, elf.get(".rela.text", INFO))
        self.refuse("f.o", "not its only one")


class Archives(ObjectCase):
    def test_one_member_must_define_it(self):
        right = self.assemble(function(), "a-member-with-a-long-name")
        self.write("notes.txt", "f is a sum")
        for flags in ["rc", "rcS"]:
            self.check(self.archive("notes.txt", self.assemble("f: " + WRONG), right, flags=flags))
        self.archive(self.assemble(f"{GLOBAL}f: {WRONG}"), right)
        self.refuse("f.a", "more than once", "`f.o`", f"`{right}`")
        self.assertFalse(self.is_right("bfd", "-static", "f.a"))
        self.refuse(self.archive(right, flags="rcT"), "thin archive")

    def test_the_index_must_lead_to_that_member(self):
        path = self.folder / self.archive(self.assemble(function()))
        path.write_bytes(path.read_bytes().replace(b"f\0", b"g\0", 1))
        self.refuse("f.a", "index", "`f.o`")


class LinkedFiles(ObjectCase):
    def test_the_loaders_symbols_count(self):
        self.assemble(f"{GLOBAL}f: {WRONG}.globl g\ng: {add()}")
        for style in ["gnu", "sysv"]:
            elf = Elf(self.folder / self.library("bfd", "f.o", "-Wl,--hash-style=" + style))
            elf.put(elf.bytes.index(b"\0f\0g\0", elf.get(".strtab", OFFSET)), "5s", b"\0g\0f\0")
            elf.set(".dynsym", TYPE, 1)
            self.assertIn(": wrong", self.check("libf.so", status=1))
            elf.drop_section_headers()
            self.assertIn(": wrong", self.check("libf.so", status=1))
            self.check("libf.so", symbol="g")

    def test_text_relocations(self):
        self.assemble(function(rest=".p2align 3\n.quad f"))
        self.check(self.library("lld", "f.o", "-Wl,-z,notext"))
        self.assemble(function(f"mov rcx, {P}\n.reloc . - 8, R_X86_64_64, f"))
        for flags, cause in [("-z,rel", "DT_REL"), ("--pack-dyn-relocs=android", "DT_ANDROID")]:
            self.refuse(self.library("lld", "f.o", "-Wl,-z,notext," + flags), "DT_TEXTREL", cause)
        for tag in [DT_TEXTREL, DT_FLAGS]:
            self.library("lld", "f.o", "-Wl,-z,notext,-z,rel")
            Elf(self.folder / "libf.so").replace_tag(tag, DT_DEBUG)
            self.refuse("libf.so", "DT_TEXTREL")
        elf = Elf(self.folder / self.library("lld", "f.o", "-Wl,-z,notext"))
        elf.put(elf.get(".text", OFFSET) + 2, "<Q", P)
        self.assertFalse(self.is_right("lld", "libf.so"))
        elf.drop_section_headers()
        self.refuse("libf.so", "the loader supplies", "R_X86_64_64")

    def test_packed_relocations(self):
        packed = "-Wl,--pack-dyn-relocs=relr"
        self.assemble(function(rest=".data\n.p2align 3\nhere: .quad here"))
        self.check(self.library("lld", "f.o", packed))
        self.assemble(reading(".rodata", ".p2align 3\np: .quad p"))
        self.refuse(self.library("lld", "f.o", packed, "-Wl,-z,notext"), "DT_RELR")

    def test_a_filter_takes_its_functions_from_elsewhere(self):
        self.link("bfd", "other.so", "-shared", self.assemble(f"{GLOBAL}f: {WRONG}", "other"))
        self.assemble(function())
        for flag, cause in [("--filter", "DT_FILTER"), ("--auxiliary", "DT_AUXILIARY")]:
            self.refuse(self.library("bfd", "f.o", f"-Wl,{flag}=./other.so"), cause)
            self.assertFalse(self.is_right("bfd", "libf.so"))
        self.refuse(self.library("bfd", "f.o", "-Wl,--audit=./other.so"), "DT_AUDIT")

    def test_writable_segments(self):
        for text in [reading('.data.rel.ro,"aw"'), '.section mine,"awx"\n' + function()]:
            self.refuse(self.library("lld", self.assemble(text)), "it is writable")


class CompiledCode(ObjectCase):
    C = f"""
    typedef unsigned long word;
    #ifndef BYTES
    #define BYTES 16
    #endif
    typedef word words __attribute__((vector_size(BYTES)));
    static __attribute__((noinline)) word plus(word a, word b) {{ return a + b; }}
    void f(word* out, const word* a, const word* b) {{
      words pool = {{{P}, -{P}UL}};
      __asm__("" : "+x"(pool));
      word less = plus(*a, *b) + pool[1];
      word mask = (word)((long)less >> 63);
      __asm__("" : "+r"(mask));
      *out = less + (mask & pool[0]);
    }}
    """

    def compile(self, compiler, *flags):
        self.call(compiler, "-O2", "-fPIC", *flags, "-c", self.write("f.c", self.C))
        return "f.o"

    def test_ordinary_compiler_output(self):
        usual = ["-g", "-gz", "-ffunction-sections", "-fdata-sections", "-fcf-protection"]
        for compiler in ["gcc", "clang-19", *filter(shutil.which, ["clang-14"])]:
            for flags in [[], usual]:
                with self.subTest(compiler=compiler, flags=flags):
                    self.prove_and_run(self.compile(compiler, *flags))
                    self.assertIn(b".rodata.cst", (self.folder / "f.o").read_bytes())
            self.check(self.compile(compiler, "-mavx2", "-DBYTES=32", "-Dnoinline="))
        self.call("gcc", "-O2", "-S", "-fverbose-asm", "f.c")
        self.check("f.s")

    def test_code_for_lto(self):
        right = self.assemble(function(), "right")
        for compiler, *flags in [
            ("gcc", "-flto", "-ffat-lto-objects"),
            ("gcc", "-flto"),
            ("clang-19", "-flto", "-ffat-lto-objects"),
            ("clang-19", "-fembed-bitcode"),
            ("clang-19", "-flto"),
        ]:
            with self.subTest(compiler=compiler, flags=flags):
                self.refuse(self.compile(compiler, *flags), "LTO")
                self.refuse(self.archive("f.o", right), "LTO")
        self.check(self.archive(self.compile("gcc", "-flto", "-Df=g"), right))
        self.refuse(self.compile("gcc", "-fsplit-stack"), "-fsplit-stack")


if __name__ == "__main__":
    unittest.main()
