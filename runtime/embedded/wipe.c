#ifndef FF_OWN_FRAME
#if defined(__GNUC__)
#define FF_OWN_FRAME __attribute__((noinline))
#elif defined(_MSC_VER)
#define FF_OWN_FRAME __declspec(noinline)
#else
#define FF_OWN_FRAME
#endif

#if defined(__x86_64__) && defined(__has_attribute)
#if __has_attribute(zero_call_used_regs)
#define FF_WIPES_REGISTERS __attribute__((zero_call_used_regs("all")))
#endif
#endif
#ifndef FF_WIPES_REGISTERS
#define FF_WIPES_REGISTERS
#endif
#endif

/* Secrets also lie in spills and in the frames of the assembly, which C cannot name. So the work is
 * done in a frame of its own, and this function, called next, clears the stack where that was. */
static FF_OWN_FRAME FF_WIPES_REGISTERS void ff_field_wipe_stack(void) {
#ifdef FIELDFORGE_WIPE_BYTES
  enum { words = FIELDFORGE_WIPE_BYTES / 8 };
#else
  enum { words = 512 + 192 * FF_FIELD_LIMBS };
#endif
  volatile uint64_t area[words];
#if defined(__GNUC__) && defined(__x86_64__) && !defined(__ILP32__)
  /* Not memset: binding it lazily would save the registers below the area. */
  volatile uint64_t* start = area;
  uint64_t count = words;
  __asm__ volatile("rep stosq" : "+D"(start), "+c"(count) : "a"(UINT64_C(0)) : "memory");
#else
  for (int i = 0; i < words; ++i) area[i] = 0;
  (void)area[0];
#endif
}
