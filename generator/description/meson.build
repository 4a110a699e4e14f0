description_sources = files(
  'description.cpp',
  'encoding.cpp',
  'expression.cpp',
  'nodes.cpp',
  'yaml.cpp',
)
