// Runs single instructions of x86-64 or AArch64 for semantics.ml. It says what this CPU has, and
// then answers each state on its input with the state one instruction later.
//
// A trap enters the state and a second one leaves it, so no register need be kept for the test.
#define _GNU_SOURCE
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

typedef struct {
  uint64_t signal, pc, flags, window_address;
  unsigned char code[16];
  uint64_t gprs[32], masks[8], lanes[32][8], window[16];
} State;

static State state;
static volatile sig_atomic_t is_inside;

#define EACH_OF_8 ".irp n,0,1,2,3,4,5,6,7\n"
#define EACH_OF_16 ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n"
#define EACH_OF_32 \
  ".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"

static void swap(uint64_t* word, void* other) {
  const uint64_t was = *word;
  memcpy(word, other, sizeof was);
  memcpy(other, &was, sizeof was);
}

#ifdef __x86_64__
#include <cpuid.h>

// The trap flag in the state stops the CPU after one instruction, however long it finds that.
enum { kCodeBytes = 16 };
static const uint32_t kTraps = 0xcccccccc;

static bool has_vectors(void) {
  return __builtin_cpu_supports("avx512ifma") && __builtin_cpu_supports("avx512vl") &&
         __builtin_cpu_supports("avx512dq");
}

static const char* features(void) {
  unsigned a, b, c, d;
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_BMI2) || !(b & bit_ADX)) return "none";
  return has_vectors() ? "all" : "integers";
}

static void exchange(mcontext_t* cpu) {
  static const int kPlaces[] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                REG_R12, REG_R13, REG_R14, REG_R15};
  for (int n = 0; n < 16; ++n) swap(&state.gprs[n], &cpu->gregs[kPlaces[n]]);
  swap(&state.pc, &cpu->gregs[REG_RIP]);
  swap(&state.flags, &cpu->gregs[REG_EFL]);
}

// clang-format off
__attribute__((noipa)) static void step(void) {
  if (has_vectors()) {
    __asm__ volatile(EACH_OF_32 "vmovdqu64 64*\\n(%0), %%zmm\\n\n.endr\n"
                     EACH_OF_8 "kmovw 8*\\n(%1), %%k\\n\n.endr\n"
                     "int3\n"
                     EACH_OF_32 "vmovdqu64 %%zmm\\n, 64*\\n(%0)\n.endr\n"
                     EACH_OF_8 "kmovw %%k\\n, 8*\\n(%1)\n.endr\n"
                     : : "r"(state.lanes), "r"(state.masks) : "memory");
  } else {
    __asm__ volatile(EACH_OF_16 "movdqu 64*\\n(%0), %%xmm\\n\n.endr\n"
                     "int3\n"
                     EACH_OF_16 "movdqu %%xmm\\n, 64*\\n(%0)\n.endr\n"
                     : : "r"(state.lanes) : "memory");
  }
}
// clang-format on
#else
// Wherever an instruction leads, there is a trap or no code.
enum { kCodeBytes = 4 };
static const uint32_t kTraps = 0xd4200000;

static const char* features(void) { return "all"; }

static void exchange(mcontext_t* cpu) {
  if (!is_inside) cpu->pc += 4;
  for (int n = 0; n < 31; ++n) swap(&state.gprs[n], &cpu->regs[n]);
  swap(&state.gprs[31], &cpu->sp);
  swap(&state.pc, &cpu->pc);
  swap(&state.flags, &cpu->pstate);
}

// clang-format off
__attribute__((noipa)) static void step(void) {
  __asm__ volatile(EACH_OF_32 "ldr q\\n, [%0, 64*\\n]\n.endr\n"
                   "brk 0\n"
                   EACH_OF_32 "str q\\n, [%0, 64*\\n]\n.endr\n"
                   : : "r"(state.lanes)
                   : "memory", "v8", "v9", "v10", "v11", "v12", "v13", "v14", "v15");
}
// clang-format on
#endif

static void on_signal(int number, siginfo_t* info, void* context) {
  (void)info;
  if (!is_inside && number != SIGTRAP) abort();
  exchange(&((ucontext_t*)context)->uc_mcontext);
  state.signal = (uint64_t)number;
  is_inside = !is_inside;
}

static void catch_signals(void) {
  static unsigned char room[1 << 17];
  static const int kSignals[] = {SIGTRAP, SIGILL, SIGSEGV, SIGBUS, SIGFPE};
  const stack_t stack = {.ss_sp = room, .ss_size = sizeof room};
  const struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_ONSTACK | SA_SIGINFO};
  sigaltstack(&stack, NULL);
  for (size_t i = 0; i < sizeof kSignals / sizeof *kSignals; ++i)
    sigaction(kSignals[i], &action, NULL);
}

// Moves a block to where it holds the address. Nothing is mapped around it.
enum { kBlockBytes = 1 << 16 };
static bool move_block(void** block, uint64_t address, int protection) {
  void* const wanted = (void*)(address / kBlockBytes * kBlockBytes);
  if (*block == wanted) return false;
  if (*block) munmap(*block, kBlockBytes);
  *block = mmap(wanted, kBlockBytes, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (*block != wanted) abort();
  return true;
}

static void run(const State* before) {
  static void *code_block, *data_block;
  char* const code = (char*)before->pc;
  void* const window = (void*)before->window_address;
  if (move_block(&code_block, before->pc, PROT_READ | PROT_WRITE | PROT_EXEC)) {
    for (size_t i = 0; i < kBlockBytes / sizeof kTraps; ++i) ((uint32_t*)code_block)[i] = kTraps;
    __builtin___clear_cache(code_block, (char*)code_block + kBlockBytes);
  }
  move_block(&data_block, before->window_address, PROT_READ | PROT_WRITE);
  state = *before;
  memcpy(window, state.window, sizeof state.window);
  memcpy(code, state.code, kCodeBytes);
  __builtin___clear_cache(code, code + kCodeBytes);
  step();
  memcpy(state.window, window, sizeof state.window);
}

int main(void) {
  catch_signals();
  puts(features());
  for (State before; fflush(stdout) == 0 && fread(&before, sizeof before, 1, stdin) == 1;) {
    // A hypervisor that emulates a store may, rarely, call a valid instruction invalid. One that is
    // invalid fails every time.
    int attempts = 3;
    do run(&before);
    while (state.signal == SIGILL && --attempts > 0);
    fwrite(&state, sizeof state, 1, stdout);
  }
  return 0;
}
