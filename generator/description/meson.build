description_sources = files(
  'description.cpp',
  'encoding.cpp',
  'expression.cpp',
  'yaml.cpp',
)
