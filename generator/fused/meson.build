fused_sources = files(
  'contract.cpp',
  'define.cpp',
  'formulations.cpp',
  'graph.cpp',
  'group_law.cpp',
  'node_writer.cpp',
  'shipped.cpp',
  'tokens.cpp',
)
