support_sources = files(
  'files.cpp',
  'json.cpp',
  'process.cpp',
  'suggest.cpp',
  'version.cpp',
)
