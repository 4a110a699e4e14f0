description_sources = files(
  'description.cpp',
  'encoding.cpp',
  'expression.cpp',
  'formulas.cpp',
  'nodes.cpp',
  'yaml.cpp',
)
