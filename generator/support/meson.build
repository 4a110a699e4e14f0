support_sources = files(
  'files.cpp',
  'installation.cpp',
  'json.cpp',
  'process.cpp',
  'programs.cpp',
  'suggest.cpp',
  'version.cpp',
)
