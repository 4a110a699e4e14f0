cli_sources = files(
  'command.cpp',
  'import_options.cpp',
  'parse.cpp',
)
