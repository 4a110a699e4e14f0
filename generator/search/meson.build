search_sources = files(
  'call_loop.cpp',
  'stopwatch.cpp',
)
