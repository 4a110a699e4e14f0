field_sources = files(
  'field.cpp',
  'folding.cpp',
  'operation_contracts.cpp',
  'product_contract.cpp',
)
