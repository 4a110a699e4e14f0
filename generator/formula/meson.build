formula_sources = files(
  'builder.cpp',
  'linear_montgomery.cpp',
  'linear_saturated.cpp',
  'linear_unsaturated.cpp',
  'natural.cpp',
  'operations.cpp',
)
