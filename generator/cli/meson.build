cli_sources = files(
  'command.cpp',
  'parse.cpp',
)
