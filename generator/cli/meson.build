cli_sources = files(
  'cache.cpp',
  'command.cpp',
  'completion.cpp',
  'describe.cpp',
  'generate.cpp',
  'import_options.cpp',
  'inputs.cpp',
  'interrupt.cpp',
  'manual.cpp',
  'parse.cpp',
  'progress.cpp',
  'search_flags.cpp',
)
