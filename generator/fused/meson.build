fused_sources = files(
  'contract.cpp',
  'define.cpp',
  'formulations.cpp',
  'graph.cpp',
  'node_writer.cpp',
  'shipped.cpp',
  'tokens.cpp',
)
