formula_sources = files(
  'builder.cpp',
)
