bench_sources = files(
  'trial.cpp',
)
