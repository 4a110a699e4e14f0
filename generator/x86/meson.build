x86_sources = files(
  'code_memory.cpp',
  'encode.cpp',
  'host.cpp',
  'instruction.cpp',
  'syntax.cpp',
)
