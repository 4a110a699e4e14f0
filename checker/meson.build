checker_sources = files(
  'spec/word_ir.cpp',
)
