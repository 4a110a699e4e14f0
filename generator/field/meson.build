field_sources = files(
  'curve.cpp',
  'endomorphism.cpp',
  'field.cpp',
  'folding.cpp',
  'operation_contracts.cpp',
  'product_contract.cpp',
)
