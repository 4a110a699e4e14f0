field_sources = files(
  'field.cpp',
  'folding.cpp',
  'product_contract.cpp',
)
