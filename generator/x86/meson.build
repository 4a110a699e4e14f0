x86_sources = files(
  'code_memory.cpp',
)
